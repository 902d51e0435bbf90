"""Numbers as text."""

import math
from typing import Any


def _is_missing(value: Any) -> bool:
    return value is None or math.isnan(value)


def decimals(estimate: float | None, error: float | None = None) -> int:
    """How many decimals to print: enough for one digit of the error, or two if it starts with 1.

    With no error it is two decimals, or enough for two digits of the estimate.
    """
    if error is not None and error > 1e-9:
        return max(-math.floor(math.log10(error / 2)), 0)
    if estimate is not None and abs(estimate) > 1e-6:
        return max(1 - math.floor(math.log10(abs(estimate))), 2)
    return 2


def number(value: Any, places: int | None = None, sign: str = "") -> str:
    """A dash for what is undefined, and no minus on a zero."""
    if _is_missing(value):
        return "–"
    places = decimals(value) if places is None else places
    return f"{round(value, places) + 0.0:{sign}.{places}f}".replace("-", "−")


def amount(value: Any, places: int) -> str:
    """As `number`, but a small positive value is shown as "<0.1" and not as "0.0"."""
    if not _is_missing(value) and value > 1e-9 and not round(value, places):
        return f"<{number(10.0**-places, places)}"
    return number(value, places)


def count(value: Any, error: Any = None, sign: str = "") -> str:
    """A large number, to the digits that its error supports, or else to three."""
    if _is_missing(value):
        return "–"
    rough = abs(value) / 50 if _is_missing(error) or error < 1e-9 else error
    digits = math.floor(math.log10(max(rough / 2, 1)))
    rounded = round(value, -digits)
    return f"{rounded:{sign},.0f}".replace("-", "−") if rounded else "0"
