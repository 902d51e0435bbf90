with vintages as (
    select * from {{ ref('pums_vintages') }}
),

years as (
    select
        years.*,
        samples.file_name,
        samples.year,
        samples.first_year,
        min(samples.first_year) over (partition by years.file_id) as file_year,
        -- A year with enough records is judged by its own codes, since one-year files may have been
        -- stacked.
        years.records >= 500 as is_large,
        if(is_large, highest_relation, max(highest_relation) over same_file) as seen_relation,
        if(is_large, highest_schooling, max(highest_schooling) over same_file) as seen_schooling
    from {{ ref('int_pums_years') }} as years
    inner join {{ ref('int_samples') }} as samples
        on years.file_id = samples.file_id and coalesce(years.year_code, 0) = samples.year_code
    window same_file as (partition by years.file_id)
),

-- A file has the coding of its oldest year, or else the first that holds all its codes. The lists
-- of 2008 and 2009 are unconfirmed, so a file that starts before 2010 is judged by its codes alone.
candidates as (
    select
        years.*,
        vintages.* exclude (first_year),
        vintages.first_year as vintage,
        coalesce(lead(vintage) over by_vintage, 9999) as next_vintage,
        file_year < 2010 or file_year < next_vintage as is_possible,
        (file_year between vintage and next_vintage - 1)
        or (years.first_year between vintage and next_vintage - 1)
        or (recodes_earlier_years and year >= vintage) as is_expected
    from years
    cross join vintages
    window by_vintage as (partition by file_id, year_code, interview_year order by vintage)
),

chosen as (
    select
        file_id,
        file_name,
        year,
        coalesce(year_code, 0) as year_code,
        interview_year,
        unrelated,
        arg_min(candidates, vintage) filter (
            coalesce(seen_relation <= last_relationship, true)
            and (is_possible or (vintage >= 2008 and seen_relation < 20))
        ) as relations,
        arg_min(candidates, vintage) filter (
            coalesce(seen_schooling <= last_schooling, true) and is_possible
        ) as schooling,
        list(institution) filter (is_expected) as expected_institutions,
        list(last_schooling) filter (is_expected) as expected_schooling,
        any_value(seen_schooling) as seen_schooling
    from candidates
    group by all
)

select
    file_id,
    file_name,
    year,
    year_code,
    interview_year,
    relations.householder,
    relations.institution,
    schooling.grade_12,
    schooling.some_college,
    schooling.four_years_of_college,
    unrelated > 0 and not list_contains(expected_institutions, relations.institution)
        as contradicts_relations,
    seen_schooling is not null and not list_contains(expected_schooling, schooling.last_schooling)
        as contradicts_schooling
from chosen
