{{ config(materialized='scratch_view') }}

select * from {{ ref('int_shares') }}
union all by name
select * from {{ ref('int_shrunk_shares') }}
