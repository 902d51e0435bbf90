{% set columns = ['estimate', 'standard_error', 'lower', 'upper'] %}
{% set of_goal = "goal_kind = 'target' or estimate = 0" %}

with estimates as (
    select
        * exclude (detail),
        detail as age_group,
        if(kind = 'place_years', 'place', 'target') as goal_kind,
        (measure = 'years_remaining' or years_later = 0) is not true
        and age < (select last_age from {{ ref('int_study') }}) as rests_on_moves
    from {{ ref('int_estimates') }}
    where kind not in ('draws', 'alive', 'scenario', 'person_years')
),

movers as (
    select * rename (kind as goal_kind, goal as target) from {{ ref('int_movers') }}
)

-- Where no record makes the moves that matter, every replicate agrees. That is want of data and not
-- certainty, so the standard error is withheld, and so is an interval that has no width.
select
    known.* exclude (goal_kind, rests_on_moves, standard_error, lower, upper),
    if(rests_on_moves and standard_error < 1e-9, null, standard_error) as standard_error,
    if(rests_on_moves and upper - lower < 1e-9, null, lower) as lower,
    if(rests_on_moves and upper - lower < 1e-9, null, upper) as upper,
    case
        -- Weighted persons may stand for very few records.
        when not study.has_records or not movers.has_records then null
        when not rests_on_moves then estimate is not null
        when (age <= movers.last_reliable_age and estimate is not null) is not true then false
        when standard_error not between 1e-9 and 0.3 * estimate then false
        when upper - lower > 1.2 * estimate then false
        else true
    end as is_reliable,
    if(rests_on_moves and standard_error < 1e-9, null, standard_error)
    / if(uncertainty = 'replicate_weights', null, sqrt(replicates)) as monte_carlo_error
-- Those who start in a place with no residents spend some time there, and the places must add up.
from {{ unless_vacant('estimates', columns, of_goal=of_goal) }} as known
left join movers using (perspective, year, subgroup, goal_kind, origin, target)
cross join {{ ref('int_study') }} as study
