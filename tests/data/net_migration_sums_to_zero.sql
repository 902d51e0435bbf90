select
    year,
    subgroup,
    sum(net_migrants) as total
from {{ ref('net_migration') }}
group by all
having abs(total) > 1e-9 * sum(in_migrants)
