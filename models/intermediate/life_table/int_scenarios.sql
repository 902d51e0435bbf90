with changed as (
    select
        *,
        [
            age for age in range(first_age, last_age, interval_years)
            if age <= to_age and age + interval_years > from_age
        ] as firsts
    from {{ source('input', 'given_scenarios') }}, {{ ref('int_study') }}
)

select
    name, leaving, arriving,
    -- Each interval changes by the part of it that is in the range of ages.
    map(firsts, [
        (least(age + interval_years, to_age + 1) - greatest(age, from_age)) / interval_years
        for age in firsts
    ]) as ages,
    places
from changed
