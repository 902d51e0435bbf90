-- It does not read retention, since a user's own table may have that name.
with sides as (
    select * from {{ with_reliability('retained') }}
    where is_first_age and origin = 'Inside target'
),

{{ contrasts_of_sides() }}
