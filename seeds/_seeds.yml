seeds:
  - name: states
    description: The 50 states and DC, with their census divisions and regions.
    config:
      column_types:
        state_code: integer
        postal_code: varchar
        state: varchar
        division: varchar
        region: varchar
        state_group: integer
        latitude: double
        longitude: double
        population: integer
    columns:
      - name: state_code
        description: FIPS code.
      - name: postal_code
        description: Two-letter code.
      - name: state
        description: Name.
      - name: division
        description: Census division.
      - name: region
        description: Census region.
      - name: state_group
        description: IPUMS code of the group that some samples report in place of the state.
      - name: latitude
        description: Of the Census Bureau's 2020 centre of population.
      - name: longitude
        description: Likewise; negative in the west.
      - name: population
        description: Residents at the 2020 census.

  - name: races
    description: Race codes of each source, under the names that the `race` setting takes.
    config:
      column_types:
        source: varchar
        race_code: integer
        race: varchar
    columns:
      - name: source
        description: "`ipums` (RACE) or `pums` (RAC1P)."
      - name: race_code
        description: The source's code.
      - name: race
        description: Name.

  - name: nchs_life_tables
    description: >-
      US life tables of the National Center for Health Statistics. After 2017, those of a race are
      for its non-Hispanic members. The 1970 Black female table is really the non-white one.
      scripts/build_life_table_seed.py regenerates it.
    config:
      column_types:
        year: integer
        race: varchar
        sex: varchar
        age: integer
        qx: double
    columns:
      - name: year
        description: Year; up to 2000, the middle of three pooled years.
      - name: race
        description: >-
          `all`, `black` or `white`; `hispanic` from 2006; `asian_pacific` (Asian persons alone) and
          `american_indian` from 2019.
      - name: sex
        description: >-
          `male`, `female` or `both`. Up to 2014, `both` of all, Black and White persons is combined
          through lx at 105 boys to 100 girls; otherwise it is NCHS's own.
      - name: age
        description: Single year of age.
      - name: qx
        description: Probability of dying within the year.

  - name: nchs_state_ratios
    description: >-
      Each state's mortality as a multiple of the nation's, from the National Center for Health
      Statistics' life tables of 2022. scripts/build_life_table_seed.py regenerates it.
    config:
      column_types:
        postal_code: varchar
        sex: varchar
        age: integer
        ratio: double
    columns:
      - name: postal_code
        description: The state's two-letter code.
      - name: sex
        description: "`male` or `female`."
      - name: age
        description: First age of a five-year group. The last, 95, serves all older ages.
      - name: ratio
        description: The sum of the state's hazards, -ln(1 - qx), over the sum of the nation's.

  - name: published_estimates
    description: >-
      Tables 1 and 2 of DeWaard, Curtis and Fuguitt (2014) and (2016). The second panel that 2014
      Table 2 labels South is entered as outside it.
    config:
      column_types:
        paper: varchar
        paper_table: integer
        perspective: varchar
        year: integer
        subgroup: varchar
        age: integer
        measure: varchar
        published: double
        published_error: double
    columns:
      - name: paper
        description: "`paper-2014` or `paper-2016`."
      - name: paper_table
        description: Number of the table in the paper.
      - name: perspective
        description: "{{ doc('perspective') }}"
      - name: year
        description: "{{ doc('table_year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: age
        description: "{{ doc('start_age') }}"
      - name: measure
        description: "{{ doc('measure') }}"
      - name: published
        description: The value that the paper prints.
      - name: published_error
        description: >-
          The error that the paper prints: a standard error (2016) or the figure after ± (2014).

  - name: ipums_samples
    description: >-
      The IPUMS samples that cannot be used, or whose DATANUM is not the end of their SAMPLE code.
    config:
      column_types:
        sample: integer
        data_set: integer
        name: varchar
        flaw: varchar
    columns:
      - name: sample
        description: SAMPLE.
      - name: data_set
        description: DATANUM.
      - name: name
        description: Name.
      - name: flaw
        description: Why it cannot be used; NULL if it can.

  - name: pums_vintages
    description: >-
      One row for each coding of the Census Bureau's ACS person files. A year in which the Bureau
      renames or renumbers a variable is a new row.
    config:
      column_types:
        first_year: integer
        recodes_earlier_years: boolean
        state: varchar
        origin: varchar
        birthplace: varchar
        relationship: varchar
        householder: integer
        institution: integer
        last_relationship: integer
        grade_12: integer
        some_college: integer
        four_years_of_college: integer
        last_schooling: integer
    columns:
      - name: first_year
        description: The first survey year of the vintage, which lasts until the next row's.
      - name: state
        description: The names of the state of residence.
      - name: origin
        description: The names of the state or country a year ago.
      - name: birthplace
        description: The names of the place of birth.
      - name: relationship
        description: The names of the relationship to the householder.
      - name: householder
        description: The householder's relationship code.
      - name: institution
        description: The relationship code of people in institutions.
      - name: last_relationship
        description: The highest relationship code.
      - name: grade_12
        description: The lowest SCHL of grade 12, which as in IPUMS need not mean a diploma.
      - name: some_college
        description: The lowest SCHL of a year of college.
      - name: four_years_of_college
        description: The SCHL of a bachelor's degree.
      - name: last_schooling
        description: The highest SCHL.
      - name: recodes_earlier_years
        description: >-
          Whether a multi-year file that ends in this vintage has its codes throughout. Otherwise it
          has those of its oldest year.

  - name: messages
    description: >-
      Every question, warning and note, and every error about what the data hold. Errors come in the
      order of their causes, and warnings with the gravest first.
    config:
      column_types:
        {message_id: varchar, severity: varchar, kind: varchar, wording: varchar, for_readers: varchar}
    columns:
      - name: message_id
        description: "{{ doc('message_id') }}"
      - name: severity
        description: "{{ doc('severity') }}"
      - name: kind
        description: "{{ doc('kind') }}"
      - name: wording
        description: The text, with the name of each fact in braces.
      - name: for_readers
        description: >-
          The warning in plain words for a reader of the results, with no setting's name. NULL if it
          matters only to whoever runs the study.

  - name: measure_definitions
    description: Every measure, in words.
    config:
      column_types:
        measure: varchar
        label: varchar
        definition: varchar
        unit: varchar
    columns:
      - name: measure
        description: The name that the other tables use.
      - name: label
        description: A short name for a chart.
      - name: definition
        description: What it is.
      - name: unit
        description: What it is counted in.

  - name: shared_migpumas
    description: One row for each code that the Census Bureau at first gave to two migration PUMAs.
    config:
      column_types:
        {state_code: integer, code: integer, later_code: integer, last_year: integer, areas: varchar}
    columns:
      - name: state_code
        description: "{{ doc('state_code') }}"
      - name: code
        description: The code that both had.
      - name: later_code
        description: The code that the second was given later.
      - name: last_year
        description: The last ACS in which they shared it.
      - name: areas
        description: The two areas, in words.

  - name: puma_vintages
    description: Which years of the ACS have the PUMAs and migration PUMAs of each census.
    config:
      column_types:
        decade: integer
        first_year: integer
        last_year: integer
        recoded_from: integer
    columns:
      - name: decade
        description: The census.
      - name: first_year
        description: The first year of interviews with these areas.
      - name: last_year
        description: The last.
      - name: recoded_from
        description: >-
          Five-year files that end in this year or later have these areas for all their years.

  - name: survey_flaws
    description: Years of the ACS that the Census Bureau has warned against.
    config:
      column_types:
        flaw: varchar
        first_year: integer
        last_year: integer
        state_code: integer
        is_in_pooled_files: boolean
        fault: varchar
    columns:
      - name: flaw
        description: The key of its message.
      - name: first_year
        description: The first year of interviews that have it.
      - name: last_year
        description: The last.
      - name: state_code
        description: The state that it concerns, if only one.
      - name: is_in_pooled_files
        description: Whether the five-year files have it too.
      - name: fault
        description: What the survey did to the state, in the warning's words.

  - name: counties
    description: The Census Bureau's names of counties, for crosswalks that give only codes.
    config:
      column_types:
        state_code: integer
        county_code: integer
        county: varchar
        is_principal: boolean
    columns:
      - name: state_code
        description: The state's FIPS code.
      - name: county_code
        description: The county's, within the state.
      - name: county
        description: Name.
      - name: is_principal
        description: >-
          True if it holds the first city of a metro area that has several central counties. It is
          model-labelled, and given only where the choice matters.

  - name: usual_labels
    description: Enough of IPUMS's and the Bureau's value labels to show that a variable was renumbered.
    config:
      column_types:
        variables: varchar
        wording: varchar
        usual: integer
    columns:
      - name: variables
        description: A regular expression for the names of the variable.
      - name: wording
        description: A regular expression for a label, in lower case.
      - name: usual
        description: Its code; for a detailed variable, the general code.
