name: sojourn
profile: sojourn
require-dbt-version: ">=1.11.0"

test-paths: [tests/data]
clean-targets: [target]

flags:
  send_anonymous_usage_stats: false
  skip_nodes_if_on_run_start_fails: true

on-run-start: "{{ load_unselected_seeds() }}"

# Two databases are attached (see profiles/profiles.yml). `sojourn` is the results file and gets
# the marts alone. `scratch` gets everything before them, which may describe single persons.
seeds:
  sojourn:
    +database: scratch

models:
  sojourn:
    +database: sojourn
    +materialized: table
    staging:
      +database: scratch
      +materialized: scratch_view
    intermediate:
      +database: scratch
      +materialized: scratch_table
    marts:
      +contract:
        enforced: true
      +persist_docs:
        relation: true
        columns: true

data_tests:
  sojourn:
    +database: scratch
