# State codes used here: 13 Georgia, 17 Illinois, 36 New York.
unit_tests:
  - name: a_tally_never_mixes_ages_or_weights_that_a_rule_tells_apart
    model: int_ipums_tallies
    overrides:
      macros: {sojourn.studied_race_codes: [2], studied_race_codes: [2]}
    given:
      - input: ref('stg_ipums')
        format: csv
        rows: |
          race_code,age,person_weight
          1,0,10
          1,1,10
          1,4,10
          1,5,10
          6,90,0.5
          1,30,-10
          1,30,
          1,999,10
          2,30,10
      - {input: ref('stg_settings'), rows: [{unit: person}]}
      - {input: ref('races'), rows: []}
    expect:
      format: csv
      rows: |
        is_studied_race,youngest,oldest,records,total_weight
        false,0,0,1,10
        false,1,4,2,20
        false,5,90,2,10.5
        false,30,30,1,-10
        false,30,30,1,
        false,999,999,1,10
        true,,,1,

  - name: in_1970_only_the_status_tells_stayers_from_unreported_moves
    model: int_ipums_persons
    given:
      - input: ref('int_ipums_rows')
        format: csv
        rows: |
          file_id,year_code,sample_code,person_number,state_code,status_5,place_5
          0,1970,197002,1,13,1,0
          0,1970,197002,2,13,2,0
          0,1970,197002,3,13,8,0
          0,1970,197002,4,13,3,36
          0,1970,197002,5,13,4,453
          0,1970,197002,6,13,3,99
          1,1970,197002,7,13,,0
      - input: ref('int_samples')
        format: csv
        rows: |
          file_id,year_code,sample_code,year,interval_years,has_status
          0,1970,197002,1970,5,true
          1,1970,197002,1970,5,false
      - {input: ref('races'), rows: []}
    expect:
      format: csv
      rows: |
        person_number,origin_code,was_abroad,weight_factor
        1,13,false,1
        2,13,false,1
        3,,false,1
        4,36,false,1
        5,,true,1
        6,,false,1
        7,13,false,1

  - name: in_1980_the_coded_half_counts_double_with_or_without_migsamp
    model: int_ipums_persons
    given:
      - input: ref('int_ipums_rows')
        format: csv
        rows: |
          file_id,year_code,sample_code,person_number,state_code,status_5,place_5,migration_sample
          0,1980,198001,1,13,1,990,2
          0,1980,198001,2,13,2,13,2
          0,1980,198001,3,13,3,17,2
          0,1980,198001,4,13,0,0,1
          0,1980,198001,5,13,3,17,
          0,1980,198001,6,13,0,0,
      - input: ref('int_samples')
        rows:
          - {file_id: 0, year_code: 1980, sample_code: 198001, year: 1980, interval_years: 5, has_status: true}
      - {input: ref('races'), rows: []}
    expect:
      format: csv
      rows: |
        person_number,origin_code,weight_factor
        1,13,2
        2,13,2
        3,17,2
        4,,0
        5,17,2
        6,,0

  - name: in_1990_and_2000_zero_is_the_same_house
    model: int_ipums_persons
    given:
      - input: ref('int_ipums_rows')
        format: csv
        rows: |
          file_id,year_code,sample_code,person_number,state_code,status_5,place_5,age
          0,1990,199001,1,13,1,0,30
          0,1990,199001,2,13,2,13,30
          0,1990,199001,3,13,3,61,30
          0,2000,200001,4,13,1,0,999
          0,2000,200001,5,13,4,110,30
          0,2000,200001,6,13,9,999,30
      - input: ref('int_samples')
        format: csv
        rows: |
          file_id,year_code,sample_code,year,interval_years,has_status
          0,1990,199001,1990,5,true
          0,2000,200001,2000,5,true
      - {input: ref('races'), rows: []}
    expect:
      format: csv
      rows: |
        person_number,origin_code,was_abroad,in_same_house,age
        1,13,false,true,30
        2,13,false,false,30
        3,61,false,false,30
        4,13,false,true,
        5,,true,false,30
        6,,false,false,30

  - name: the_acs_in_ipums_uses_the_one_year_variables
    model: int_ipums_persons
    given:
      - input: ref('int_ipums_rows')
        format: csv
        rows: |
          file_id,year_code,sample_code,person_number,state_code,status_1,place_1,place_5,race_code,birth_code,relation_code
          0,2022,202201,1,13,1,0,36,2,13,1
          0,2022,202201,2,13,3,17,36,1,260,2
          0,2022,202201,3,13,3,988,36,2,99,3
      - input: ref('int_samples')
        rows:
          - {file_id: 0, year_code: 2022, sample_code: 202201, year: 2022, interval_years: 1, has_status: true}
      - input: ref('races')
        rows:
          - {source: ipums, race_code: 1, race: white}
          - {source: ipums, race_code: 2, race: black}
    expect:
      format: csv
      rows: |
        person_number,origin_code,race,is_born_in_us,birth_code,is_householder
        1,13,black,true,13,true
        2,17,white,false,260,false
        3,,black,true,99,false

  - name: pums_codes_of_every_vintage_map_onto_the_input_layer
    model: int_pums_persons
    given:
      - input: ref('stg_pums')
        format: csv
        rows: |
          file_id,interview_year,person_number,state_code,place_1,birthplace,citizenship,relation,housing_type
          0,2019,1,13,,36,1,20,
          0,2019,2,13,17,72,2,37,
          0,2018,3,13,72,303,5,16,
          0,2018,4,13,303,,1,,2
          0,2018,5,13,13,,3,0,
          0,2019,6,13,888,36,1,21,
          0,2018,7,13,-9,36,1,13,
      - input: ref('int_pums_codings')
        rows:
          - {file_id: 0, year_code: 0, interview_year: 2018, householder: 0, institution: 16}
          - {file_id: 0, year_code: 0, interview_year: 2019, householder: 20, institution: 37}
      - input: ref('int_samples')
        rows:
          - {file_id: 0, year_code: 0, year: 2024}
      - {input: ref('races'), rows: []}
    expect:
      format: csv
      rows: |
        person_number,origin_code,was_abroad,is_born_in_us,is_in_institution,is_householder
        1,13,false,true,false,true
        2,17,false,false,true,false
        3,,true,false,true,false
        4,,true,true,true,
        5,13,false,false,false,true
        6,,false,true,false,false
        7,,false,true,false,false

  - name: each_record_is_kept_or_dropped_for_its_first_reason
    model: int_population
    given:
      - input: ref('int_persons')
        format: csv
        rows: |
          person_number,is_chosen,is_asked,age,weight_factor,state_code,race,is_born_in_us,birth_code,is_in_institution,was_abroad,origin_code,person_weight
          1,true,true,30,2,13,black,true,13,false,false,36,20
          2,true,true,30,1,13,black,true,99,false,false,13,20
          3,true,true,4,0,13,black,true,36,false,false,,20
          4,true,true,30,0,13,black,true,36,false,false,,20
          5,true,true,30,1,99,black,true,36,false,false,36,20
          6,true,true,30,1,13,white,false,260,false,false,36,20
          7,true,true,30,1,13,black,false,260,false,false,36,20
          8,true,true,30,1,13,black,true,36,true,false,36,20
          9,true,true,30,1,13,black,true,36,false,true,,20
          10,true,true,30,1,13,black,true,36,false,false,,20
      - input: ref('int_settings')
        rows:
          - {interval_years: 5, race: black, born_in_us: true, institutions: exclude, unit: person}
      - input: ref('int_state_places')
        rows:
          - {state_code: 13, place: South}
          - {state_code: 36, place: Northeast}
      - input: ref('int_place_names')
        rows:
          - {place_id: 0, place: Northeast}
          - {place_id: 1, place: South}
    expect:
      format: csv
      rows: |
        person_number,step,weight,birthplace
        1,kept,40,South
        2,kept,20,
        3,younger than the interval,20,Northeast
        4,migration not coded (1980),0,Northeast
        5,current place unidentified,20,Northeast
        6,other race,20,abroad
        7,not born in the US,20,abroad
        8,in an institution,20,Northeast
        9,was abroad or in a territory,20,Northeast
        10,origin unknown,20,Northeast
