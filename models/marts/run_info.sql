with notes as (
    select
        kind, count(*) as notes,
        array_to_string(list(message order by gravity asc, size desc, message asc)[:8], ' ')
            as shown
    from (
        select distinct kind, gravity, size, message from {{ ref('int_checked') }}
        where severity = 'note'
    ) as noted
    group by kind
)

select key, value from {{ ref('int_facts') }}
union all
select 'description', description from {{ ref('int_description') }}
union all
select 'note_' || kind, shown || if(notes > 8, ' And ' || (notes - 8) || ' more like these.', '')
from notes
order by key
