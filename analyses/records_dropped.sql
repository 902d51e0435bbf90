-- What became of the records read, as a percentage of each year's.
select
    year,
    step,
    records,
    100 * records / sum(records) over (partition by year) as percent_of_records
from {{ ref('sample_audit') }}
order by year asc, records desc
