exposures:
  - name: start_here
    label: Your queries and dashboards
    type: analysis
    description: The five tables to start from. The others hold detail, or what lies behind these.
    owner:
      name: Sojourn
    depends_on:
      - ref('sojourn', 'answers_by_age_group')
      - ref('sojourn', 'still_here')
      - ref('sojourn', 'answer_contrasts')
      - ref('sojourn', 'panel')
      - ref('sojourn', 'run_warnings')

  - name: report
    label: The report
    type: dashboard
    description: The page that `sojourn report` writes. It reads these tables and nothing else.
    owner:
      name: Sojourn
    depends_on:
      - ref('sojourn', 'answers_by_age_group')
      - ref('sojourn', 'ranks')
      - ref('sojourn', 'still_here')
      - ref('sojourn', 'arrivals')
      - ref('sojourn', 'birthplace_check')
      - ref('sojourn', 'contrasts')
      - ref('sojourn', 'decomposition')
      - ref('sojourn', 'first_arrival')
      - ref('sojourn', 'flows')
      - ref('sojourn', 'history_sensitivity')
      - ref('sojourn', 'mortality')
      - ref('sojourn', 'net_migration')
      - ref('sojourn', 'paper_comparison')
      - ref('sojourn', 'periods')
      - ref('sojourn', 'person_years')
      - ref('sojourn', 'scenario_effects')
      - ref('sojourn', 'place_parts')
      - ref('sojourn', 'places')
      - ref('sojourn', 'rescaled_flows')
      - ref('sojourn', 'residence_expectancy')
      - ref('sojourn', 'retention')
      - ref('sojourn', 'answer_contrasts')
      - ref('sojourn', 'answer_decomposition')
      - ref('sojourn', 'run_info')
      - ref('sojourn', 'run_warnings')
      - ref('sojourn', 'sample_audit')
      - ref('sojourn', 'sensitivity')
      - ref('sojourn', 'stay_measures')
      - ref('sojourn', 'subgroups')
      - ref('sojourn', 'transition_probabilities')
      - ref('sojourn', 'years_distribution')
