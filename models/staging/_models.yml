models:
  - name: stg_ipums
    config: {meta: {needs: records}}
    description: >-
      One row for each IPUMS person record, in IPUMS general codes. A variable that the file lacks
      is NULL.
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
        description: AGE.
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
      - name: sample_line_weight
        description: SLWT, or 0 off the sample line.

  - name: stg_pums
    config: {meta: {needs: records}}
    description: >-
      One row for each ACS PUMS person record, in the Bureau's codes. A variable that the file
      lacks is NULL.
    columns:
      - name: puma
        description: The PUMA of residence, if the study has areas.
      - name: migpuma
        description: A mover's previous migration PUMA, likewise.
      - name: file_id
        description: "{{ doc('file_id') }}"
      - name: year
        description: YEAR, which a user may have added.
      - name: own_columns
        description: "{{ doc('own_columns') }}"
      - name: replicate_weights
        description: "{{ doc('replicate_weights') }}"
      - name: person_number
        description: SPORDER.
      - name: person_weight
        description: PWGTP.
      - name: household_weight
        description: WGTP.
      - name: age
        description: AGEP.
      - name: sex
        description: SEX.
      - name: race_code
        description: RAC1P.
      - name: hispanic
        description: HISP.
      - name: education
        description: SCHL.
      - name: birthplace
        description: POBP.
      - name: citizenship
        description: CIT.
      - name: place_1
        description: MIGSP.
      - name: housing_type
        description: TYPEHUGQ.
      - name: state_code
        description: ST or STATE.
      - name: household_id
        description: SERIALNO as a number.
      - name: relation
        description: REL, RELP or RELSHIPP.
      - name: interview_year
        description: The year at the start of SERIALNO, or 0.

  - name: stg_flows
    description: One row for each row of the `flows` input.
    columns:
      - name: file_name
        description: "{{ doc('file_name') }}"
      - name: year
        description: "{{ doc('year') }}"
      - name: origin
        description: "{{ doc('origin') }}"
      - name: destination
        description: "{{ doc('destination') }}"
      - name: traits
        description: "{{ doc('traits') }}"
      - name: household_group
        description: "{{ doc('household_group') }}"
      - name: persons
        description: "{{ doc('persons') }}"
      - name: persons_as_read
        description: "`persons` before it is rounded to six decimals."
      - name: records
        description: "{{ doc('records') }}"
      - name: squared_weights
        description: "{{ doc('squared_weights') }}"
      - name: age
        description: First age of the group, counted as `flows_age` says; NULL if unknown.
      - name: age_years
        description: "{{ doc('age_years') }}"
      - name: is_suppressed
        description: Whether the file hides the count, which is then 0.

  - name: stg_transitions
    description: One row for each row of the `transitions` input.
    columns:
      - name: file_name
        description: "{{ doc('file_name') }}"
      - name: year
        description: "{{ doc('year') }}"
      - name: age
        description: Age at the start of the interval.
      - name: origin
        description: "{{ doc('origin') }}"
      - name: destination
        description: "{{ doc('destination') }}"
      - name: probability
        description: Probability of being in the destination at the end of the interval.

  - name: stg_own
    config: {meta: {needs: records}}
    description: One row for each record of a census that `columns` describes.
    columns:
      - name: moved
        description: The code that says whether the person moved, if `columns` names one.
      - name: file_id
        description: "{{ doc('file_id') }}"
      - name: year_code
        description: The record's own year, if it has one.
      - name: age_label
        description: Age or age group at the census, as it is written.
      - name: origin
        description: Code of the previous residence.
      - name: destination
        description: Code of the residence.
      - name: birthplace
        description: Code of the place of birth.
      - name: person_weight
        description: Person weight.
      - name: household_id
        description: Household number.
      - name: person_number
        description: Person number in the household.
      - name: own_columns
        description: The columns that are traits.
