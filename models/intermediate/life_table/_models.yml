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

  - name: int_expectancies
    description: >-
      The life tables and their replicates: one row for each expectancy at each starting age.
    columns:
      - name: perspective
        description: "{{ doc('perspective') }}"
      - name: year
        description: "{{ doc('table_year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: age
        description: "{{ doc('start_age') }}"
      - name: is_first_age
        description: Whether `age` is the first age of its life table, the headline age.
      - name: target
        description: "{{ doc('target') }}"
      - name: origin
        description: "{{ doc('start_origin') }}"
      - name: place
        description: The place that the years are lived in; NULL on the row of a measure.
      - name: measure
        description: "{{ doc('measure') }}"
      - name: estimate
        description: The value that the observed probabilities give; NULL where it is undefined.
      - name: standard_error
        description: "{{ doc('standard_error') }}"
      - name: lower
        description: "{{ doc('lower') }}"
      - name: upper
        description: "{{ doc('upper') }}"
      - name: draws
        description: The replicates, at the first age and for `Outside target` only.

  - name: int_survivors
    description: "The life tables run forward: the rows of `life_table`."
    columns:
      - name: perspective
        description: "{{ doc('perspective') }}"
      - name: year
        description: "{{ doc('table_year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: target
        description: "{{ doc('target') }}"
      - name: origin
        description: "{{ doc('start_origin') }}"
      - name: age
        description: Exact age.
      - name: ever_in_target
        description: >-
          Whether these people have been counted in the target at this age or an earlier one.
      - name: place
        description: "{{ doc('place') }}"
      - name: survivors
        description: People in this state at exact `age`, of 100,000 starters.
      - name: person_years
        description: >-
          Years lived in this state in the interval from `age`; at the last age, the closing years.
