"""The rows of `int_details`: all that is worked from the observed probabilities alone."""

from collections.abc import Iterator

import pyarrow as pa

from sojourn.steps.contrasts import PAIR
from sojourn.steps.decomposition import decomposition
from sojourn.steps.distributions import distributions
from sojourn.steps.history import birthplace_shares, history
from sojourn.steps.inputs import Inputs
from sojourn.steps.ranges import ranges
from sojourn.steps.reasons import reasons
from sojourn.steps.rows import TEXT, Block, streamed
from sojourn.steps.sensitivity import sensitivity
from sojourn.steps.survivors import survivors
from sojourn.study.settings import OPEN_CHOICES

_LABELS = "kind target origin place question age_group measure model component at_ages"
_NUMBERS = (
    "estimate persistence years arrival_age survivors person_years observed pooled conditioned"
)
COLUMNS = PAIR | dict.fromkeys([*_LABELS.split(), *OPEN_CHOICES], TEXT)
COLUMNS |= {"age": pa.int32(), "years_later": pa.int32(), "ever_in_target": pa.bool_()}
COLUMNS |= dict.fromkeys(_NUMBERS.split(), pa.float64())
KINDS = [ranges, reasons, history, birthplace_shares, survivors, distributions, decomposition]
KINDS += [sensitivity]


@streamed(COLUMNS)
def details(inputs: Inputs) -> Iterator[Block]:
    """A row's `kind` is the name of the function that made it. They share each shrunk census."""
    for make in KINDS:
        for block in make(inputs):
            yield block._replace(constants={**block.constants, "kind": make.__name__})
