models:
  - name: int_state_places
    config: {meta: {needs: records}}
    description: >-
      One row for each state or group of states, with its place in the study's geography. If places
      split a state, its PUMAs and migration PUMAs have rows too, under the codes of `area_code`.
    columns:
      - name: birth_state
        data_type: varchar
        description: >-
          The state's name, if the study has areas and so can tell birthplace only by state.
      - name: state_code
        data_type: integer
        description: "{{ doc('state_code') }}"
      - name: place
        data_type: varchar
        description: NULL for a group whose states lie in several places.
      - name: region
        data_type: varchar
        description: Census region.
      - name: state_bits
        data_type: bigint
        description: Its states, one bit for each FIPS code.

  - name: int_places
    description: One row for each place.
    columns:
      - name: birthplaces
        description: >-
          The birthplaces that count as this place, which are itself or the states that it touches.
      - name: place_id
        description: "{{ doc('place_id') }}"
      - name: place
        description: "{{ doc('place') }}"
      - name: target
        description: The target that the place belongs to, if any.
      - name: is_origin
        description: Whether outsiders may start there.

  - name: int_ipums_tallies
    config: {meta: {needs: records}}
    description: >-
      IPUMS records counted by the few variables that the audit and the checks on samples need.
    columns:
      - name: file_id
        description: "{{ doc('file_id') }}"
      - name: year_code
        description: YEAR, or 0.
      - name: sample_code
        description: SAMPLE, DATANUM or -1.
      - name: is_studied_race
        description: Whether the `race` setting keeps them.
      - name: state_code
        description: STATEFIP.
      - name: status_5
        description: MIGRATE5.
      - name: place_5
        description: MIGPLAC5.
      - name: status_1
        description: MIGRATE1.
      - name: place_1
        description: MIGPLAC1.
      - name: migration_sample
        description: MIGSAMP.
      - name: age_class
        description: 0, 1 for 1 to 4, 5 for any older age, or 999.
      - name: has_usable_weight
        description: Whether the weight is 0 or more; NULL if it is missing or absurd.
      - name: records
        description: "{{ doc('records') }}"
      - name: total_weight
        description: Sum of the weight for the study's unit.
      - name: youngest
        description: Lowest age at the census.
      - name: oldest
        description: Highest age at the census.
      - name: sample_line
        description: The sign of SLWT.
      - name: total_sample_line_weight
        description: Sum of SLWT.

  - name: int_samples_found
    config: {meta: {needs: records}}
    description: >-
      One row for each sample in each file: its year, and which migration variables are filled in.
    columns:
      - name: file_id
        description: "{{ doc('file_id') }}"
      - name: year_code
        description: YEAR as stored.
      - name: sample_code
        description: SAMPLE or DATANUM as stored.
      - name: records
        description: "{{ doc('records') }}"
      - name: has_status_5
        description: Whether MIGRATE5 is filled in.
      - name: has_status_1
        description: Whether MIGRATE1 is filled in.
      - name: has_place_5
        description: Whether MIGPLAC5 is filled in.
      - name: has_place_1
        description: Whether MIGPLAC1 is filled in.
      - name: has_interstate_5
        description: Whether MIGRATE5 shows a move between states.
      - name: has_interstate_1
        description: Whether MIGRATE1 shows a move between states.
      - name: file_name
        description: "{{ doc('file_name') }}"
      - name: given_year
        description: The year that the study gives the file, if any.
      - name: is_ipums
        description: Whether the file is from IPUMS, not the Census Bureau.
      - name: year
        description: "{{ doc('year') }}"
      - name: sample_number
        description: IPUMS sample code, worked out from DATANUM if need be.
      - name: first_year
        description: First year of interviews; earlier than `year` in a multi-year ACS file.
      - name: asks_5
        description: Whether it answers the five-year question.
      - name: asks_1
        description: Whether it answers the one-year question.
      - name: first_interview
        description: Earliest year in SERIALNO.
      - name: last_interview
        description: Latest year in SERIALNO.
      - name: has_sample_line
        description: Whether SLWT is filled in.

  - name: int_samples
    config: {meta: {needs: records}}
    description: >-
      One row for each sample in each file, with whether the study uses it and over what interval.
    columns:
      - name: file_id
        data_type: integer
        description: "{{ doc('file_id') }}"
      - name: file_name
        data_type: varchar
        description: "{{ doc('file_name') }}"
      - name: year_code
        data_type: integer
        description: YEAR as stored, or 0; a join key.
      - name: sample_code
        data_type: integer
        description: SAMPLE or DATANUM as stored, or -1; a join key.
      - name: year
        data_type: integer
        description: "{{ doc('year') }}"
      - name: first_year
        data_type: integer
        description: First year of interviews; earlier than `year` in a multi-year ACS file.
      - name: given_year
        data_type: integer
        description: The year that the study gives the file, if any.
      - name: is_ipums
        data_type: boolean
        description: Whether the file is from IPUMS, not the Census Bureau.
      - name: sample
        data_type: integer
        description: "{{ doc('sample') }}"
      - name: records
        data_type: bigint
        description: "{{ doc('records') }}"
      - name: asks_5
        data_type: boolean
        description: Whether it answers the five-year question.
      - name: asks_1
        data_type: boolean
        description: Whether it answers the one-year question.
      - name: is_chosen
        data_type: boolean
        description: "{{ doc('is_chosen') }}"
      - name: interval_years
        data_type: integer
        description: "{{ doc('interval_years') }}"
      - name: is_asked
        data_type: boolean
        description: "{{ doc('is_asked') }}"
      - name: has_status
        data_type: boolean
        description: Whether MIGRATE5 or MIGRATE1, as the interval needs, is filled in.
      - name: lacks_places
        data_type: boolean
        description: Whether it has interstate movers but no former states.
      - name: has_sample_line
        data_type: boolean
        description: Whether SLWT is filled in.

  - name: int_ipums_rows
    config: {meta: {needs: records}}
    description: >-
      One row for each IPUMS record of the study's race, and one for each tally of other races,
      which only the audit counts.
    columns:
      - name: puma
        description: The PUMA of residence, if the study has areas.
      - name: migpuma
        description: A mover's previous migration PUMA, likewise.
      - name: file_id
        description: "{{ doc('file_id') }}"
      - name: own_columns
        description: "{{ doc('own_columns') }}"
      - name: replicate_weights
        description: "{{ doc('replicate_weights') }}"
      - name: household_id
        description: SERIAL.
      - name: person_number
        description: PERNUM.
      - name: person_weight
        description: PERWT.
      - name: household_weight
        description: HHWT.
      - name: state_code
        description: STATEFIP.
      - name: group_quarters
        description: GQ.
      - name: sex
        description: SEX.
      - name: age
        description: Age at the census; the lowest, if the row stands for several records.
      - name: place_5
        description: MIGPLAC5.
      - name: place_1
        description: MIGPLAC1.
      - name: migration_sample
        description: MIGSAMP.
      - name: year_code
        description: YEAR, or 0.
      - name: sample_code
        description: SAMPLE, DATANUM or -1.
      - name: race_code
        description: RACE, or 0.
      - name: birth_code
        description: BPL.
      - name: hispanic_code
        description: HISPAN.
      - name: education_code
        description: EDUC.
      - name: relation_code
        description: RELATE.
      - name: status_5
        description: MIGRATE5.
      - name: status_1
        description: MIGRATE1.
      - name: records
        description: Records that the row stands for. Its weight is their total.
      - name: oldest
        description: Highest age among them.
      - name: sample_line_weight
        description: SLWT, or 0 off the sample line.

  - name: int_ipums_persons
    config: {meta: {needs: records}}
    description: The rows of `int_ipums_rows`, recoded onto the input layer.
    columns:
      - name: puma
        description: The PUMA of residence, if the study has areas.
      - name: migpuma
        description: A mover's previous migration PUMA, likewise.
      - name: file_id
        description: "{{ doc('file_id') }}"
      - name: year
        description: "{{ doc('year') }}"
      - name: sample
        description: "{{ doc('sample') }}"
      - name: is_chosen
        description: "{{ doc('is_chosen') }}"
      - name: is_asked
        description: "{{ doc('is_asked') }}"
      - name: records
        description: Records that the row stands for. Its weight is their total.
      - name: household_id
        description: "{{ doc('household_id') }}"
      - name: person_number
        description: "{{ doc('person_number') }}"
      - name: person_weight
        description: "{{ doc('person_weight') }}"
      - name: household_weight
        description: "{{ doc('household_weight') }}"
      - name: weight_factor
        description: "{{ doc('weight_factor') }}"
      - name: age
        description: Age at the census; the lowest, if the row stands for several records.
      - name: oldest
        description: Highest age among them.
      - name: state_code
        description: "{{ doc('state_code') }}"
      - name: origin_code
        description: "{{ doc('origin_code') }}"
      - name: was_abroad
        description: "{{ doc('was_abroad') }}"
      - name: in_same_house
        description: "{{ doc('in_same_house') }}"
      - name: race
        description: "{{ doc('race') }}"
      - name: is_born_in_us
        description: "{{ doc('is_born_in_us') }}"
      - name: birth_code
        description: "{{ doc('birth_code') }}"
      - name: is_in_institution
        description: "{{ doc('is_in_institution') }}"
      - name: is_householder
        description: "{{ doc('is_householder') }}"
      - name: sex
        description: "`male` or `female`."
      - name: hispanic
        description: "`yes` or `no`."
      - name: education
        description: >-
          `below_grade_12`, `grade_12`, `some_college` or `four_years_of_college`, at the census.
      - name: own_columns
        description: "{{ doc('own_columns') }}"
      - name: replicate_weights
        description: "{{ doc('replicate_weights') }}"

  - name: int_pums_persons
    config: {meta: {needs: records}}
    description: One row for each PUMS record, recoded onto the input layer.
    columns:
      - name: puma
        description: The PUMA of residence, if the study has areas.
      - name: migpuma
        description: A mover's previous migration PUMA, likewise.
      - name: file_id
        description: "{{ doc('file_id') }}"
      - name: year
        description: "{{ doc('year') }}"
      - name: sample
        description: "{{ doc('sample') }}"
      - name: is_chosen
        description: "{{ doc('is_chosen') }}"
      - name: is_asked
        description: "{{ doc('is_asked') }}"
      - name: records
        description: Always 1.
      - name: household_id
        description: "{{ doc('household_id') }}"
      - name: person_number
        description: "{{ doc('person_number') }}"
      - name: person_weight
        description: "{{ doc('person_weight') }}"
      - name: household_weight
        description: "{{ doc('household_weight') }}"
      - name: weight_factor
        description: "{{ doc('weight_factor') }}"
      - name: age
        description: Age at the census.
      - name: oldest
        description: The same as `age`.
      - name: state_code
        description: "{{ doc('state_code') }}"
      - name: in_same_house
        description: "{{ doc('in_same_house') }}"
      - name: origin_code
        description: "{{ doc('origin_code') }}"
      - name: was_abroad
        description: "{{ doc('was_abroad') }}"
      - name: race
        description: "{{ doc('race') }}"
      - name: is_born_in_us
        description: "{{ doc('is_born_in_us') }}"
      - name: birth_code
        description: "{{ doc('birth_code') }}"
      - name: is_in_institution
        description: "{{ doc('is_in_institution') }}"
      - name: is_householder
        description: "{{ doc('is_householder') }}"
      - name: sex
        description: "`male` or `female`."
      - name: hispanic
        description: "`yes` or `no`."
      - name: education
        description: >-
          `below_grade_12`, `grade_12`, `some_college` or `four_years_of_college`, at the census.
      - name: own_columns
        description: "{{ doc('own_columns') }}"
      - name: replicate_weights
        description: "{{ doc('replicate_weights') }}"

  - name: int_persons
    config: {meta: {needs: records}}
    description: >-
      The input layer: one row for each person record, though records of races that the study drops
      may share a row. Nothing downstream knows its source.
    columns:
      - name: puma
        data_type: integer
        description: The PUMA of residence, if the study has areas.
      - name: migpuma
        data_type: integer
        description: A mover's previous migration PUMA, likewise.
      - name: file_id
        data_type: integer
        description: "{{ doc('file_id') }}"
      - name: year
        data_type: integer
        description: "{{ doc('year') }}"
      - name: sample
        data_type: integer
        description: "{{ doc('sample') }}"
      - name: is_chosen
        data_type: boolean
        description: "{{ doc('is_chosen') }}"
      - name: is_asked
        data_type: boolean
        description: "{{ doc('is_asked') }}"
      - name: records
        data_type: bigint
        description: Records that the row stands for. Its weight is their total.
      - name: household_id
        data_type: bigint
        description: "{{ doc('household_id') }}"
      - name: person_number
        data_type: bigint
        description: "{{ doc('person_number') }}"
      - name: person_weight
        data_type: double
        description: "{{ doc('person_weight') }}"
      - name: household_weight
        data_type: double
        description: "{{ doc('household_weight') }}"
      - name: weight_factor
        data_type: integer
        description: "{{ doc('weight_factor') }}"
      - name: age
        data_type: integer
        description: Age at the census; the lowest, if the row stands for several records.
      - name: oldest
        data_type: integer
        description: Highest age among them.
      - name: state_code
        data_type: integer
        description: "{{ doc('state_code') }}"
      - name: origin_code
        data_type: integer
        description: "{{ doc('origin_code') }}"
      - name: was_abroad
        data_type: boolean
        description: "{{ doc('was_abroad') }}"
      - name: in_same_house
        data_type: boolean
        description: "{{ doc('in_same_house') }}"
      - name: race
        data_type: varchar
        description: "{{ doc('race') }}"
      - name: is_born_in_us
        data_type: boolean
        description: "{{ doc('is_born_in_us') }}"
      - name: birth_code
        data_type: integer
        description: "{{ doc('birth_code') }}"
      - name: is_in_institution
        data_type: boolean
        description: "{{ doc('is_in_institution') }}"
      - name: is_householder
        data_type: boolean
        description: "{{ doc('is_householder') }}"
      - name: sex
        data_type: varchar
        description: "`male` or `female`."
      - name: hispanic
        data_type: varchar
        description: "`yes` or `no`."
      - name: education
        data_type: varchar
        description: >-
          `below_grade_12`, `grade_12`, `some_college` or `four_years_of_college`, at the census.
      - name: own_columns
        data_type: varchar[]
        description: "{{ doc('own_columns') }}"
      - name: replicate_weights
        data_type: double[]
        description: "{{ doc('replicate_weights') }}"

  - name: int_population
    config: {meta: {needs: records}}
    description: >-
      The rows of `int_persons`, each with its places, its weight, and whether it is kept.
    columns:
      - name: puma
        description: The PUMA of residence, if the study has areas.
      - name: migpuma
        description: A mover's previous migration PUMA, likewise.
      - name: file_id
        description: "{{ doc('file_id') }}"
      - name: year
        description: "{{ doc('year') }}"
      - name: sample
        description: "{{ doc('sample') }}"
      - name: is_chosen
        description: "{{ doc('is_chosen') }}"
      - name: is_asked
        description: "{{ doc('is_asked') }}"
      - name: records
        description: Records that the row stands for. Its weight is their total.
      - name: household_id
        description: "{{ doc('household_id') }}"
      - name: person_number
        description: "{{ doc('person_number') }}"
      - name: person_weight
        description: "{{ doc('person_weight') }}"
      - name: household_weight
        description: "{{ doc('household_weight') }}"
      - name: weight_factor
        description: "{{ doc('weight_factor') }}"
      - name: age
        description: Age at the census; the lowest, if the row stands for several records.
      - name: oldest
        description: Highest age among them.
      - name: state_code
        description: "{{ doc('state_code') }}"
      - name: origin_code
        description: "{{ doc('origin_code') }}"
      - name: was_abroad
        description: "{{ doc('was_abroad') }}"
      - name: in_same_house
        description: "{{ doc('in_same_house') }}"
      - name: race
        description: "{{ doc('race') }}"
      - name: is_born_in_us
        description: "{{ doc('is_born_in_us') }}"
      - name: birth_code
        description: "{{ doc('birth_code') }}"
      - name: is_in_institution
        description: "{{ doc('is_in_institution') }}"
      - name: is_householder
        description: "{{ doc('is_householder') }}"
      - name: sex
        description: "`male` or `female`."
      - name: hispanic
        description: "`yes` or `no`."
      - name: education
        description: >-
          `below_grade_12`, `grade_12`, `some_college` or `four_years_of_college`, at the census.
      - name: own_columns
        description: "{{ doc('own_columns') }}"
      - name: replicate_weights
        description: "{{ doc('replicate_weights') }}"
      - name: origin_id
        description: "{{ doc('origin_id') }}"
      - name: destination_id
        description: "{{ doc('destination_id') }}"
      - name: origin_bits
        description: "{{ doc('origin_bits') }}"
      - name: residence_bits
        description: "{{ doc('residence_bits') }}"
      - name: birth_region
        description: Census region of birth, or `abroad`.
      - name: weight_as_read
        description: The weight for the study's unit.
      - name: step
        description: "{{ doc('step') }}"
      - name: weight
        description: That weight after the 1980 adjustment.
      - name: origin
        description: "{{ doc('origin') }}"
      - name: destination
        description: "{{ doc('destination') }}"
      - name: birthplace
        description: The place of birth, or `abroad`; NULL if unknown.

  - name: int_counts
    config: {meta: {needs: records}}
    description: >-
      Records reduced to counts. Kept records are split by age, places and traits; dropped ones
      only by reason.
    columns:
      - name: file_id
        data_type: integer
        description: "{{ doc('file_id') }}"
      - name: year
        data_type: integer
        description: "{{ doc('year') }}"
      - name: sample
        data_type: integer
        description: "{{ doc('sample') }}"
      - name: step
        data_type: varchar
        description: "{{ doc('step') }}"
      - name: census_age
        data_type: integer
        description: First age of the age group at the census.
      - name: origin_id
        data_type: integer
        description: "{{ doc('origin_id') }}"
      - name: destination_id
        data_type: integer
        description: "{{ doc('destination_id') }}"
      - name: household_group
        data_type: integer
        description: "{{ doc('household_group') }}"
      - name: records
        data_type: bigint
        description: "{{ doc('records') }}"
      - name: persons
        data_type: decimal(38,6)
        description: "{{ doc('persons') }}"
      - name: squared_weights
        data_type: decimal(38,12)
        description: "{{ doc('squared_weights') }}"
      - name: replicate_persons
        data_type: double[]
        description: Persons under each replicate weight.
      - name: bad_replicate_weights
        data_type: integer
        description: Kept records that lack a replicate weight.
      - name: bad_weights
        data_type: hugeint
        description: Records whose weight is negative, missing or absurd.
      - name: has_stayers
        data_type: boolean
        description: Whether any of them did not move.
      - name: youngest
        data_type: integer
        description: Lowest age at the census.
      - name: oldest
        data_type: integer
        description: Highest age at the census.
      - name: origin_bits
        data_type: bigint
        description: "{{ doc('origin_bits') }}"
      - name: residence_bits
        data_type: bigint
        description: "{{ doc('residence_bits') }}"
      - name: traits
        data_type: varchar[]
        description: "{{ doc('traits') }}"
      - name: born_abroad
        data_type: decimal(38,6)
        description: The weighted persons who were born outside the country.
      - name: persons_white
        data_type: decimal(38,6)
        description: The weighted persons of this race, in US records with `race` set to `all`.
      - name: persons_black
        data_type: decimal(38,6)
        description: The weighted persons of this race, in US records with `race` set to `all`.
      - name: persons_asian_pacific
        data_type: decimal(38,6)
        description: The weighted persons of this race, in US records with `race` set to `all`.
      - name: persons_american_indian
        data_type: decimal(38,6)
        description: The weighted persons of this race, in US records with `race` set to `all`.
      - name: persons_other
        data_type: decimal(38,6)
        description: The weighted persons of any other race, in US records with `race` set to `all`.

  - name: int_cells
    description: The counts of the study population, from an extract or from the `flows` input.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: traits
        description: "{{ doc('traits') }}"
      - name: start_age
        description: First age of the age group at the start of the interval.
      - name: origin_id
        description: "{{ doc('origin_id') }}"
      - name: destination_id
        description: "{{ doc('destination_id') }}"
      - name: persons
        description: "{{ doc('persons') }}"
      - name: records
        description: "{{ doc('records') }}"
      - name: squared_weights
        description: "{{ doc('squared_weights') }}"
      - name: household_group
        description: "{{ doc('household_group') }}"
      - name: replicate_persons
        description: Persons under each replicate weight.
      - name: age_years
        description: "{{ doc('age_years') }}"

  - name: int_subgroup_members
    description: One row for each combination of traits and each subgroup that it belongs to.
    columns:
      - name: traits
        description: "{{ doc('traits') }}"
      - name: grouping_name
        description: The item of `by` that the subgroup belongs to, or `all`.
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: sex
        description: "{{ doc('sex') }}"
      - name: race
        description: "{{ doc('race') }}"

  - name: int_pums_years
    config: {meta: {needs: records}}
    description: >-
      One row for each year of interviews in each PUMS file, with what its records show of their
      coding.
    columns:
      - name: file_id
        description: "{{ doc('file_id') }}"
      - name: year_code
        description: YEAR as stored.
      - name: interview_year
        description: The year at the start of SERIALNO, or 0.
      - name: records
        description: "{{ doc('records') }}"
      - name: highest_relation
        description: Highest relationship code.
      - name: highest_schooling
        description: Highest SCHL.
      - name: unrelated
        description: Records whose relationship code differs in meaning between vintages.
      - name: movers
        description: Records that give an origin.
      - name: is_year_rounded
        description: Whether SERIALNO has lost the last digit of its year.

  - name: int_pums_codings
    config: {meta: {needs: records}}
    description: >-
      One row for each year of interviews in each PUMS file, with the codes of its vintage. They are
      NULL if no vintage fits.
    columns:
      - name: file_id
        description: "{{ doc('file_id') }}"
      - name: file_name
        description: "{{ doc('file_name') }}"
      - name: year
        description: "{{ doc('year') }}"
      - name: year_code
        description: YEAR as stored, or 0; a join key.
      - name: interview_year
        description: The year at the start of SERIALNO, or 0; a join key.
      - name: householder
        description: The householder's relationship code.
      - name: institution
        description: The relationship code of people in institutions.
      - name: grade_12
        description: The lowest SCHL of grade 12.
      - name: some_college
        description: The lowest SCHL of some college.
      - name: four_years_of_college
        description: The lowest SCHL of four years of college.
      - name: contradicts_relations
        description: Whether the relationship codes are not those of the file's year.
      - name: contradicts_schooling
        description: Whether SCHL's codes are not those of the file's year.

  - name: int_stayers
    description: >-
      One row for each year, age, place and set of traits of the `population` input: those at risk,
      less those who left.
    columns:
      - name: file_name
        description: "{{ doc('file_name') }}"
      - name: year
        description: "{{ doc('year') }}"
      - name: age
        description: First age of the group, counted as `flows_age` says.
      - name: age_years
        description: "{{ doc('age_years') }}"
      - name: origin
        description: "{{ doc('origin') }}"
      - name: destination
        description: The same as `origin`.
      - name: traits
        description: "{{ doc('traits') }}"
      - name: persons
        description: Negative if more left than were at risk.

  - name: int_given_flows
    description: >-
      One row for each row of the `flows` input and each group of stayers, kept or dropped.
    columns:
      - name: file_name
        description: "{{ doc('file_name') }}"
      - name: year
        description: "{{ doc('year') }}"
      - name: traits
        description: "{{ doc('traits') }}"
      - name: start_age
        description: First age of the group at the start of the interval.
      - name: age_years
        description: "{{ doc('age_years') }}"
      - name: origin
        description: "{{ doc('origin') }}"
      - name: destination
        description: "{{ doc('destination') }}"
      - name: household_group
        description: "{{ doc('household_group') }}"
      - name: is_suppressed
        description: Whether the file hides the count, which is then 0.
      - name: persons
        description: "{{ doc('persons') }}"
      - name: records
        description: "{{ doc('records') }}"
      - name: squared_weights
        description: "{{ doc('squared_weights') }}"
      - name: records_as_read
        description: The file's own `records`. If it has none, `poisson` counts each person.
      - name: step
        description: "{{ doc('step') }}"

  - name: int_chains
    description: >-
      One row for each set of traits in each chain: the people of a subgroup who have one value of
      the conditioning trait, or who were born outside a target.
    columns:
      - name: traits
        description: "{{ doc('traits') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: target
        description: The target that the chain is for; NULL if it serves them all.
      - name: value
        description: The trait and its value.
      - name: chain
        description: "{{ doc('chain') }}"
      - name: sex
        description: The sex of its people, if they have but one.
      - name: race
        description: Their race, likewise.
      - name: is_mixed
        description: Whether life tables mix it in. If not, it is for `birthplace_check`.

  - name: int_members
    description: One row for each set of traits in each subgroup or chain.
    columns:
      - name: traits
        description: "{{ doc('traits') }}"
      - name: subgroup
        description: The subgroup or chain.
      - name: traits_id
        description: A hash of the traits.

  - name: int_unreported
    config: {meta: {needs: records}}
    description: >-
      One row for each state and five-year age group of 1970, with `unreported_moves: reweight`;
      otherwise empty.
    columns:
      - name: state_code
        description: "{{ doc('state_code') }}"
      - name: age_group
        description: Age at the census ÷ 5, rounded down.
      - name: factor
        description: All movers ÷ those whose origin is known.

  - name: int_own_codes
    description: One row for each code of a place, in a census that `columns` describes.

  - name: int_own_persons
    description: Another census's records, on the input layer. They pass every US restriction.

  - name: int_periods
    description: One row for each year of the input, with the table that `pool_years` puts it in.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: period
        description: The pool's last year, which labels it.
      - name: years
        description: How many years the pool has.

  - name: int_place_names
    description: One row for each place, whatever the target.
    columns:
      - name: place_id
        description: Its number, from 0, in order of name.
      - name: place
        description: "{{ doc('place') }}"

  - name: int_area_codes
    config: {meta: {needs: areas}}
    description: One row for each PUMA and migration PUMA that the records have in a split state.
    columns:
      - name: file_id
        description: "{{ doc('file_id') }}"
      - name: year
        description: "{{ doc('year') }}"
      - name: kind
        description: >-
          `PUMA` or `migration PUMA`.
      - name: state_code
        description: "{{ doc('state_code') }}"
      - name: code
        description: Its code.
      - name: records
        description: "{{ doc('records') }}"

  - name: int_place_codes
    description: Each place with its target, its codes, and where it lies.

  - name: int_abroad
    config: {meta: {needs: records}}
    description: >-
      From records, for each year, subgroup and place: its persons, those of them born abroad, and
      those left out for having just come from abroad.
    columns:
      - name: year
        data_type: integer
        description: "{{ doc('year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: place
        data_type: varchar
        description: "{{ doc('place') }}"
      - name: persons
        data_type: double
        description: "{{ doc('persons') }}"
      - name: born_abroad
        data_type: double
        description: Those of them who were born outside the country.
      - name: from_abroad
        data_type: double
        description: The persons left out because they lived abroad one interval before.

  - name: int_flaws
    description: One row for each known flaw of the ACS in a sample, and each target that it touches.
