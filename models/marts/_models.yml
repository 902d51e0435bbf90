models:
  - name: flows
    config: &result {materialized: result_table, contract: {enforced: true}}
    description: >-
      Weighted moves, stayers included. One row for each year, subgroup, age, origin and
      destination that has anyone; `last_age` is open-ended.
    data_tests:
      - one_row_for_each:
          name: flows_has_its_grain
          arguments: {key: [year, subgroup, age, origin, destination]}
    columns:
      - name: year
        data_type: integer
        description: "{{ doc('year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: age
        data_type: integer
        description: "{{ doc('age') }}"
      - name: origin
        data_type: varchar
        description: "{{ doc('origin') }}"
      - name: destination
        data_type: varchar
        description: "{{ doc('destination') }}"
      - name: persons
        data_type: double
        description: "{{ doc('persons') }}"
      - name: records
        data_type: bigint
        description: "{{ doc('records') }}"

  - name: net_migration
    config: *result
    description: Migrants of all ages. One row for each year, subgroup and place.
    data_tests:
      - one_row_for_each:
          name: net_migration_has_its_grain
          arguments: {key: [year, subgroup, place]}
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
      - name: in_migrants
        data_type: double
        description: Weighted arrivals from other places.
      - name: out_migrants
        data_type: double
        description: Weighted departures to other places.
      - name: net_migrants
        data_type: double
        description: Arrivals minus departures.
      - name: from_abroad
        data_type: double
        description: >-
          Weighted arrivals from abroad or a territory, who are in no other column. NULL unless the
          input is US records.

  - name: mortality
    config: *result
    description: One row for each year, subgroup, place of origin and age.
    data_tests:
      - one_row_for_each:
          name: mortality_has_its_grain
          arguments: {key: [year, subgroup, place, age]}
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
      - name: age
        data_type: integer
        description: "{{ doc('age') }}"
      - name: death_probability
        data_type: double
        description: "{{ doc('death_probability') }}"
      - name: source
        data_type: varchar
        description: "{{ doc('source') }}"

  - name: transition_probabilities
    config: *result
    description: >-
      One row for each year, subgroup, age, origin and destination. Each origin's rows sum to 1.
    data_tests:
      - one_row_for_each:
          name: transition_probabilities_has_its_grain
          arguments: {key: [year, subgroup, age, origin, destination]}
    columns:
      - name: year
        data_type: integer
        description: "{{ doc('year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: age
        data_type: integer
        description: "{{ doc('age') }}"
      - name: origin
        data_type: varchar
        description: "{{ doc('origin') }}"
      - name: destination
        data_type: varchar
        description: Place at the end of the interval, or `Dead`.
      - name: probability
        data_type: double
        description: Probability of being in the destination at the end of the interval.
      - name: standard_error
        data_type: double
        description: >-
          Binomial standard error at the effective sample size; 0 for `Dead`; NULL without sample
          sizes.
      - name: effective_sample_size
        data_type: double
        description: "{{ doc('effective_sample_size') }}"
      - name: borrowed_from
        data_type: varchar
        description: "{{ doc('borrowed_from') }}"
      - name: is_reliable
        data_type: boolean
        description: >-
          Whether the origin has records of its own at this age, worth 30 or more; NULL if their
          number is unknown.

  - name: life_table
    config:
      <<: *result
      meta: {needs: life_table, setting: "life_table in extras"}
    description: >-
      100,000 starters followed from each table's first age. One row for each table, target,
      origin, age, place and `ever_in_target`.
    data_tests:
      - one_row_for_each:
          name: life_table_has_its_grain
          arguments:
            key: [perspective, year, subgroup, target, origin, age, place, ever_in_target]
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: origin
        data_type: varchar
        description: "{{ doc('start_origin') }}"
      - name: age
        data_type: integer
        description: Exact age.
      - name: place
        data_type: varchar
        description: Where they are at this age, or `Dead`.
      - name: ever_in_target
        data_type: boolean
        description: >-
          Whether these people have been counted in the target at this age or an earlier one.
      - name: survivors
        data_type: double
        description: People in this state at exact `age`, of 100,000 starters.
      - name: person_years
        data_type: double
        description: >-
          Years lived in this state in the interval from `age`; at the last age, the closing years.
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"

  - name: place_expectancy
    config: *result
    description: >-
      Expected years in each place. One row for each table, starting age, origin and place.
    data_tests:
      - one_row_for_each:
          name: place_expectancy_has_its_grain
          arguments: {key: [perspective, year, subgroup, age, origin, place]}
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: age
        data_type: integer
        description: "{{ doc('start_age') }}"
      - name: origin
        data_type: varchar
        description: "{{ doc('start_origin') }}"
      - name: place
        data_type: varchar
        description: The place that the years are lived in.
      - name: years
        data_type: double
        description: Expected years.
      - name: standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: is_reliable
        data_type: boolean
        description: "{{ doc('is_reliable') }}"

  - name: residence_expectancy
    config: *result
    description: >-
      Outsiders in detail: the time in the target of those who start elsewhere, most of whom never
      come. One row for each life table, exact starting age, target, origin and measure.
    data_tests:
      - one_row_for_each:
          name: residence_expectancy_has_its_grain
          arguments: {key: [perspective, year, subgroup, age, target, origin, measure]}
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: age
        data_type: integer
        description: "{{ doc('start_age') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: origin
        data_type: varchar
        description: "{{ doc('start_origin') }}"
      - name: measure
        data_type: varchar
        description: "{{ doc('measure') }}"
      - name: estimate
        data_type: double
        description: "{{ doc('estimate') }}"
      - name: standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: monte_carlo_error
        data_type: double
        description: >-
          `standard_error` divided by the square root of the number of replicates. It is the noise
          of the simulation, not the sampling error.
      - name: is_first_age
        data_type: boolean
        description: Whether `age` is the first age of its life table, the headline age.
      - name: is_reliable
        data_type: boolean
        description: "{{ doc('is_reliable') }}"

  - name: replicates
    config:
      <<: *result
      meta: {needs: uncertainty, setting: "a method of uncertainty"}
    description: >-
      Each replicate's measures at the first age, for `Outside target`. One row for each table,
      target, measure and replicate.
    data_tests:
      - one_row_for_each:
          name: replicates_has_its_grain
          arguments: {key: [perspective, year, subgroup, target, measure, replicate]}
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: age
        data_type: integer
        description: "{{ doc('start_age') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: origin
        data_type: varchar
        description: "{{ doc('start_origin') }}"
      - name: measure
        data_type: varchar
        description: "{{ doc('measure') }}"
      - name: replicate
        data_type: integer
        description: Number of the replicate, from 1. Equal numbers are paired across tables.
      - name: estimate
        data_type: double
        description: The measure in this replicate; NULL where it is undefined.

  - name: sample_audit
    config: *result
    description: Every record read, counted once. One row for each year and step.
    data_tests:
      - one_row_for_each:
          name: sample_audit_has_its_grain
          arguments: {key: [year, step]}
    columns:
      - name: year
        data_type: integer
        description: "{{ doc('year') }}"
      - name: step
        data_type: varchar
        description: "{{ doc('step') }}"
      - name: records
        data_type: bigint
        description: "{{ doc('records') }}"
      - name: persons
        data_type: double
        description: >-
          Weighted persons. In 1980 the coded half carries the weight of the uncoded half.

  - name: run_warnings
    config: *result
    description: >-
      Start here before using any number. One row for each warning of the run; empty if it has none.
    data_tests:
      - one_row_for_each:
          name: run_warnings_has_its_grain
          arguments: {key: [kind, message]}
      - no_rows:
          name: the_study_has_no_warnings
          config: {severity: warn, tags: [warnings]}
    columns:
      - name: kind
        data_type: varchar
        description: "{{ doc('kind') }}"
      - name: message
        data_type: varchar
        description: "{{ doc('message') }}"
      - name: for_readers
        data_type: varchar
        description: >-
          The warning in plain words for a reader of the results, with no setting's name. NULL if it
          matters only to whoever runs the study.
      - name: year
        data_type: integer
        description: The year that it concerns, as the results name it; NULL if it is general.
      - name: subgroup
        data_type: varchar
        description: The subgroup that it concerns, as the results name it; NULL if it is general.
      - name: target
        data_type: varchar
        description: The target that it concerns, as the results name it; NULL if it is general.

  - name: run_info
    config: *result
    description: >-
      One row for each fact about the run: settings, version, inputs and their fingerprints.
    data_tests:
      - one_row_for_each:
          name: run_info_has_its_grain
          arguments: {key: [key]}
    columns:
      - name: key
        data_type: varchar
        description: >-
          Name of the fact: `description` (what was estimated, in one sentence), a setting,
          `version`, `format_version`, `input_N` or `input_N_sha256`.
      - name: value
        data_type: varchar
        description: The fact as text; lists and booleans are JSON.

  - name: places
    config: *result
    description: One row for each place.
    data_tests:
      - one_row_for_each:
          name: places_has_its_grain
          arguments: {key: [place]}
    columns:
      - name: place
        data_type: varchar
        description: "{{ doc('place') }}"
      - name: target
        data_type: varchar
        description: The target that the place belongs to; NULL outside the target.
      - name: postal_code
        data_type: varchar
        description: Two-letter code, if the place is a state.
      - name: division
        data_type: varchar
        description: Census division, if the place is a state.
      - name: region
        data_type: varchar
        description: Census region, if the place is a state.
      - name: fips
        data_type: varchar
        description: Two-digit FIPS code, if the place is a state.
      - name: latitude
        data_type: double
        description: Of a state's 2020 centre of population, from the Census Bureau.
      - name: longitude
        data_type: double
        description: Likewise; negative in the west.
      - name: code
        data_type: varchar
        description: >-
          Its official code: a state's or county's FIPS code, a metro area's CBSA code, or the one
          that the input has beside its name.

  - name: paper_comparison
    config:
      <<: *result
      meta: {needs: paper, setting: "a paper's preset, unchanged, on a real extract"}
    description: >-
      A paper's printed figures beside this run's. One row for each figure.
    data_tests:
      - one_row_for_each:
          name: paper_comparison_has_its_grain
          arguments: {key: [paper, paper_table, perspective, year, subgroup, age, measure]}
    columns:
      - name: paper
        data_type: varchar
        description: "`paper-2014` or `paper-2016`."
      - name: paper_table
        data_type: integer
        description: Number of the table in the paper.
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: age
        data_type: integer
        description: "{{ doc('start_age') }}"
      - name: measure
        data_type: varchar
        description: "{{ doc('measure') }}"
      - name: published
        data_type: double
        description: The value that the paper prints.
      - name: published_error
        data_type: double
        description: >-
          The error that the paper prints: a standard error (2016) or the figure after ± (2014).
      - name: computed
        data_type: double
        description: This run's estimate.
      - name: standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: monte_carlo_error
        data_type: double
        description: >-
          `standard_error` divided by the square root of the number of replicates. It is the noise
          of the simulation, not the sampling error.
      - name: difference
        data_type: double
        description: Computed minus published.

  - name: stay_measures
    config: *result
    description: >-
      Arrivals, stays and quartiles, from each table's first age. One row for each table, target,
      origin and measure. Quartiles have no interval.
    data_tests:
      - one_row_for_each:
          name: stay_measures_has_its_grain
          arguments: {key: [perspective, year, subgroup, target, origin, measure]}
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: age
        data_type: integer
        description: "{{ doc('start_age') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: origin
        data_type: varchar
        description: "{{ doc('start_origin') }}"
      - name: measure
        data_type: varchar
        description: "{{ doc('measure') }}"
      - name: estimate
        data_type: double
        description: "{{ doc('estimate') }}"
      - name: standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: is_reliable
        data_type: boolean
        description: "{{ doc('is_reliable') }}"

  - name: years_distribution
    config:
      <<: *result
      meta: {needs: distributions, setting: "distributions in extras"}
    description: >-
      The distribution of years lived in the target, from each table's first age. One row for each
      table, target, origin and possible total.
    data_tests:
      - one_row_for_each:
          name: years_distribution_has_its_grain
          arguments: {key: [perspective, year, subgroup, target, origin, years]}
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: age
        data_type: integer
        description: "{{ doc('start_age') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: origin
        data_type: varchar
        description: "{{ doc('start_origin') }}"
      - name: years
        data_type: double
        description: Total years in the target; 0 for those who never arrive.
      - name: probability
        data_type: double
        description: Probability that a starter lives exactly this many years there.
      - name: probability_among_migrants
        data_type: double
        description: >-
          `probability` divided by the probability of ever being in the target; NULL for
          non-migrants.
      - name: cumulative_among_migrants
        data_type: double
        description: Share of migrants who live this many years there, or fewer.

  - name: first_arrival
    config:
      <<: *result
      meta: {needs: distributions, setting: "distributions in extras"}
    description: >-
      The distribution of age at first arrival. One row for each table, target, origin and
      interval.
    data_tests:
      - one_row_for_each:
          name: first_arrival_has_its_grain
          arguments: {key: [perspective, year, subgroup, target, origin, arrival_age]}
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: age
        data_type: integer
        description: "{{ doc('start_age') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: origin
        data_type: varchar
        description: "{{ doc('start_origin') }}"
      - name: arrival_age
        data_type: double
        description: Age at the middle of the interval of first arrival.
      - name: years_since_start
        data_type: double
        description: "`arrival_age` minus `age`."
      - name: probability
        data_type: double
        description: Probability that a starter first arrives in this interval.
      - name: probability_among_migrants
        data_type: double
        description: >-
          `probability` divided by the probability of ever being in the target; NULL for
          non-migrants.

  - name: contrasts
    config: *result
    description: >-
      Differences in outsiders' measures at the first age, between censuses, cohorts and subgroups,
      with intervals from paired replicates. One row for each pair of life tables, target and
      measure. Empty with one period and no `by`.
    data_tests:
      - one_row_for_each:
          name: contrasts_has_its_grain
          arguments:
            key: [perspective, year, subgroup, baseline_year, baseline_subgroup, target, measure]
    columns: &contrasts
      - name: comparison
        data_type: varchar
        description: "{{ doc('comparison') }}"
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: age
        data_type: integer
        description: First age of the life table.
      - name: baseline_year
        data_type: integer
        description: "{{ doc('baseline_year') }}"
      - name: baseline_subgroup
        data_type: varchar
        description: "{{ doc('baseline_subgroup') }}"
      - name: baseline_age
        data_type: integer
        description: First age of the life table that is subtracted.
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: measure
        data_type: varchar
        description: "{{ doc('measure') }}"
      - name: estimate
        data_type: double
        description: >-
          The measure in this life table minus the baseline's.
      - name: standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: is_reliable
        data_type: boolean
        description: Whether both estimates are reliable.

  - name: decomposition
    config:
      <<: *result
      meta: {needs: decomposition, setting: "decomposition in extras"}
    description: >-
      Why outsiders' measures at the first age differ between two life tables. One row for each pair
      of censuses or subgroups, target, measure, age and component. Empty with one period and no
      `by`.
    data_tests:
      - one_row_for_each:
          name: decomposition_has_its_grain
          arguments:
            key: [perspective, year, subgroup, baseline_year, baseline_subgroup, target, measure,
                  age, component]
    columns:
      - name: comparison
        data_type: varchar
        description: "{{ doc('comparison') }}"
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: baseline_year
        data_type: integer
        description: "{{ doc('baseline_year') }}"
      - name: baseline_subgroup
        data_type: varchar
        description: "{{ doc('baseline_subgroup') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: measure
        data_type: varchar
        description: "{{ doc('measure') }}"
      - name: age
        data_type: integer
        description: First age of the interval; at `last_age`, the closing years.
      - name: component
        data_type: varchar
        description: >-
          `in_migration` (to the target), `out_migration` (from it), `other_moves`, `mortality` or
          `start_weights`.
      - name: contribution
        data_type: double
        description: >-
          This age and component's part of the difference. The parts add up to
          `contrasts.estimate`.

  - name: sensitivity
    config:
      <<: *result
      meta: {needs: sensitivity, setting: "sensitivity in extras"}
    description: >-
      The headline measures, for `Outside target`, under every combination of the choices that the
      papers leave open.
    data_tests:
      - one_row_for_each:
          name: sensitivity_has_its_grain
          arguments:
            key: [perspective, year, subgroup, target, measure, age_at, between_censuses, closing,
                  start_weights]
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: age
        data_type: integer
        description: "{{ doc('start_age') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: measure
        data_type: varchar
        description: "{{ doc('measure') }}"
      - name: age_at
        data_type: varchar
        description: The value of `age_at` in this row.
      - name: between_censuses
        data_type: varchar
        description: The value of `between_censuses` in this row.
      - name: closing
        data_type: varchar
        description: The value of `closing` in this row.
      - name: start_weights
        data_type: varchar
        description: The value of `start_weights` in this row.
      - name: changed
        data_type: varchar
        description: The settings that differ from the study's, or `nothing`.
      - name: estimate
        data_type: double
        description: "{{ doc('estimate') }}"
      - name: difference
        data_type: double
        description: "`estimate` minus the study's own."
      - name: is_reliable
        data_type: boolean
        description: "`is_reliable` of the same estimate in `residence_expectancy`."

  - name: rescaled_flows
    config:
      <<: *result
      meta: {needs: margins, setting: "margins"}
    description: >-
      Migrants of all ages, fitted to the totals in `margins`. One row for each year, origin and
      destination. The life tables do not use it.
    data_tests:
      - one_row_for_each:
          name: rescaled_flows_has_its_grain
          arguments: {key: [year, origin, destination]}
    columns:
      - name: year
        data_type: integer
        description: "{{ doc('year') }}"
      - name: origin
        data_type: varchar
        description: "{{ doc('origin') }}"
      - name: destination
        data_type: varchar
        description: "{{ doc('destination') }}"
      - name: persons
        data_type: double
        description: Migrants after fitting to the margins.
      - name: sample_persons
        data_type: double
        description: Weighted migrants in the input, of all ages.

  - name: birthplace_check
    config:
      <<: *result
      meta: {needs: birthplace, setting: "both birthplaces and history in extras"}
    description: >-
      The share of those born outside the target who live in it: as observed, and as each model
      predicts. One row for each year, target and age. Real cohorts lived under earlier rates, so a
      gap mixes trend with the model's error.
    data_tests:
      - one_row_for_each:
          name: birthplace_check_has_its_grain
          arguments: {key: [year, target, age]}
    columns:
      - name: year
        data_type: integer
        description: "{{ doc('year') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: age
        data_type: integer
        description: "{{ doc('age') }}"
      - name: observed
        data_type: double
        description: The share of those born outside the target who live in it, in the data.
      - name: pooled
        data_type: double
        description: That share if, from the first age on, they move as everyone does.
      - name: conditioned
        data_type: double
        description: That share if they move as their own group does.

  - name: history_sensitivity
    config: *result
    description: >-
      The measures under each model of how the past bears on moving. One row for each life table,
      target, model, persistence, back and measure, at the first age, for `Outside target`.
    data_tests:
      - one_row_for_each:
          name: history_sensitivity_has_its_grain
          arguments:
            key: [perspective, year, subgroup, target, model, persistence, back, measure]
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: model
        data_type: varchar
        description: "`pooled`, `conditioned`, `return_migration`, `with_less_return` or `with_more_return`."
      - name: persistence
        data_type: double
        description: >-
          For `return_migration`: the yearly chance that a recent mover who stays is still recent.
      - name: measure
        data_type: varchar
        description: "{{ doc('measure') }}"
      - name: estimate
        data_type: double
        description: "{{ doc('estimate') }}"
      - name: is_reliable
        data_type: boolean
        description: "`is_reliable` of the same estimate in `residence_expectancy`."
      - name: back
        data_type: double
        description: >-
          The study's own `back`, if it gives one.

  - name: periods
    config: *result
    description: One row for each year of the input, with the period table that it is part of.
    data_tests:
      - one_row_for_each:
          name: periods_has_its_grain
          arguments: {key: [year]}
    columns:
      - name: year
        data_type: integer
        description: The year of the input, as in `sample_audit`.
      - name: period
        data_type: integer
        description: "The `year` of its period table: the last of its pool."
      - name: years
        data_type: integer
        description: How many years of the input that table averages.
      - name: first_year
        data_type: integer
        description: The first year of interviews; earlier than `year` in a multi-year ACS file.

  - name: retention
    config: *result
    description: >-
      Residents in detail: how long those who start inside the target stay. One row for each life
      table, exact starting age, target, origin and measure.
    data_tests:
      - one_row_for_each:
          name: retention_has_its_grain
          arguments: {key: [perspective, year, subgroup, age, target, origin, measure]}
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: age
        data_type: integer
        description: "{{ doc('start_age') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: origin
        data_type: varchar
        description: A place of the target, or `Inside target` for them together.
      - name: measure
        data_type: varchar
        description: "`years_in_target`, `years_before_first_leaving` or `probability_ever_leaving`."
      - name: estimate
        data_type: double
        description: "{{ doc('estimate') }}"
      - name: standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: monte_carlo_error
        data_type: double
        description: The standard error over the root of the number of replicates.
      - name: is_first_age
        data_type: boolean
        description: Whether this is the life table's first age.
      - name: is_reliable
        data_type: boolean
        description: "{{ doc('is_reliable') }}"

  - name: measures
    config: *result
    description: One row for each measure of the other tables.
    data_tests:
      - one_row_for_each:
          name: measures_has_its_grain
          arguments: {key: [measure]}
    columns:
      - name: measure
        data_type: varchar
        description: The name that the other tables use.
      - name: label
        data_type: varchar
        description: A short name for a chart.
      - name: definition
        data_type: varchar
        description: What it is.
      - name: unit
        data_type: varchar
        description: What it is counted in.

  - name: headline
    config: *result
    description: >-
      The papers' measures, which are of outsiders alone: those who start elsewhere, most of whom
      never come. For how long people stay, see `panel`. One row for each life table and target, at
      its first age.
    data_tests:
      - one_row_for_each:
          name: headline_has_its_grain
          arguments: {key: [perspective, year, subgroup, target]}
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: age
        data_type: integer
        description: The life table's first age.
      - name: years_in_target
        data_type: double
        description: The measure of this name; see `measures`.
      - name: years_in_target_standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: years_in_target_lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: years_in_target_upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: probability_ever_in_target
        data_type: double
        description: The measure of this name; see `measures`.
      - name: probability_ever_in_target_standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: probability_ever_in_target_lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: probability_ever_in_target_upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: years_in_target_per_migrant
        data_type: double
        description: The measure of this name; see `measures`.
      - name: years_in_target_per_migrant_standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: years_in_target_per_migrant_lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: years_in_target_per_migrant_upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: years_remaining
        data_type: double
        description: The measure of this name; see `measures`.
      - name: years_remaining_standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: years_remaining_lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: years_remaining_upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: percent_in_target
        data_type: double
        description: The measure of this name; see `measures`.
      - name: percent_in_target_standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: percent_in_target_lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: percent_in_target_upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: percent_in_target_per_migrant
        data_type: double
        description: The measure of this name; see `measures`.
      - name: percent_in_target_per_migrant_standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: percent_in_target_per_migrant_lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: percent_in_target_per_migrant_upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: is_reliable
        data_type: boolean
        description: Whether `years_in_target` is reliable.

  - name: subgroups
    config: *result
    description: One row for each subgroup of the other tables.
    data_tests:
      - one_row_for_each:
          name: subgroups_has_its_grain
          arguments: {key: [subgroup]}
    columns:
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: label
        data_type: varchar
        description: A short name for a chart.
      - name: definition
        data_type: varchar
        description: Who is in it.
      - name: grouping_name
        data_type: varchar
        description: The item of `by` that made it. The subgroups of one item do not overlap.
      - name: birthplace
        data_type: varchar
        description: Its value of this trait; NULL if it has all.
      - name: birth_region
        data_type: varchar
        description: Its value of this trait; NULL if it has all.
      - name: sex
        data_type: varchar
        description: Its value of this trait; NULL if it has all.
      - name: race
        data_type: varchar
        description: Its value of this trait; NULL if it has all.
      - name: hispanic
        data_type: varchar
        description: Its value of this trait; NULL if it has all.
      - name: education
        data_type: varchar
        description: Its value of this trait; NULL if it has all.
      - name: traits
        data_type: varchar
        description: All its traits as JSON, the file's own columns among them.

  - name: arrivals
    config: *result
    description: >-
      Arrivals in detail: how long someone stays who has just moved into the target. One row for
      each life table, exact age on arrival, target and measure. Years are counted from that age,
      and include those after a later return.
    data_tests:
      - one_row_for_each:
          name: arrivals_has_its_grain
          arguments:
            key: [perspective, year, subgroup, age, target, measure]
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: age
        data_type: integer
        description: The exact age at which the person is first counted in the target.
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: measure
        data_type: varchar
        description: >-
          `years_in_target`, `years_before_first_leaving`, `in_target_after_5_years` or
          `in_target_after_10_years`. With over 15 targets, the last two are given at every fifth
          age.
      - name: estimate
        data_type: double
        description: "{{ doc('estimate') }}"
      - name: standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: is_first_age
        data_type: boolean
        description: Whether this is the life table's first age.
      - name: is_reliable
        data_type: boolean
        description: "{{ doc('is_reliable') }}"

  - name: chain_probabilities
    config: *result
    description: >-
      The probabilities that the life tables really use, with all else that is needed to redo the
      papers' chain. One row for each year, subgroup, chain, age, origin and destination. If it
      would be large, it is empty unless `extras` has `chain_probabilities`.
    data_tests:
      - one_row_for_each:
          name: chain_probabilities_has_its_grain
          arguments:
            key: [year, subgroup, chain, age, origin, destination]
    columns:
      - name: year
        data_type: integer
        description: "{{ doc('year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: chain
        data_type: varchar
        description: >-
          A value of `condition_on`, such as `born=South`. A subgroup that is no mixture is its own
          chain.
      - name: age
        data_type: integer
        description: "{{ doc('age') }}"
      - name: origin
        data_type: varchar
        description: "{{ doc('origin') }}"
      - name: destination
        data_type: varchar
        description: Place at the end of the interval, or `Dead`.
      - name: probability
        data_type: double
        description: >-
          Probability of being in the destination at the end of the interval. With return migration
          it is the mean over the origin's people.
      - name: target
        data_type: varchar
        description: >-
          The target that the chain is for, or NULL if it serves them all. A chain for one target
          has no row for a move that no one makes.
      - name: chain_share
        data_type: double
        description: The share of the origin's starters of this age who follow this chain.
      - name: persons
        data_type: double
        description: The origin's persons of this age in this chain; NULL for `transitions`.
      - name: closing_years
        data_type: double
        description: >-
          The years still to live for someone of this chain who is in the origin at `last_age`.

  - name: place_parts
    config:
      <<: *result
      meta: {needs: areas, setting: "a geography of metro areas or counties"}
    description: >-
      What a study of areas below the state counted in each place that it names. One row for each
      place and county, or for each migration PUMA if no crosswalk gives the counties.
    data_tests:
      - one_row_for_each:
          name: place_parts_has_its_grain
          arguments:
            key: [place, state, migpuma, county_fips]
    columns:
      - name: place
        data_type: varchar
        description: "{{ doc('place') }}"
      - name: state
        data_type: varchar
        description: The state's name.
      - name: migpuma
        data_type: varchar
        description: The migration PUMA's five-digit code within the state.
      - name: county_fips
        data_type: varchar
        description: The county's five-digit FIPS code.
      - name: county
        data_type: varchar
        description: Its name and state, or its code if no crosswalk names it.
      - name: status
        data_type: varchar
        description: >-
          `counted`; `added`, if it is counted only because it shares a migration PUMA; or `left
          out`, if it belongs to the target but most of its migration PUMA does not.

  - name: answers
    config: *result
    description: >-
      The three questions at each exact age, for a chart by age or for cohorts. One row for each
      life table, target and starting age. No row is a sum of others.
    data_tests:
      - one_row_for_each:
          name: answers_has_its_grain
          arguments:
            key: [perspective, year, subgroup, target, age]
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: age
        data_type: integer
        description: "{{ doc('start_age') }}"
      - name: arrivals_years
        data_type: double
        description: >-
          How long do people who move here stay? The years in the target of someone who arrives at
          this age, with those after any return.
      - name: arrivals_years_standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: arrivals_years_lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: arrivals_years_upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: arrivals_years_is_reliable
        data_type: boolean
        description: "{{ doc('is_reliable') }}"
      - name: arrivals_years_with_less_return
        data_type: double
        description: "{{ doc('with_less_return') }}"
      - name: arrivals_years_with_more_return
        data_type: double
        description: "{{ doc('with_more_return') }}"
      - name: residents_years
        data_type: double
        description: >-
          How long do people who live here stay? The years in the target of someone who lives there
          at this age, with those after any return.
      - name: residents_years_standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: residents_years_lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: residents_years_upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: residents_years_is_reliable
        data_type: boolean
        description: "{{ doc('is_reliable') }}"
      - name: residents_years_with_less_return
        data_type: double
        description: "{{ doc('with_less_return') }}"
      - name: residents_years_with_more_return
        data_type: double
        description: "{{ doc('with_more_return') }}"
      - name: outsiders_years
        data_type: double
        description: >-
          How many years will people from elsewhere spend here? The years in the target of someone
          who lives outside it at this age, whether or not they ever move there.
      - name: outsiders_years_standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: outsiders_years_lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: outsiders_years_upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: outsiders_years_is_reliable
        data_type: boolean
        description: "{{ doc('is_reliable') }}"
      - name: outsiders_years_with_less_return
        data_type: double
        description: "{{ doc('with_less_return') }}"
      - name: outsiders_years_with_more_return
        data_type: double
        description: "{{ doc('with_more_return') }}"
      - name: is_first_age
        data_type: boolean
        description: Whether this is the life table's first age.

  - name: retention_contrasts
    config: *result
    description: >-
      The differences of `contrasts`, for those who start inside the target. One row for each pair
      of life tables, target and measure of `retention`. Empty with one period and no `by`.
    data_tests:
      - one_row_for_each:
          name: retention_contrasts_has_its_grain
          arguments:
            key: [perspective, year, subgroup, baseline_year, baseline_subgroup, target, measure]
    columns: *contrasts

  - name: answers_by_age_group
    config: *result
    description: >-
      Start here: these are the answers to quote. One row for each period life table, target,
      question, age group and measure. Every mean over ages has the same weights, so places, years
      and subgroups can be compared.
    data_tests:
      - one_row_for_each:
          name: answers_by_age_group_has_its_grain
          arguments:
            key: [perspective, year, subgroup, target, question, age_group, measure]
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: question
        data_type: varchar
        description: "{{ doc('question') }}"
      - name: age_group
        data_type: varchar
        description: "{{ doc('age_group') }}"
      - name: measure
        data_type: varchar
        description: "{{ doc('measure') }}"
      - name: estimate
        data_type: double
        description: "{{ doc('estimate') }}"
      - name: standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: is_reliable
        data_type: boolean
        description: "{{ doc('is_reliable') }}"
      - name: persons
        data_type: double
        description: The place's own arrivals, residents or outsiders of those ages.
      - name: records
        data_type: bigint
        description: "{{ doc('records') }}"
      - name: with_less_return
        data_type: double
        description: "{{ doc('with_less_return') }}"
      - name: with_more_return
        data_type: double
        description: "{{ doc('with_more_return') }}"
      - name: from_age
        data_type: integer
        description: The group's first age.

  - name: still_here
    config:
      <<: *result
      meta: {needs: still_here, setting: "still_here in extras"}
    description: >-
      Start here for how many are still in the target, to 20 years on. One row for each period life
      table, target, question, age group and number of years. Those who left and came back count as
      there.
    data_tests:
      - one_row_for_each:
          name: still_here_has_its_grain
          arguments:
            key: [perspective, year, subgroup, target, question, age_group, years_later]
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: question
        data_type: varchar
        description: "{{ doc('question') }}"
      - name: age_group
        data_type: varchar
        description: "{{ doc('age_group') }}"
      - name: years_later
        data_type: integer
        description: Years since the start.
      - name: estimate
        data_type: double
        description: The share of those then alive who are in the target.
      - name: standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: is_reliable
        data_type: boolean
        description: "{{ doc('is_reliable') }}"
      - name: alive
        data_type: double
        description: The share who are then alive.
      - name: with_less_return
        data_type: double
        description: "{{ doc('with_less_return') }}"
      - name: with_more_return
        data_type: double
        description: "{{ doc('with_more_return') }}"
      - name: persons
        data_type: double
        description: >-
          How many of the target's own residents, or of one interval's arrivals, are alive and there.
          For `all` it is the sum over the age groups.
      - name: persons_lower
        data_type: double
        description: The lower end of its interval, which takes the number who start as known.
      - name: persons_upper
        data_type: double
        description: The upper end of that interval.

  - name: ranks
    config:
      <<: *result
      meta: {needs: each, setting: 'target: each'}
    description: >-
      Under `target: each`, where each target stands. One row for each period life table, target,
      question and age group.
    data_tests:
      - one_row_for_each:
          name: ranks_has_its_grain
          arguments:
            key: [perspective, year, subgroup, target, question, age_group]
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: question
        data_type: varchar
        description: "{{ doc('question') }}"
      - name: age_group
        data_type: varchar
        description: "{{ doc('age_group') }}"
      - name: rank
        data_type: integer
        description: 1 is the most years.
      - name: best_rank
        data_type: integer
        description: >-
          With `worst_rank`, the range that holds 95% of the replicates' ranks, once each place's
          replicates are stretched to fit its interval. If its years have no standard error, it
          can rank above or below any place whose interval overlaps its own. NULL if its years have
          no interval.
      - name: worst_rank
        data_type: integer
        description: The other end of that range.
      - name: years_above_its_size
        data_type: double
        description: >-
          The years, less a straight line fitted on the logarithm of the residents. Large places
          keep people longer just by being large.
      - name: years
        data_type: double
        description: The years that are ranked.

  - name: answer_replicates
    config:
      <<: *result
      meta: {needs: answer_replicates, setting: "answer_replicates in extras"}
    description: >-
      Each replicate's `answers_by_age_group`, to repeat your own analysis in. One row for each of
      that table's, and each replicate.
    data_tests:
      - one_row_for_each:
          name: answer_replicates_has_its_grain
          arguments:
            key: [perspective, year, subgroup, target, question, age_group, measure, replicate]
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: question
        data_type: varchar
        description: "{{ doc('question') }}"
      - name: age_group
        data_type: varchar
        description: "{{ doc('age_group') }}"
      - name: measure
        data_type: varchar
        description: "{{ doc('measure') }}"
      - name: replicate
        data_type: integer
        description: Numbered from 1.
      - name: estimate
        data_type: double
        description: "{{ doc('estimate') }}"

  - name: answer_contrasts
    config: *result
    description: >-
      Start here to compare: differences in `answers_by_age_group` between censuses, between
      subgroups, and between every two of up to 60 targets. One row for each pair, target, question,
      age group and measure. Empty with one period, one target and no `by`.
    data_tests:
      - one_row_for_each:
          name: answer_contrasts_has_its_grain
          arguments:
            key: [comparison, year, subgroup, baseline_year, baseline_subgroup, target, other_target,
                  question, age_group, measure]
    columns:
      - name: comparison
        data_type: varchar
        description: >-
          `census`, `subgroup` or `place`.
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: baseline_year
        data_type: integer
        description: "{{ doc('baseline_year') }}"
      - name: baseline_subgroup
        data_type: varchar
        description: "{{ doc('baseline_subgroup') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: other_target
        data_type: varchar
        description: In a comparison of places, the one that is subtracted; otherwise NULL.
      - name: question
        data_type: varchar
        description: "{{ doc('question') }}"
      - name: age_group
        data_type: varchar
        description: "{{ doc('age_group') }}"
      - name: measure
        data_type: varchar
        description: "{{ doc('measure') }}"
      - name: estimate
        data_type: double
        description: "{{ doc('estimate') }}"
      - name: standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: is_reliable
        data_type: boolean
        description: "{{ doc('is_reliable') }}"

  - name: answer_decomposition
    config: *result
    description: >-
      Why two answers differ. For each row of `answer_contrasts` that is in years, one row for each
      component and age group of rates. They sum to its estimate. Empty when that table is.
    data_tests:
      - one_row_for_each:
          name: answer_decomposition_has_its_grain
          arguments:
            key: [comparison, year, subgroup, baseline_year, baseline_subgroup, target, other_target,
                  question, age_group, component, at_ages]
    columns:
      - name: comparison
        data_type: varchar
        description: >-
          `census`, `subgroup` or `place`.
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: baseline_year
        data_type: integer
        description: "{{ doc('baseline_year') }}"
      - name: baseline_subgroup
        data_type: varchar
        description: "{{ doc('baseline_subgroup') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: other_target
        data_type: varchar
        description: In a comparison of places, the one that is subtracted; otherwise NULL.
      - name: question
        data_type: varchar
        description: "{{ doc('question') }}"
      - name: age_group
        data_type: varchar
        description: "{{ doc('age_group') }}"
      - name: measure
        data_type: varchar
        description: "{{ doc('measure') }}"
      - name: component
        data_type: varchar
        description: >-
          `leaving` the target, `entering` it (which includes coming back), `mortality` (with any
          emigration), `starters` (who they are at the start), or `other`.
      - name: at_ages
        data_type: varchar
        description: The age group whose rates differ. NULL for `starters` and `other`.
      - name: contribution
        data_type: double
        description: The years that it adds to the difference.

  - name: panel
    config: {materialized: result_table}
    description: >-
      Start here for a dashboard or a regression: `answers_by_age_group` laid out wide. One row for
      each period life table, target and age group. It gains a column for each trait of your own in
      `by`, so it has no contract.
    data_tests:
      - one_row_for_each:
          name: panel_has_its_grain
          arguments:
            key: [perspective, year, subgroup, target, age_group]
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: age_group
        data_type: varchar
        description: "{{ doc('age_group') }}"
      - name: model
        data_type: varchar
        description: The setting `model`.
      - name: code
        data_type: varchar
        description: As in `places`, if the target is one place.
      - name: fips
        data_type: varchar
        description: Likewise.
      - name: postal_code
        data_type: varchar
        description: Likewise.
      - name: persons
        data_type: double
        description: Its residents of those ages.
      - name: birthplace
        data_type: varchar
        description: The subgroup's birthplace, if `by` has it.
      - name: birth_region
        data_type: varchar
        description: The subgroup's birth region, if `by` has it.
      - name: sex
        data_type: varchar
        description: The subgroup's sex, if `by` has it.
      - name: race
        data_type: varchar
        description: The subgroup's race, if `by` has it.
      - name: hispanic
        data_type: varchar
        description: The subgroup's hispanic, if `by` has it.
      - name: education
        data_type: varchar
        description: The subgroup's education, if `by` has it.
      - name: arrivals_years
        data_type: double
        description: For arrivals, the years in the target.
      - name: arrivals_years_se
        data_type: double
        description: Its standard error.
      - name: arrivals_percent
        data_type: double
        description: For arrivals, the percentage of the years left to live.
      - name: arrivals_percent_se
        data_type: double
        description: Its standard error.
      - name: arrivals_is_reliable
        data_type: boolean
        description: Whether those years can be quoted.
      - name: residents_years
        data_type: double
        description: For residents, the years in the target.
      - name: residents_years_se
        data_type: double
        description: Its standard error.
      - name: residents_percent
        data_type: double
        description: For residents, the percentage of the years left to live.
      - name: residents_percent_se
        data_type: double
        description: Its standard error.
      - name: residents_is_reliable
        data_type: boolean
        description: Whether those years can be quoted.
      - name: outsiders_years
        data_type: double
        description: For outsiders, the years in the target.
      - name: outsiders_years_se
        data_type: double
        description: Its standard error.
      - name: outsiders_percent
        data_type: double
        description: For outsiders, the percentage of the years left to live.
      - name: outsiders_percent_se
        data_type: double
        description: Its standard error.
      - name: outsiders_years_per_migrant
        data_type: double
        description: For outsiders, the years, among those who ever come.
      - name: outsiders_years_per_migrant_se
        data_type: double
        description: Its standard error.
      - name: outsiders_is_reliable
        data_type: boolean
        description: Whether those years can be quoted.

  - name: person_years
    config:
      <<: *result
      meta: {needs: person_years, setting: "person_years in extras"}
    description: >-
      The years in the target that one interval's moves gain and lose. One row for each period life
      table, target, partner and age group.
    data_tests:
      - one_row_for_each:
          name: person_years_has_its_grain
          arguments:
            key: [year, subgroup, target, partner, age_group]
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: partner
        data_type: varchar
        description: The place that people come from or go to. `Outside target` is all of them.
      - name: age_group
        data_type: varchar
        description: >-
          By age at the end of the interval. `all` includes the children, who have a group of their
          own.
      - name: arrivals
        data_type: double
        description: Weighted persons who moved from the partner to the target.
      - name: leavers
        data_type: double
        description: Weighted persons who moved the other way.
      - name: years_gained
        data_type: double
        description: >-
          The years that the arrivals will live in the target, less those that they would have lived
          there had they stayed put for the interval.
      - name: years_lost
        data_type: double
        description: The reverse, for the leavers.
      - name: net_years
        data_type: double
        description: Gained less lost. The error and the interval are of this.
      - name: standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: is_reliable
        data_type: boolean
        description: >-
          Whether 30 or more records of movers are behind it, and the input has residents of the
          partner. Without them no one is seen to leave for it.
      - name: records
        data_type: bigint
        description: The records of the arrivals and the leavers.
      - name: from_age
        data_type: integer
        description: The group's first age.

  - name: scenario_effects
    config:
      <<: *result
      meta: {needs: scenarios, setting: "scenarios"}
    description: >-
      What each scenario does to the years in the target. One row for each period life table,
      target, scenario, question and starting age.
    data_tests:
      - one_row_for_each:
          name: scenario_effects_has_its_grain
          arguments:
            key: [year, subgroup, target, scenario, question, age]
    columns:
      - name: perspective
        data_type: varchar
        description: "{{ doc('perspective') }}"
      - name: year
        data_type: integer
        description: "{{ doc('table_year') }}"
      - name: subgroup
        data_type: varchar
        description: "{{ doc('subgroup') }}"
      - name: target
        data_type: varchar
        description: "{{ doc('target') }}"
      - name: scenario
        data_type: varchar
        description: Its name in the study.
      - name: question
        data_type: varchar
        description: >-
          `arrivals`, `residents`, `outsiders`, or `everyone`: all the people of that age, wherever
          they live.
      - name: age
        data_type: integer
        description: "{{ doc('age') }}"
      - name: baseline
        data_type: double
        description: The years at the observed rates.
      - name: estimate
        data_type: double
        description: The years under the scenario.
      - name: difference
        data_type: double
        description: The second less the first. The error and the interval are of this.
      - name: standard_error
        data_type: double
        description: "{{ doc('standard_error') }}"
      - name: lower
        data_type: double
        description: "{{ doc('lower') }}"
      - name: upper
        data_type: double
        description: "{{ doc('upper') }}"
      - name: persons
        data_type: double
        description: The weighted persons of that age whom the question is about.
      - name: person_years
        data_type: double
        description: The difference for all of them together.
      - name: is_first_age
        data_type: boolean
        description: Whether the age is the life table's first.
      - name: is_reliable
        data_type: boolean
        description: Whether 30 or more records make the moves that change, and the effect is known to within its own size.
