sources:
  - name: input
    description: The study and the files it names, loaded by the plugin `sojourn.plugin`.
    database: scratch
    schema: raw
    tables:
      - name: settings
        description: >-
          One row. It has the settings that SQL reads, under the names that docs/settings.md gives
          them, and these columns, which are worked out from them.
        columns: &settings
          - name: study_name
            data_type: varchar
            description: What messages call the study.
          - name: study_id
            data_type: varchar
            description: A hash of the settings and inputs. Each result table is stamped with it.
          - name: needs
            data_type: varchar[]
            description: The optional models and tables that the study needs, by their `meta.needs`.
          - name: input_kind
            data_type: varchar
            description: "`extract`, `flows` or `transitions`."
          - name: input_name
            data_type: varchar
            description: What messages call the input.
          - name: is_synthetic
            data_type: boolean
            description: Whether the input is made up.
          - name: compared_paper
            data_type: varchar
            description: The paper whose figures `paper_comparison` shows, if any.
          - name: is_each_a_target
            data_type: boolean
            description: Whether `target` is `each`.
          - name: most_subgroups
            data_type: integer
            description: The limit on subgroups.
          - name: trait_columns
            data_type: varchar[]
            description: Columns of `int_population` that `by` uses.
          - name: cohorts_are_given
            data_type: boolean
            description: Whether the user set `cohorts`.
          - name: age_at_choices
            data_type: varchar[]
            description: The values of `age_at` that `sensitivity` tries.
          - name: between_censuses_choices
            data_type: varchar[]
            description: The values of `between_censuses` that `sensitivity` tries.
          - name: closing_choices
            data_type: varchar[]
            description: The values of `closing` that `sensitivity` tries.
          - name: start_weights_choices
            data_type: varchar[]
            description: The values of `start_weights` that `sensitivity` tries.
          - name: parts
            data_type: integer
            description: Into how many household groups or replicate weights the sample is split.
          - name: is_shrunk
            data_type: boolean
            description: Whether thin cells are shrunk. Smoothing takes the place of that.
          - name: outsider_places
            data_type: varchar[]
            description: The places that `outsiders_from` names; NULL for all.
          - name: panel_traits
            data_type: varchar[]
            description: The traits of `by` that `subgroups` has no column for.
          - name: panel_columns
            data_type: varchar[]
            description: The name of each in `panel`.
          - name: are_cohorts_meant
            data_type: boolean
            description: Whether the study gives `cohorts`, or is of US records.
          - name: has_emigration
            data_type: boolean
            description: Whether the study sets `emigration`.
          - name: is_uncertainty_given
            data_type: boolean
            description: Whether the study chose its own `uncertainty`.
          - name: are_extras_given
            data_type: boolean
            description: Whether the study sets `extras`.
          - name: is_coarse
            data_type: boolean
            description: Whether the replicates follow each target against all other places together.
          - name: records_read
            data_type: bigint
            description: Person records in the extract, as the readers counted them.
          - name: interval_years
            data_type: integer
            description: "{{ doc('interval_years') }}"
          - name: this_year
            data_type: integer
            description: The year of the run.
          - name: counted_age
            data_type: varchar
            description: "The `age_at` by which people are counted: `start` where that is `exact`."
          - name: chain_trait
            data_type: varchar
            description: The trait whose values each get a chain, if any.
          - name: chain_index
            data_type: integer
            description: Its place in `traits`, from 1.
          - name: birthplace_trait
            data_type: varchar
            description: The trait that may be birthplace, if any.
          - name: birthplace_index
            data_type: integer
            description: Its place in `traits`, from 1.
          - name: five_to_one
            data_type: double
            description: R of the `return_migration` setting.
          - name: back
            data_type: double
            description: Its `back`.
          - name: drawn_back
            data_type: double
            description: From `int_settings` on, the share of movers who are drawn back, if it has neither.
          - name: persistence
            data_type: double
            description: Its `persistence`.
          - name: onward
            data_type: double
            description: Its `onward`.
          - name: mover_labels
            data_type: varchar[]
            description: The labels of movers, in the column that `columns` names as `moved`.
          - name: stayer_labels
            data_type: varchar[]
            description: The origins that `did_not_move` lists, as the records spell them.
          - name: native_labels
            data_type: varchar[]
            description: The birthplaces that `born_here` lists, likewise.
          - name: split_states
            data_type: integer[]
            description: >-
              The states whose records are placed by PUMA; NULL if the study has no areas.
          - name: area_decade
            data_type: integer
            description: >-
              2010 or 2020, the census whose PUMAs the crosswalks have, if that is known.
          - name: trait_names
            data_type: varchar[]
            description: The traits that people are told apart by.
          - name: filter_indexes
            data_type: integer[]
            description: Where each trait of `where` is among them.
          - name: filter_values
            data_type: varchar[][]
            description: The values that `where` keeps of each, in lower case.
          - name: sex
            data_type: varchar
            description: Of the study's life table.
          - name: has_own_columns
            data_type: boolean
            description: Whether the records are of another census, named by `columns`.
          - name: has_persons
            data_type: boolean
            description: Whether the input counts people, as all but `transitions` do.
          - name: has_records
            data_type: boolean
            description: Whether the input counts its records. It is settled in `int_study`.
          - name: are_households_lost
            data_type: boolean
            description: Whether the household ids are too few to resample.
      - name: run_facts
        description: Settings, version and input fingerprints, as `key` and `value`.
        columns:
          - name: key
            data_type: varchar
            description: Name of the fact.
          - name: value
            data_type: varchar
            description: Its value, as text or JSON.
      - name: reader_notes
        description: Warnings raised while reading, as `kind` and `message`.
        columns:
          - name: message_id
            data_type: varchar
            description: "{{ doc('message_id') }}"
          - name: facts
            data_type: varchar
            description: "{{ doc('facts') }}"
      - name: extract_files
        description: One row for each file of the extract, with the year that the study gives it.
        columns:
          - name: file_id
            data_type: integer
            description: "{{ doc('file_id') }}"
          - name: file_name
            data_type: varchar
            description: "{{ doc('file_name') }}"
          - name: given_year
            data_type: integer
            description: The year that the study gives the file, if any.
      - name: targets
        description: One row for each place in a target.
        columns:
          - name: target
            data_type: varchar
            description: "{{ doc('target') }}"
          - name: place
            data_type: varchar
            description: "{{ doc('place') }}"
      - name: place_codes
        description: The official code of each place, where the input gives one beside its name.
        columns:
          - name: place
            data_type: varchar
            description: Its name.
          - name: code
            data_type: varchar
            description: Its code, as written.
      - name: given_scenarios
        description: One row for each of `scenarios`.
        columns:
          - name: name
            data_type: varchar
            description: The name that the study gives it.
          - name: leaving
            data_type: double
            description: Multiplies the chance of leaving the target.
          - name: arriving
            data_type: double
            description: Multiplies the chance of entering it.
          - name: from_age
            data_type: integer
            description: The first age to change.
          - name: to_age
            data_type: integer
            description: The last.
          - name: places
            data_type: varchar[]
            description: The places whose moves change.
      - name: given_emigration
        description: >-
          The setting `emigration`. One row for each rule and age at which its rate changes.
        columns:
          - name: file_name
            data_type: varchar
            description: The file, or else the study.
          - name: rule
            data_type: varchar
            description: Whom it is for, written as a subgroup is.
          - name: trait_indexes
            data_type: integer[]
            description: Where its traits are in `traits`.
          - name: trait_values
            data_type: varchar[]
            description: Their values, folded.
          - name: from_age
            data_type: integer
            description: The first age that has the rate.
          - name: next_age
            data_type: integer
            description: The first that does not.
          - name: rate
            data_type: double
            description: The share of survivors who leave the country in a year.
      - name: groupings
        description: One row for each trait of each item of `by`.
        columns:
          - name: grouping_name
            data_type: varchar
            description: The traits of the item, joined by commas.
          - name: position
            data_type: integer
            description: The trait's place in the item, from 0.
          - name: trait
            data_type: varchar
            description: Name of the trait.
          - name: trait_index
            data_type: integer
            description: Its place in `traits`, from 1.
      - name: ipums_records
        description: A view of the decoded IPUMS records, under their IPUMS names.
        columns:
          - name: puma
            description: The PUMA of residence, if the study has areas.
          - name: migpuma1
            description: MIGPUMA1, likewise.
          - name: file_id
            description: "{{ doc('file_id') }}"
          - name: year
            description: Census or survey year.
          - name: sample
            description: Sample code.
          - name: datanum
            description: Data set number, in older extracts.
          - name: serial
            description: Household serial number.
          - name: pernum
            description: Person number in the household.
          - name: perwt
            description: Person weight.
          - name: hhwt
            description: Household weight.
          - name: slwt
            description: Sample-line weight.
          - name: slrec
            description: Whether on the sample line (2) or not (1).
          - name: statefip
            description: State of residence.
          - name: gq
            description: Group quarters status.
          - name: relate
            description: Relationship to the householder.
          - name: related
            description: The detailed code of RELATE.
          - name: sex
            description: Sex.
          - name: age
            description: Age at the census.
          - name: race
            description: Race.
          - name: raced
            description: The detailed code of RACE.
          - name: hispan
            description: Hispanic origin.
          - name: hispand
            description: The detailed code of HISPAN.
          - name: educ
            description: Educational attainment.
          - name: educd
            description: The detailed code of EDUC.
          - name: bpl
            description: Birthplace.
          - name: bpld
            description: The detailed code of BPL.
          - name: migrate5
            description: Migration status over five years.
          - name: migrate5d
            description: The detailed code of MIGRATE5.
          - name: migplac5
            description: State or country five years ago.
          - name: migrate1
            description: Migration status over one year.
          - name: migrate1d
            description: The detailed code of MIGRATE1.
          - name: migplac1
            description: State or country one year ago.
          - name: migsamp
            description: Whether migration was coded, in 1980.
          - name: own_columns
            description: "{{ doc('own_columns') }}"
          - name: replicate_weights
            description: "{{ doc('replicate_weights') }}"
      - name: own_records
        description: A view of another census's decoded records, under Sojourn's names.
        columns:
          - name: moved
            description: The code that says whether the person moved.
          - name: file_id
            description: "{{ doc('file_id') }}"
          - name: year
            description: Census year.
          - name: age
            description: Age at the census.
          - name: origin
            description: Code of the previous residence.
          - name: destination
            description: Code of the residence.
          - name: birthplace
            description: Code of the place of birth.
          - name: weight
            description: Person weight.
          - name: household
            description: Household id.
          - name: person
            description: Person number in the household.
          - name: own_columns
            description: The columns that are traits.
          - name: replicate_weights
            description: Empty.
      - name: pums_records
        description: A view of the decoded ACS PUMS records, under the Bureau's names.
        columns:
          - name: puma
            description: The PUMA of residence, if the study has areas.
          - name: migpuma
            description: MIGPUMA, likewise.
          - name: file_id
            description: "{{ doc('file_id') }}"
          - name: year
            description: Survey year, which a user may have added.
          - name: serialno
            description: Household serial number.
          - name: sporder
            description: Person number in the household.
          - name: pwgtp
            description: Person weight.
          - name: wgtp
            description: Household weight.
          - name: st
            description: "State of residence: ST or STATE."
          - name: agep
            description: Age at the interview.
          - name: sex
            description: Sex.
          - name: rac1p
            description: Race.
          - name: hisp
            description: Hispanic origin.
          - name: schl
            description: Educational attainment.
          - name: pobp
            description: Birthplace, under any of its names.
          - name: cit
            description: Citizenship.
          - name: migsp
            description: State or country a year ago, under any of its names.
          - name: relp
            description: "Relationship to the householder: REL, RELP or RELSHIPP."
          - name: typehugq
            description: Type of unit.
          - name: own_columns
            description: "{{ doc('own_columns') }}"
          - name: replicate_weights
            description: "{{ doc('replicate_weights') }}"
      - name: given_flows
        description: The `flows` input; empty if there is none.
        columns:
          - name: file_name
            data_type: varchar
            description: "{{ doc('file_name') }}"
          - name: year
            data_type: integer
            description: "{{ doc('year') }}"
          - name: age
            data_type: integer
            description: First age of the group, counted as `flows_age` says; NULL if unknown.
          - name: origin
            data_type: varchar
            description: "{{ doc('origin') }}"
          - name: destination
            data_type: varchar
            description: "{{ doc('destination') }}"
          - name: traits
            data_type: varchar[]
            description: "{{ doc('traits') }}"
          - name: persons
            data_type: double
            description: "{{ doc('persons') }}"
          - name: records
            data_type: double
            description: "{{ doc('records') }}"
          - name: squared_weights
            data_type: double
            description: "{{ doc('squared_weights') }}"
          - name: household_group
            data_type: integer
            description: "{{ doc('household_group') }}"
          - name: age_years
            data_type: integer
            description: "{{ doc('age_years') }}"
          - name: is_suppressed
            data_type: boolean
            description: Whether the file hides the count, which is then 0.
      - name: given_population
        description: The `population` input; empty if there is none.
        columns:
          - name: file_name
            data_type: varchar
            description: "{{ doc('file_name') }}"
          - name: year
            data_type: integer
            description: "{{ doc('year') }}"
          - name: age
            data_type: integer
            description: First age of the group, counted as `flows_age` says; NULL if unknown.
          - name: age_years
            data_type: integer
            description: "{{ doc('age_years') }}"
          - name: place
            data_type: varchar
            description: "{{ doc('place') }}"
          - name: traits
            data_type: varchar[]
            description: "{{ doc('traits') }}"
          - name: persons
            data_type: double
            description: Persons at risk of moving.
      - name: given_transitions
        description: The `transitions` input; empty if there is none.
        columns:
          - name: file_name
            data_type: varchar
            description: "{{ doc('file_name') }}"
          - name: year
            data_type: integer
            description: "{{ doc('year') }}"
          - name: age
            data_type: integer
            description: Age at the start of the interval.
          - name: origin
            data_type: varchar
            description: "{{ doc('origin') }}"
          - name: destination
            data_type: varchar
            description: "{{ doc('destination') }}"
          - name: probability
            data_type: double
            description: Probability of being in the destination at the end of the interval.
      - name: given_life_tables
        description: >-
          The `life_tables` input, one row for each table and age group; empty if there is none.
        columns:
          - name: source
            data_type: varchar
            description: The file and the table in it.
          - name: year
            data_type: integer
            description: Year of the table.
          - name: race
            data_type: varchar
            description: Its race, if it names one.
          - name: sex
            data_type: varchar
            description: "`male`, `female` or `both`."
          - name: place
            data_type: varchar
            description: Its place; NULL if it serves all.
          - name: age
            data_type: integer
            description: First age of the group.
          - name: width
            data_type: integer
            description: "{{ doc('age_years') }}"
          - name: qx
            data_type: double
            description: Probability of dying within the group.
          - name: ex
            data_type: double
            description: Life expectancy at its start, if given.
      - name: given_ages
        description: One row for each label of age in another census's records.
        columns:
          - name: label
            data_type: varchar
            description: The age or age group as it is written.
          - name: age
            data_type: integer
            description: Its first age; NULL if unknown.
          - name: age_years
            data_type: integer
            description: The years of age that it covers.
      - name: value_labels
        description: One row for each labelled code in a Stata or SPSS extract.
        columns:
          - name: file_name
            data_type: varchar
            description: "{{ doc('file_name') }}"
          - name: variable
            data_type: varchar
            description: The file's name for the column.
          - name: role
            data_type: varchar
            description: The name that `columns` gives it.
          - name: code
            data_type: varchar
            description: The code, after `recode`.
          - name: label
            data_type: varchar
            description: What the file says that it means.
      - name: given_geography
        description: A user's own geography, as `state` and `place`; empty if there is none.
        columns:
          - name: state
            data_type: varchar
            description: Name of the state.
          - name: place
            data_type: varchar
            description: "{{ doc('place') }}"
      - name: place_states
        description: >-
          One row for each place and each state that it has a part of. It is empty unless the places
          are those of the US.
        columns:
          - name: place
            data_type: varchar
            description: "{{ doc('place') }}"
          - name: state
            data_type: varchar
            description: Name of the state.
      - name: given_areas
        description: One row for each PUMA of a state that the study's places split.
        columns:
          - name: state_code
            data_type: integer
            description: "{{ doc('state_code') }}"
          - name: puma
            data_type: integer
            description: The PUMA, within its state.
          - name: migpuma
            data_type: integer
            description: The migration PUMA, within its state.
          - name: place
            data_type: varchar
            description: "{{ doc('place') }}"
      - name: given_parts
        description: The rows of `place_parts`.
        columns:
          - name: place
            data_type: varchar
            description: "{{ doc('place') }}"
          - name: state_code
            data_type: integer
            description: "{{ doc('state_code') }}"
          - name: migpuma
            data_type: integer
            description: The migration PUMA, within its state.
          - name: county_code
            data_type: integer
            description: The county's FIPS code, within its state.
          - name: county
            data_type: varchar
            description: Its name.
          - name: status
            data_type: varchar
            description: >-
              `counted`; `added`, if it is counted only because it shares a migration PUMA; or `left
              out`, if it belongs to the target but most of its migration PUMA does not.
      - name: given_margins
        description: The `margins` input; empty if there is none.
        columns:
          - name: file_name
            data_type: varchar
            description: "{{ doc('file_name') }}"
          - name: year
            data_type: integer
            description: "{{ doc('year') }}"
          - name: place
            data_type: varchar
            description: "{{ doc('place') }}"
          - name: in_migrants
            data_type: double
            description: Published arrivals.
          - name: out_migrants
            data_type: double
            description: Published departures.

# The settings pass through three models, which share their description.
models:
  - name: stg_settings
    description: "One row: the checked settings."
    columns: *settings
  - name: int_settings
    description: "One row: the settings, with the interval settled from the data."
    columns: *settings
  - name: int_study
    description: "One row: the settings, with the uncertainty settled from the counts."
    columns: *settings
