-- Net migration as a percentage of all moves in and out: 100 if they all go one way.
select
    place,
    year,
    net_migrants,
    100 * net_migrants / nullif(in_migrants + out_migrants, 0) as effectiveness
from {{ ref('net_migration') }}
where subgroup = 'all'
order by all
