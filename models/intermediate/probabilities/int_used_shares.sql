{{ config(materialized='ephemeral') }}

select * from {{ optional('int_shares') }}
union all by name
select * from {{ optional('int_shrunk_shares') }}
