# A Sojourn study. Run it with: sojourn run THIS_FILE
# Paths start from this file's folder. docs/settings.md describes every setting.

# An IPUMS USA extract or ACS PUMS person files: a path, a glob or a list.
# From IPUMS, request YEAR SAMPLE SERIAL PERNUM PERWT STATEFIP GQ AGE RACE BPL, with
# MIGRATE5 MIGPLAC5 MIGSAMP for the censuses or MIGRATE1 MIGPLAC1 for the ACS.
extract: usa_00001.xml
database: sojourn.duckdb

race: black
geography: region
target: South
by: [birthplace]

# These are not the defaults, which follow the papers, but they are nearer the truth.
model: return_migration    # recent movers often go back; forgetting that overstates the years
thin_cells: shrink         # people can go back only along moves that have a chance
condition_on: birthplace   # many migrants are going home; one chain for all overstates the years
age_at: exact              # an age group read as its first age is off by about a tenth at 25
start_weights: population  # starters live where people really do, not evenly in every place
