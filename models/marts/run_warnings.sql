select
    kind,
    message
from {{ ref('int_problems') }}
order by kind != 'synthetic', kind, message
