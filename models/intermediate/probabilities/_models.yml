models:
  - name: int_flows
    description: >-
      One row for each year, subgroup, kind of age, age, origin and destination that has anyone.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: age_at
        description: "{{ doc('age_at') }}"
      - name: age
        description: "{{ doc('age') }}"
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

  - name: int_subgroups
    description: One row for each year and subgroup or chain.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: grouping_name
        description: The item of `by` that the subgroup belongs to, or `all`.
      - name: sex
        description: "{{ doc('sex') }}"
      - name: race
        description: The race that the subgroup is named for, if any.
      - name: is_shown
        description: Whether the study asks for it, so that it has result tables.
      - name: whole
        description: The subgroup that it borrows from. That is `all`, or the one that a chain is part of.
      - name: is_estimated
        description: Whether it is shown, or is mixed into the study's life tables.
      - name: is_published
        description: Whether a result table shows its probabilities.

  - name: int_life_table_ages
    description: >-
      One row for each life table and single year of age: the user's tables, or else the shipped
      ones.
    columns:
      - name: table_id
        description: "{{ doc('table_id') }}"
      - name: source
        description: "{{ doc('source') }}"
      - name: year
        description: Year of the life table.
      - name: race
        description: "{{ doc('race') }}"
      - name: sex
        description: "{{ doc('sex') }}"
      - name: place
        description: NULL for a table of all places.
      - name: age
        description: Single year of age.
      - name: qx
        description: Probability of dying in the age group.
      - name: ex
        description: Life expectancy at this age, where the table gives it.

  - name: int_mortality_groups
    description: >-
      One row for each year, subgroup and race whose life table it needs. A subgroup has several
      rows if it is of several races, but not of all.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: race
        description: "{{ doc('race') }}"
      - name: sex
        description: "{{ doc('sex') }}"
      - name: is_hispanic
        description: Whether everyone in the subgroup is known to be Hispanic.
      - name: is_origin_uncoded
        description: Whether the study has a trait of Hispanic origin whose codes are not understood.
      - name: weights
        description: >-
          The race's persons in each interval of age, from 0 to `last_age`. NULL if it is the
          subgroup's only row.

  - name: int_life_table_choices
    description: >-
      One row for each year, row of int_mortality_groups and place, with the life table that fits it
      best.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: race
        description: "{{ doc('race') }}"
      - name: sex
        description: "{{ doc('sex') }}"
      - name: place_id
        description: "{{ doc('place_id') }}"
      - name: place
        description: "{{ doc('place') }}"
      - name: table_id
        description: "{{ doc('table_id') }}"
      - name: source
        description: "{{ doc('source') }}"
      - name: first_age
        description: First age in the table.
      - name: final_age
        description: Last age in the table.
      - name: has_expectancy
        description: Whether the table gives life expectancies.
      - name: table_year
        description: Year of the table.
      - name: table_race
        description: Race of the table, if known.
      - name: table_sex
        description: Sex of the table.
      - name: is_for_place
        description: Whether the table was given for this place.
      - name: has_own_table
        description: Whether any table was given for this place.
      - name: period
        description: The year of the table that this year's mortality is averaged into.
      - name: group_race
        description: The race in int_mortality_groups. `race` differs if it is `hispanic`.
      - name: is_hispanic
        description: Whether everyone in the subgroup is known to be Hispanic.
      - name: is_scaled
        description: Whether the ratios of the place's states apply. `table_id` is then negative.

  - name: int_used_life_tables
    description: One row for each life table in use and single year of age, after any scaling by state.
    columns:
      - name: table_id
        description: "{{ doc('table_id') }}"
      - name: age
        description: Single year of age.
      - name: qx
        description: Probability of dying within the year.
      - name: ex
        description: Life expectancy at this age, where the table gives it.

  - name: int_life_expectancies
    description: One row for each life table in use, with the years left at `last_age`.
    columns:
      - name: table_id
        description: "{{ doc('table_id') }}"
      - name: age
        description: "`last_age`."
      - name: life_expectancy
        description: "{{ doc('life_expectancy') }}"

  - name: int_mortality
    description: One row for each year, subgroup, place and age, `last_age` included.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: place_id
        description: "{{ doc('place_id') }}"
      - name: source
        description: "{{ doc('source') }}"
      - name: age
        description: "{{ doc('age') }}"
      - name: death_probability
        description: "{{ doc('death_probability') }}"
      - name: life_expectancy
        description: "{{ doc('life_expectancy') }}"
      - name: years_abroad
        description: The years that emigration takes from that life expectancy.
      - name: emigration_probability
        description: The share of survivors who leave the country in the interval.

  - name: int_origins
    description: >-
      One row for each year, subgroup, kind of age, age and origin, whether or not it has records.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: age_at
        description: "{{ doc('age_at') }}"
      - name: age
        description: "{{ doc('age') }}"
      - name: origin_id
        description: "{{ doc('origin_id') }}"
      - name: persons
        description: "{{ doc('persons') }}"
      - name: is_empty
        description: Whether it needs probabilities and has no records.
      - name: death_probability
        description: "{{ doc('death_probability') }}"
      - name: life_expectancy
        description: "{{ doc('life_expectancy') }}"
      - name: years_abroad
        description: The years that emigration takes from that life expectancy.
      - name: group_age
        description: "{{ doc('group_age') }}"
      - name: group_intervals
        description: "{{ doc('group_intervals') }}"
      - name: emigration_probability
        description: The share of survivors who leave the country in the interval.

  - name: int_donors
    description: >-
      For each origin and age, the cells whose records give its shares: itself, unless it is empty.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: age_at
        description: "{{ doc('age_at') }}"
      - name: age
        description: "{{ doc('age') }}"
      - name: origin_id
        description: "{{ doc('origin_id') }}"
      - name: donor_subgroup
        description: Subgroup of the donor cell.
      - name: donor_age
        description: Age of the donor cell.
      - name: donor_origin_id
        description: Origin of the donor cell.
      - name: borrowed_from
        description: "{{ doc('borrowed_from') }}"
      - name: group_intervals
        description: "{{ doc('group_intervals') }}"

  - name: int_shares
    config: {meta: {needs: observed}}
    description: >-
      The shares as observed, or smoothed if the study says so. It is empty if they are shrunk.
    columns:
      - name: year
        data_type: integer
        description: "{{ doc('year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: age_at
        data_type: varchar
        description: "{{ doc('age_at') }}"
      - name: age
        data_type: integer
        description: "{{ doc('age') }}"
      - name: origin_id
        data_type: integer
        description: "{{ doc('origin_id') }}"
      - name: destination_id
        data_type: integer
        description: "{{ doc('destination_id') }}"
      - name: share
        data_type: double
        description: The share of the origin's survivors found in the destination.

  - name: int_observed_shares
    config: {meta: {needs: observed}}
    description: >-
      One row for each move with a share above 0, staying included, after empty cells have
      borrowed.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: age_at
        description: "{{ doc('age_at') }}"
      - name: age
        description: "{{ doc('age') }}"
      - name: origin_id
        description: "{{ doc('origin_id') }}"
      - name: destination_id
        description: "{{ doc('destination_id') }}"
      - name: share
        description: "m: the share of the origin's survivors found in the destination."
      - name: own_size
        description: The origin's effective records at this age. What is borrowed is no evidence, and is 0.

  - name: int_smoothed_shares
    config: {meta: {needs: smoothing}, materialized: scratch_table}
    description: The shares from Rogers-Castro schedules; empty without `smoothing`.
    columns:
      - name: year
        data_type: integer
        description: "{{ doc('year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: age_at
        data_type: varchar
        description: "{{ doc('age_at') }}"
      - name: age
        data_type: integer
        description: "{{ doc('age') }}"
      - name: origin_id
        data_type: integer
        description: "{{ doc('origin_id') }}"
      - name: destination_id
        data_type: integer
        description: "{{ doc('destination_id') }}"
      - name: share
        data_type: double
        description: "m: the share of the origin's survivors found in the destination."

  - name: int_part_flows
    config: {meta: {needs: parts}}
    description: >-
      The flows behind each share, split into the parts that design-based replicates mix.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: age
        description: "{{ doc('age') }}"
      - name: origin_id
        description: "{{ doc('origin_id') }}"
      - name: destination_id
        description: "{{ doc('destination_id') }}"
      - name: part
        description: Household group or replicate weight, from 0.
      - name: persons
        description: "{{ doc('persons') }}"
      - name: age_at
        description: "{{ doc('age_at') }}"

  - name: int_age_groups
    description: >-
      One row for each year and age of the study, with the input's age group that it lies in.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: age_at
        description: "{{ doc('age_at') }}"
      - name: age
        description: "{{ doc('age') }}"
      - name: group_age
        description: "{{ doc('group_age') }}"
      - name: group_intervals
        description: "{{ doc('group_intervals') }}"

  - name: int_shrunk_shares
    config: {meta: {needs: shrunk}, materialized: scratch_table}
    description: >-
      With `thin_cells: shrink`, the shares that the result tables show. The rule is in Python
      because every replicate applies it again.
    columns:
      - name: year
        data_type: integer
        description: "{{ doc('year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: age_at
        data_type: varchar
        description: "{{ doc('age_at') }}"
      - name: age
        data_type: integer
        description: "{{ doc('age') }}"
      - name: origin_id
        data_type: integer
        description: "{{ doc('origin_id') }}"
      - name: destination_id
        data_type: integer
        description: "{{ doc('destination_id') }}"
      - name: share
        data_type: double
        description: The share of the origin's survivors found in the destination.

  - name: int_origin_sizes
    description: The rows of `int_origins`, with how many records lie behind the shares of each.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: age_at
        description: "{{ doc('age_at') }}"
      - name: age
        description: "{{ doc('age') }}"
      - name: origin_id
        description: "{{ doc('origin_id') }}"
      - name: borrowed_from
        description: "{{ doc('borrowed_from') }}"
      - name: effective_sample_size
        description: "{{ doc('effective_sample_size') }}"
      - name: persons
        description: "{{ doc('persons') }}"
      - name: death_probability
        description: "{{ doc('death_probability') }}"
      - name: life_expectancy
        description: "{{ doc('life_expectancy') }}"
      - name: years_abroad
        description: The years that emigration takes from that life expectancy.
      - name: group_age
        description: "{{ doc('group_age') }}"
      - name: group_intervals
        description: "{{ doc('group_intervals') }}"
      - name: is_empty
        description: Whether it needs probabilities and has no records.
      - name: emigration_probability
        description: The share of survivors who leave the country in the interval.

  - name: int_used_shares
    description: >-
      The shares that the life tables use: observed, smoothed or shrunk.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: age_at
        description: "{{ doc('age_at') }}"
      - name: age
        description: "{{ doc('age') }}"
      - name: origin_id
        description: "{{ doc('origin_id') }}"
      - name: destination_id
        description: "{{ doc('destination_id') }}"
      - name: share
        description: The share of the origin's survivors found in the destination.

  - name: int_part_cells
    config: {meta: {needs: parts}}
    description: >-
      Where the replicates follow coarse maps, the persons of each cell in each part of the sample.
      It takes the place of `int_part_flows`.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: origin_id
        description: "{{ doc('origin_id') }}"
      - name: destination_id
        description: "{{ doc('destination_id') }}"
      - name: traits_id
        description: A hash of the traits, as in `int_members`.
      - name: start_age
        description: The age at the start of the interval.
      - name: parts
        description: Each household group or replicate weight, with its persons.

  - name: int_emigration_rules
    description: For each combination of traits, the rules of `emigration` that say most about it.

  - name: int_emigration
    config: {meta: {needs: emigration}}
    description: >-
      The yearly rate of emigration of each subgroup and chain at each age: its members' mean.
    columns:
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: age
        data_type: integer
        description: A single year of age.
      - name: rate
        data_type: double
        description: The share of survivors who leave the country in that year.
