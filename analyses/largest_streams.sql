-- The five largest streams of each census, over all ages.
select
    year,
    origin,
    destination,
    sum(persons) as migrants
from {{ ref('flows') }}
where subgroup = 'all' and origin != destination
group by year, origin, destination
qualify rank() over (partition by year order by migrants desc) <= 5
order by year asc, migrants desc
