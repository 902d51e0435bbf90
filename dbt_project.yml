name: sojourn
profile: sojourn
require-dbt-version: [">=1.11.0", "<2.0.0"]

test-paths: [tests/data]
clean-targets: [target]

flags:
  send_anonymous_usage_stats: false
  skip_nodes_if_on_run_start_fails: true
  indirect_selection: cautious  # a partial build runs a test only if it builds all that the test reads

on-run-start: "{{ sojourn.prepare() }}"
on-run-end: "{{ sojourn.show_warnings(results) }}"

# The results database gets the marts alone. Everything before them, which may describe single
# persons, goes to `scratch`, a work file that the plugin attaches.
seeds:
  sojourn:
    +database: scratch
    +full_refresh: true  # or dbt would keep the columns that a seed had in an earlier run

models:
  sojourn:
    +materialized: table
    staging:
      +database: scratch
      +materialized: scratch_view
    intermediate:
      +database: scratch
      +materialized: scratch_table  # dbt ignores this for a Python model, whose YAML repeats it
    marts:
      +persist_docs:
        relation: true
        columns: true

data_tests:
  sojourn:
    +database: scratch
