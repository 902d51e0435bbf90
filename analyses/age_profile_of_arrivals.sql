-- The probability of moving into the target at each age, averaged over the origins outside it.
select
    destinations.target,
    moves.year,
    moves.age,
    sum(moves.probability) / count(distinct moves.origin) as probability
from {{ ref('transition_probabilities') }} as moves
inner join {{ ref('places') }} as origins on moves.origin = origins.place
inner join {{ ref('places') }} as destinations on moves.destination = destinations.place
where moves.subgroup = 'all' and coalesce(origins.target, '') != destinations.target
group by all
order by all
