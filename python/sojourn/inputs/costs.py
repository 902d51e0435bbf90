"""How much a study works out: its extra tables, its replicates and its optional models."""

from typing import Any

from sojourn.errors import InputError
from sojourn.readers import limits
from sojourn.readers.extracts.variables import REPLICATE_WEIGHTS
from sojourn.study.settings import EXTRAS, FEW_PLACES, HOUSEHOLD_GROUPS, Study

MANY_PLACES = 130
# Into how many parts each design-based method splits the sample.
PARTS = {"household_bootstrap": HOUSEHOLD_GROUPS, "replicate_weights": REPLICATE_WEIGHTS}


def extras(study: Study, place_count: int) -> list[str]:
    """With few places, `history` is built whatever `extras` says."""
    is_small = place_count <= FEW_PLACES
    if "all" in (study.extras or ()) or (study.extras is None and is_small):
        return list(EXTRAS)
    is_cheap = is_small or (not study.is_each_a_target and place_count <= MANY_PLACES)
    unasked = {"life_table": is_cheap, "history": is_small}
    # Under return migration its cost grows as the cube of the places that are targets.
    is_vast = study.is_each_a_target and study.model != "markov" and place_count > MANY_PLACES
    unasked["still_here"] = not is_vast
    unasked["person_years"] = is_cheap and study.extras is None
    return [name for name in EXTRAS if name in (study.extras or ()) or unasked.get(name)]


def is_coarse(study: Study, place_count: int) -> bool:
    """Whether the replicates follow each target against all the other places together."""
    return study.model == "return_migration" and place_count > FEW_PLACES


def replicates(study: Study, uncertainty: str, place_count: int) -> int:
    if uncertainty in ("none", "replicate_weights"):
        return PARTS.get(uncertainty, 0)
    cells = 4 if is_coarse(study, place_count) else place_count**2
    most = min(limits.REPLICATE_CELLS // cells, limits.REPLICATES)
    if "replicates" not in study.given:
        return min(study.replicates, most)
    if not 2 <= study.replicates <= most:
        raise InputError(
            study.name,
            f"replicates cannot be {study.replicates}",
            f"With {place_count} places give from 2 to {most}, the limit, or set uncertainty: none",
        )
    return study.replicates


def needs(study: Study, settings: dict[str, Any]) -> list[str]:
    """A model whose `meta.needs` is not among these is left out, and such a mart is left empty."""
    has_pasts = study.model == "markov" or "history" in settings["extras"]
    is_needed = {
        "records": study.input_kind == "extract",
        "transitions": study.transitions,
        "areas": study.has_areas,
        "margins": study.margins,
        "scenarios": study.scenarios,
        "smoothing": study.smoothing != "none",
        "emigration": settings["has_emigration"],
        "shrunk": settings["is_shrunk"],
        "observed": not settings["is_shrunk"],
        "parts": settings["parts"],
        "uncertainty": settings["replicates"],
        "each": study.is_each_a_target,
        "paper": settings["compared_paper"],
        "pasts": has_pasts,
        "birthplace": has_pasts and settings["birthplace_trait"],
    }
    return [*settings["extras"], *(name for name in is_needed if is_needed[name])]
