"""The rows of `sensitivity`: the headline measures under every combination of the open choices."""

from collections.abc import Iterator
from itertools import product

from sojourn.core.life_table import Outlook
from sojourn.core.measures import headline_measures
from sojourn.steps.backward import first_outlook
from sojourn.steps.inputs import Inputs
from sojourn.steps.rows import Block, of_measures
from sojourn.study.settings import OPEN_CHOICES


def sensitivity(inputs: Inputs) -> Iterator[Block]:
    if "sensitivity" not in inputs.study.extras:
        return
    outlooks: dict[tuple[object, ...], Outlook] = {}
    for values in product(*(getattr(inputs.study, f"{name}_choices") for name in OPEN_CHOICES)):
        choices = dict(zip(OPEN_CHOICES, values, strict=True))
        for table in inputs.life_tables(None, **choices):
            # Most choices leave a table's probabilities as they were.
            pooled = table.pooled
            same = (
                pooled.age_at,
                pooled.subgroup,
                pooled.is_closed,
                *table.targets,
                *pooled.intervals,
            )
            if same not in outlooks:
                outlooks[same] = first_outlook(table)
            measures = headline_measures(outlooks[same], table.starters())
            yield of_measures(table, choices, measures)
