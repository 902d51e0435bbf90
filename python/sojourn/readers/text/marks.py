"""What statistical agencies write in place of a count, a place or an age."""

import re

BLANK = "blank"  # stands for an empty cell, in settings and in messages
# ..C, -, x, N, np, [c], (D), <5 and the like.
_SUPPRESSED = re.compile(
    r"[(\[]?(\.{0,3} ?[cdfnsuxz]|n\.?p\.?|low|blank|suppressed|confidential"
    r"|\.{2,}|[-–—−…:*]+|[<≤]=? ?\d\d?)[)\]]?"
)
_UNKNOWN = re.compile(
    r"n/?a|null|nan|unknown|unspecified|unidentifi\w+|missing|no answer|no response"
    r"|(.*\W)?not (stated|known|specified|reported|applicable|elsewhere included)\)?"
    r"|(.*\W)(unknown|unidentifiable)\)?|inadequately described"
)
_TOTAL = re.compile(
    r"((grand|sub)[ -]?)?tota(l|ls|le|al|ux)(\W.*)?|.*\Wtotal\)?|insgesamt|ensemble|_t|all"
    r"|all (ages|age groups|persons|people|sexes|genders|races|areas|places|regions|states"
    r"|provinces|origins|destinations|categories|years|groups)(\W.*)?|both sexes"
)


def is_suppressed(cell: str) -> bool:
    return bool(_SUPPRESSED.fullmatch(cell.lower()))


def is_unknown(cell: str) -> bool:
    return bool(_UNKNOWN.fullmatch(cell.lower()))


def is_total(cell: str) -> bool:
    return bool(_TOTAL.fullmatch(cell.lower()))
