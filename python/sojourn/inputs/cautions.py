"""Warnings about settings that are allowed, but would mislead.

These are not in SQL, which cannot tell a setting that the user wrote from a default, and does not
see a `where` on a column that only some files have.
"""

from collections.abc import Iterator

from sojourn.errors import Note, listed
from sojourn.study.settings import SCHOOLING_ENDS, Study


def cautions(study: Study) -> Iterator[Note]:
    if names := [name for name in study.unused if name in study.given]:
        yield Note("unused_settings", input_kind=study.input_kind, names=listed(names))
    if study.model == "markov" and study.back is not None:
        yield Note("back_without_model")
    if study.has_own_columns and "race" in study.given and study.race != "all" and not study.where:
        yield Note("race_is_no_filter", race=study.race)
    if study.is_by_education and study.first_age < SCHOOLING_ENDS:
        yield Note("education_too_young", study_name=study.name, first_age=study.first_age)
    elif study.is_by_education and "first_age" not in study.given:
        yield Note("education_from_25")
