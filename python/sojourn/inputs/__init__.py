"""From a study to the source tables that dbt starts from."""
