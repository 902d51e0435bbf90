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

  - name: int_contrasts
    description: The rows of `contrasts` and of `retention_contrasts`.
    columns:
      - name: origin
        description: Either `Outside target` or `Inside target`.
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
      lives. No one can be seen to arrive or stay there, so its estimates are NULL.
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

  - name: int_life_tables
    description: >-
      Runs the life tables and their replicates, and saves the tables of the source `computed`. It
      has one row for each of those.
    columns:
      - name: table_name
        description: The table of the source `computed`.
      - name: row_count
        description: How many rows it has.

  - name: int_answers
    description: The years in the target for each of the three questions.
    columns:
      - name: perspective
        description: "{{ doc('perspective') }}"
      - name: year
        description: "{{ doc('year') }}"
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
      - name: is_reliable
        description: "{{ doc('is_reliable') }}"
      - name: is_first_age
        description: Whether this is the life table's first age.
      - name: question
        description: >-
          `arrivals`, `residents` or `outsiders`.
