-- The reader counts records as it decodes them, apart from any SQL.
select value as records_read
from {{ ref('run_info') }}
where
    key = 'records_read'
    and value is distinct from (select sum(records)::varchar from {{ ref('sample_audit') }})
