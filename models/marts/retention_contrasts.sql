select * exclude (origin) from {{ ref('int_judged_contrasts') }}
where origin = 'Inside target'
