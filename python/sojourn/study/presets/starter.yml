# A Sojourn study. Run it with: sojourn run THIS_FILE
# Paths start from this file's folder. docs/settings.md describes every setting.

# An IPUMS USA extract or ACS PUMS person files: a path, a glob or a list.
# From IPUMS, request YEAR SAMPLE SERIAL PERNUM PERWT STATEFIP GQ AGE RACE BPL, with
# MIGRATE5 MIGPLAC5 MIGSAMP for the censuses or MIGRATE1 MIGPLAC1 for the ACS.
extract: usa_00001.xml

# A state, a division or a region. To compare the states, write `each`, and add geography: state.
target: South
