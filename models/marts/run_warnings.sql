with warnings as (
    select gravity, kind, message from {{ ref('int_problems') }}
    union all
    select gravity, kind, message from {{ worded(ref('int_return_problems')) }}
)

select kind, message from warnings
order by min(gravity) over (partition by kind), gravity, message
