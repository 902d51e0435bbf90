"""The `recode` setting, as the readers apply it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from sojourn.errors import InputError, Note, if_misread
from sojourn.readers.text.folding import folded
from sojourn.readers.text.grids import column_key
from sojourn.readers.text.marks import BLANK

_PLACES = ("origin", "destination", "birthplace")  # `place` stands for each of these too


@dataclass(frozen=True)
class Recode:
    maps: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by column, then label
    notes: list[Note] = field(default_factory=list, repr=False)  # of the files on both sides

    def of(self, *names: str) -> dict[str, str]:
        """The map of one column, which has any of these names. Its keys are folded."""
        keys = ["place"] * any(name in _PLACES for name in names) + list(map(column_key, names))
        return {folded(old): new for key in keys for old, new in self.maps.get(key, {}).items()}

    def applied(self, cells: Iterable[str], *names: str) -> list[str]:
        own, cells = self.of(*names), list(cells)
        new = {cell: own.get(folded(cell or BLANK), cell) for cell in set(cells)} if own else {}
        if own and (fix := if_misread(self.notes)):
            # A misread label keeps its plain letters.
            held = set(map(folded, new))
            plain = {re.sub("[^ -~]+", "?", label): label for label in held - own.keys()}
            for old in own.keys() - held:
                if label := plain.get(re.sub("[^ -~]+", "?", old)):
                    raise InputError("recode", f"it has '{old}' where the input has '{label}'", fix)
        return [new[cell] for cell in cells] if own else cells

    def without(self, names: Iterable[str]) -> "Recode":
        left_out = set(map(column_key, names))
        return Recode({n: own for n, own in self.maps.items() if n not in left_out}, self.notes)
