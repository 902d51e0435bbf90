models:
  - name: int_audit
    config: {meta: {needs: records}}
    description: One row for each file, year, sample and step, with what the checks need to know.
    columns:
      - name: file_id
        data_type: integer
        description: "{{ doc('file_id') }}"
      - name: file_name
        data_type: varchar
        description: "{{ doc('file_name') }}"
      - name: year
        data_type: integer
        description: "{{ doc('year') }}"
      - name: sample
        data_type: integer
        description: "{{ doc('sample') }}"
      - name: step
        data_type: varchar
        description: "{{ doc('step') }}"
      - name: records
        data_type: hugeint
        description: "{{ doc('records') }}"
      - name: persons
        data_type: decimal(38,6)
        description: "{{ doc('persons') }}"
      - name: bad_weights
        data_type: hugeint
        description: Records whose weight is negative, missing or absurd.
      - name: bad_replicate_weights
        data_type: hugeint
        description: Kept records that lack a replicate weight.
      - name: records_in_no_group
        data_type: hugeint
        description: Records with no household group.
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
      - name: is_used
        data_type: boolean
        description: Whether the sample takes part in the study.

  - name: int_problems
    description: >-
      One row for each warning and note. Building it fails if there is an error or a question.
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

  - name: int_repeated_records
    config: {meta: {needs: records}}
    description: One row for each year and pair of files in which the same person appears twice.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: file_name
        description: "{{ doc('file_name') }}"
      - name: other_file
        description: The file that has the copy.
      - name: has_sample_code
        description: Whether samples can be told apart in the file.

  - name: int_sample_problems
    config: {meta: {needs: records}}
    description: One row for each problem found in the samples that the extract holds.
    columns: &findings
      - name: message_id
        description: "{{ doc('message_id') }}"
      - name: facts
        description: "{{ doc('facts') }}"

  - name: int_coverage_problems
    description: One row for each problem found in the weights, states and ages of the records.
    columns: *findings

  - name: int_overlap_problems
    config: {meta: {needs: records}}
    description: One row for each problem found in files and samples that may cover the same people.
    columns: *findings

  - name: int_flow_problems
    description: One row for each problem found in the `flows` input.
    columns: *findings

  - name: int_transition_problems
    config: {meta: {needs: transitions}}
    description: One row for each problem found in the `transitions` input.
    columns: *findings

  - name: int_selection_problems
    description: One row for each problem found in inputs cut down by age or migration status.
    columns: *findings

  - name: int_mortality_problems
    description: One row for each problem found in fitting life tables to the study.
    columns: *findings

  - name: int_margin_problems
    config: {meta: {needs: margins}}
    description: One row for each problem found in fitting the flows to published totals.
    columns: *findings

  - name: int_estimate_problems
    description: One row for each problem found in the cohorts, and what the results stand for.
    columns: *findings

  - name: int_thinness_problems
    description: One row for each problem found in cells and streams with few records.
    columns: *findings

  - name: int_filter_problems
    description: Checks on whom and which years the settings select.

  - name: int_facts
    description: The facts of the run, with those that only the data settle.
    columns:
      - name: key
        description: Name of the fact.
      - name: value
        description: The fact as text.

  - name: int_description
    config: {materialized: scratch_table}
    description: One row.
    columns:
      - name: description
        description: What was estimated, in one sentence.

  - name: int_return_problems
    description: Chains that cannot have as much return migration as the study assumes.

  - name: int_label_problems
    config: {meta: {needs: records}}
    description: Value labels that contradict their codes, as after pandas or R has renumbered them.

  - name: int_separation_problems
    description: Places that exchange movers with each other and with none of the rest.

  - name: int_area_problems
    config: {meta: {needs: areas}}
    description: Records and crosswalks that do not describe the same migration PUMAs.

  - name: int_stream_problems
    description: Whether the streams are too thin for return migration without shrinking.

  - name: int_reliability_problems
    description: The answers at the first age that are marked unreliable.

  - name: int_understood
    description: >-
      What the input was taken to mean, as `sojourn check` prints it, so that a misreading shows at
      a glance.
    columns:
      - name: line
        description: One line of text. They are in order.

  - name: int_abroad_problems
    description: >-
      Rates of emigration that fit no one or leave someone out, and foreign-born groups with none.

  - name: int_scenario_problems
    config: {meta: {needs: scenarios}}
    description: Scenarios that change no age, or that push a chance past 1.
