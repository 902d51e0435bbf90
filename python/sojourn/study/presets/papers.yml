# The method and the population of DeWaard, Curtis and Fuguitt's papers, on any input. The method
# forgets that movers often go back, and so overstates the years. docs/settings.md has each setting.
preset: papers

# From IPUMS USA, request YEAR SAMPLE SERIAL PERNUM PERWT STATEFIP GQ AGE RACE BPL, with
# MIGRATE5 MIGPLAC5 MIGSAMP for the censuses or MIGRATE1 MIGPLAC1 for the ACS.
extract: usa_00001.xml

race: black
born_in_us: true
by: [birthplace]
cohorts: [1920, 1930, 1940, 1950]

model: markov
condition_on: none
thin_cells: nearest
start_weights: equal
age_at: start
state_mortality: false
