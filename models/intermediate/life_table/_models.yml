models:
  - name: int_schedules
    description: One row for each interval of each life table, with the censuses that it draws on.
    columns:
      - name: perspective
        description: "{{ doc('perspective') }}"
      - name: year
        description: "{{ doc('table_year') }}"
      - name: age
        description: "{{ doc('age') }}"
      - name: between_censuses
        description: "{{ doc('between_censuses') }}"
      - name: earlier_census
        description: The census used, or the earlier of two.
      - name: later_census
        description: The later of two; otherwise the same.
      - name: later_weight
        description: Weight of the later census.
      - name: subgroup
        description: "{{ doc('subgroup') }}"

  - name: int_pairs
    description: One row for each pair of life tables to compare.
    columns:
      - name: comparison
        description: "{{ doc('comparison') }}"
      - name: perspective
        description: "{{ doc('perspective') }}"
      - name: year
        description: "{{ doc('table_year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: baseline_year
        description: "{{ doc('baseline_year') }}"
      - name: baseline_subgroup
        description: "{{ doc('baseline_subgroup') }}"
      - name: is_wanted
        description: Whether `extras` has its decomposition.
      - name: is_decomposed
        description: >-
          Whether that is built. Unless the study asks, it is left out if the pairs are very many.

  - name: int_contrasts
    config: {materialized: scratch_table}
    description: Differences from paired replicates, at the first age or by age group.
    columns:
      - name: origin
        description: Either `Outside target` or `Inside target`.
      - name: is_reliable
        description: Whether both sides are, in the rows of an age group.
      - name: age_group
        description: NULL in the rows of the first age.
      - name: question
        description: "{{ doc('question') }}"
      - name: other_target
        description: The other place, where two are compared.
      - name: comparison
        description: "{{ doc('comparison') }}"
      - name: perspective
        description: "{{ doc('perspective') }}"
      - name: year
        description: "{{ doc('table_year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: baseline_year
        description: "{{ doc('baseline_year') }}"
      - name: baseline_subgroup
        description: "{{ doc('baseline_subgroup') }}"
      - name: baseline_age
        description: First age of the life table that is subtracted.
      - name: age
        description: First age of the life table.
      - name: target
        description: "{{ doc('target') }}"
      - name: measure
        description: "{{ doc('measure') }}"
      - name: estimate
        description: >-
          The measure in this life table minus the baseline's, both for `Outside target`.
      - name: standard_error
        description: "{{ doc('standard_error') }}"
      - name: lower
        description: "{{ doc('lower') }}"
      - name: upper
        description: "{{ doc('upper') }}"

  - name: int_mixing
    description: >-
      One row for each year, subgroup, chain, age and origin: the share of the starters who follow
      that chain.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: target
        description: The target that the chain is for; NULL if it serves them all.
      - name: value
        description: The trait and its value.
      - name: chain
        description: "{{ doc('chain') }}"
      - name: age_at
        description: "{{ doc('age_at') }}"
      - name: age
        description: "{{ doc('age') }}"
      - name: origin_id
        description: "{{ doc('origin_id') }}"
      - name: persons
        description: "{{ doc('persons') }}"
      - name: weight
        description: The chain's share of the subgroup's persons whose value is known.

  - name: int_movers
    description: >-
      One row for each life table, origin and goal, with the records that its estimates rest on.
      From a goal itself, or from inside it, they are those who leave.
    columns:
      - name: perspective
        description: "{{ doc('perspective') }}"
      - name: year
        description: "{{ doc('table_year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: kind
        description: Whether the goal is a `place` or a `target`.
      - name: origin
        description: A place, `Outside target` or `Inside target`.
      - name: goal
        description: The place or target.
      - name: last_reliable_age
        description: The oldest age from which 30 or more records make the move.
      - name: has_records
        description: Whether the input counts its records.

  - name: int_vacant
    description: >-
      One row for each life table's year and each place or target in which no one in the input
      lives, or from which few can be seen to leave. Its estimates are NULL.
    columns:
      - name: perspective
        description: "{{ doc('perspective') }}"
      - name: year
        description: "{{ doc('table_year') }}"
      - name: name
        description: The place or target.
      - name: is_emptied
        description: Whether `where` left out its residents.
      - name: has_no_starters
        description: Whether it is emptied, or no one left it either. If so, no one starts there.
      - name: has_residents
        description: Whether it is its leavers that are missing.

  - name: int_pulls
    config: {materialized: scratch_table}
    description: The φ of return migration for each year and chain.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: chance
        description: That chance.
      - name: place
        description: The place that has that chance.
      - name: age
        description: That age.
      - name: scenario
        description: The scenario, in the rows that give its greatest chance of moving at an age.
      - name: perspective
        description: In a scenario's row, the kind of life table.
      - name: subgroup
        description: The chain; or with a target, the subgroup.
      - name: target
        description: Only where a life table's chains share one φ, for `history_sensitivity`.
      - name: persistence
        description: The yearly chance that a recent mover who stays is still recent.
      - name: pull
        description: φ, the share of a stream that is made by people going back.
      - name: reached
        description: The share back, or the `five_to_one`, that it gives.
      - name: at_no_pull
        description: The same, if φ were 0.
      - name: at_full_pull
        description: The same, if φ were 1.

  - name: int_estimates
    config: {materialized: scratch_table}
    description: >-
      Every estimate with its interval, and the draws. Only this model works the replicates.
    columns:
      - name: perspective
        description: "{{ doc('perspective') }}"
      - name: year
        description: "{{ doc('table_year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: age
        description: "{{ doc('age') }}"
      - name: origin
        description: "{{ doc('origin') }}"
      - name: target
        description: "{{ doc('target') }}"
      - name: measure
        description: "{{ doc('measure') }}"
      - name: estimate
        description: "{{ doc('estimate') }}"
      - name: standard_error
        description: "{{ doc('standard_error') }}"
      - name: lower
        description: "{{ doc('lower') }}"
      - name: upper
        description: "{{ doc('upper') }}"
      - name: is_first_age
        description: Whether this is the life table's first age.
      - name: kind
        description: Which table the row is for.
      - name: draws
        description: In rows of that kind, the value in each replicate.
      - name: question
        description: "{{ doc('question') }}"
      - name: detail
        description: The age group, in the kinds that have one.
      - name: years_later
        description: In the kind `still_here`, the years since the start.

  - name: int_checked
    description: The rows of `int_problems`, and the checks of the pulls. Every mart comes after it.
    columns:
      - name: kind
        description: "{{ doc('kind') }}"
      - name: message
        description: "{{ doc('message') }}"
      - name: message_id
        description: "{{ doc('message_id') }}"
      - name: gravity
        description: The message's place in the seed `messages`.
      - name: severity
        description: "{{ doc('severity') }}"
      - name: size
        description: How many persons, rows or cells it is about.
      - name: for_readers
        description: >-
          The warning in plain words for a reader of the results, with no setting's name. NULL if it
          matters only to whoever runs the study.
      - name: year
        description: The year that it concerns, if just one.
      - name: subgroup
        description: The subgroup that it concerns, if just one.
      - name: target
        description: The target that it concerns, if just one.

  - name: int_extras_problems
    description: The extras that were left out as too slow.

  - name: int_unseen
    description: >-
      One row for each year and target whose leavers mostly cannot be seen, as in one state's file.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: target
        description: "{{ doc('target') }}"
      - name: share
        description: The share of its leavers that the input is likely to lack.

  - name: int_standard
    description: >-
      The ages in each age group, with the one set of weights that every mean over ages uses: those
      of everyone, in the latest year.
    columns:
      - name: age_group
        description: "{{ doc('age_group') }}"
      - name: age
        description: "{{ doc('age') }}"
      - name: from_age
        description: The group's first age.
      - name: persons
        description: The age's weight in the group, by persons.
      - name: movers
        description: Likewise by movers between places, at the age at which they arrive.
      - name: is_member
        description: Whether the group has people of this age, or only ends at it.

  - name: int_group_sizes
    description: How many people each answer by age group is about.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: age_group
        description: "{{ doc('age_group') }}"
      - name: target
        description: "{{ doc('target') }}"
      - name: question
        description: "{{ doc('question') }}"
      - name: persons
        description: "{{ doc('persons') }}"
      - name: records
        description: "{{ doc('records') }}"

  - name: int_scenarios
    config: {meta: {needs: scenarios}}
    description: One row for each scenario, with the ages of the life table that it changes.
    columns:
      - name: name
        description: The scenario's name.
      - name: leaving
        description: Its factor on the chance of moving out of the target.
      - name: arriving
        description: Its factor on the chance of moving in.
      - name: ages
        description: The starts of the intervals that it changes.
      - name: places
        description: The partners whose moves it changes.

  - name: int_answers
    description: >-
      The rows of `int_estimates` that are judged for reliability, with NULL where no one lives.
    columns:
      - name: kind
        description: Which table the row is for.
      - name: perspective
        description: "{{ doc('perspective') }}"
      - name: year
        description: "{{ doc('table_year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: age
        description: "{{ doc('age') }}"
      - name: origin
        description: "{{ doc('origin') }}"
      - name: target
        description: "{{ doc('target') }}"
      - name: measure
        description: "{{ doc('measure') }}"
      - name: question
        description: "{{ doc('question') }}"
      - name: age_group
        description: "{{ doc('age_group') }}"
      - name: years_later
        description: As in the mart that reads the row.
      - name: estimate
        description: "{{ doc('estimate') }}"
      - name: standard_error
        description: "{{ doc('standard_error') }}"
      - name: lower
        description: "{{ doc('lower') }}"
      - name: upper
        description: "{{ doc('upper') }}"
      - name: monte_carlo_error
        description: As in the mart that reads the row.
      - name: is_first_age
        description: Whether this is the life table's first age.
      - name: is_reliable
        description: "{{ doc('is_reliable') }}"
      - name: draws
        description: The value in each replicate, in the kind `grouped`.

  - name: int_details
    config: {materialized: scratch_table}
    description: >-
      All that is worked from the observed probabilities alone: ranges, survivors, distributions,
      decompositions and other choices' answers.
    columns:
      - name: kind
        description: Which table the row is for.
      - name: comparison
        description: "{{ doc('comparison') }}"
      - name: perspective
        description: "{{ doc('perspective') }}"
      - name: year
        description: "{{ doc('table_year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: baseline_year
        description: "{{ doc('baseline_year') }}"
      - name: baseline_subgroup
        description: "{{ doc('baseline_subgroup') }}"
      - name: target
        description: "{{ doc('target') }}"
      - name: origin
        description: "{{ doc('origin') }}"
      - name: place
        description: "{{ doc('place') }}"
      - name: question
        description: "{{ doc('question') }}"
      - name: age_group
        description: "{{ doc('age_group') }}"
      - name: measure
        description: "{{ doc('measure') }}"
      - name: model
        description: As in the mart that reads the row.
      - name: component
        description: As in the mart that reads the row.
      - name: at_ages
        description: As in the mart that reads the row.
      - name: age_at
        description: "{{ doc('age_at') }}"
      - name: between_censuses
        description: "{{ doc('between_censuses') }}"
      - name: closing
        description: As in the mart that reads the row.
      - name: start_weights
        description: As in the mart that reads the row.
      - name: age
        description: "{{ doc('age') }}"
      - name: years_later
        description: As in the mart that reads the row.
      - name: ever_in_target
        description: As in the mart that reads the row.
      - name: estimate
        description: "{{ doc('estimate') }}"
      - name: persistence
        description: As in the mart that reads the row.
      - name: years
        description: As in the mart that reads the row.
      - name: arrival_age
        description: As in the mart that reads the row.
      - name: survivors
        description: As in the mart that reads the row.
      - name: person_years
        description: As in the mart that reads the row.
      - name: observed
        description: As in the mart that reads the row.
      - name: pooled
        description: As in the mart that reads the row.
      - name: conditioned
        description: As in the mart that reads the row.

  - name: int_judged_contrasts
    description: >-
      The rows of `contrasts` and of `retention_contrasts`.
