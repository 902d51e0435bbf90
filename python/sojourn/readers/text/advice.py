"""Settings as a user would write them, for errors and warnings to show."""

import json
import re
from collections.abc import Iterable, Mapping


def as_word(text: str) -> str:
    """The text as a YAML value, in quotes if YAML might read it as something else."""
    is_plain = re.fullmatch(r"(?!(yes|no|true|false|on|off|null)$)[a-z][\w ]*", text, re.I)
    return text if is_plain else json.dumps(text, ensure_ascii=False)


def as_list(setting: str, items: Iterable[str]) -> str:
    return f"{setting}: [{', '.join(map(as_word, items))}]"


def as_pairs(setting: str, pairs: Mapping[str, str | Iterable[str]]) -> str:
    lines = (
        f"{as_word(name)}: {as_word(value)}"
        if isinstance(value, str)
        else as_list(as_word(name), value)
        for name, value in pairs.items()
    )
    return f"{setting}: {{{', '.join(lines)}}}"


def as_recode(column: str, guesses: Mapping[str, str]) -> str:
    """The block to paste, with every label. A guess in capitals is for the user to replace."""
    return f"recode: {{{as_pairs(as_word(column), guesses)}}}"
