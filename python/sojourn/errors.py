"""What Sojourn tells a user about their input: errors that stop a run, notes that do not."""

import errno
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path

GUESSED = "legacy_encoding"  # the note of a file whose encoding was a guess
NO_MEMORY = (
    "needs more memory than this machine has free. Close other programs, or use fewer places, "
    "replicates, threads or extras."
)


class InputError(Exception):
    """A fault the user can mend. It is shown as one message, without a traceback.

    `guess` has the lines of a study that most likely mend it.
    """

    def __init__(self, where: object, cause: str, fix: str, **guess: object) -> None:
        shown = "".join(
            c if c.isprintable() else repr(c)[1:-1] for c in cause
        )  # it may quote a cell
        super().__init__(f"{where}: {shown}. {fix}.")
        self.where, self.cause, self.fix = where, cause, fix
        self.guess = {name: value for name, value in guess.items() if value}


class RunError(Exception):
    """A failure inside dbt, whose message is already worded."""


class Note:
    """A warning: the key of its wording in seeds/messages.csv, and the facts that it names."""

    def __init__(self, message_id: str, **facts: object) -> None:
        self.message_id, self.facts = message_id, {name: str(v) for name, v in facts.items()}


def if_misread(notes: Iterable[Note]) -> str:
    """Advice for when a label matches nothing, if the encoding of some file was a guess."""
    guesses = {n.facts["file_name"]: n.facts["encoding"] for n in notes if n.message_id == GUESSED}
    return ". ".join(
        f"{name} was read as {encoding}; if it is in another encoding, name that, as in "
        f"{{path: {name}, encoding: cp1250}}"
        for name, encoding in guesses.items()
    )


def lack_of_space(error: object) -> str | None:
    """The system's message for a full disk, if the error has it. Libraries keep only that text."""
    reasons = [*map(os.strerror, (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)), "not enough space"]
    if getattr(error, "errno", None) == errno.ENOSPC:  # which Windows words in its own way
        return reasons[0]
    return next((reason for reason in reasons if reason in str(error)), None)


@contextmanager
def needing_space(where: object, fix: str) -> Iterator[None]:
    """Turns a full disk into an InputError, unless the error already says how to fix it."""
    try:
        yield
    except Exception as error:
        has_fix = isinstance(error, InputError) and "space" in error.fix
        if has_fix or not (reason := lack_of_space(error)):
            raise
        raise InputError(where, f"there is no room to write here ({reason})", fix) from None


def refuse_backslash(path: Path) -> None:
    """DuckDB reads a backslash as a slash on every system, and so would open the wrong file."""
    if os.sep == "/" and "\\" in str(path := path.resolve()):
        raise InputError(
            path,
            "DuckDB cannot keep a database under a name that has a backslash",
            "Write / between folders; or rename this one, or choose another",
        )


def suggest(word: str, choices: Iterable[str]) -> str:
    """The fix for a word that is not among the choices: the nearest one, and the list."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.75)
    is_code = 2 * sum(map(str.isdigit, word)) >= len(word)  # 415 is no slip for 15
    lead = f"Did you mean '{by_folded[nearest[0]]}'? " if nearest and not is_code else ""
    return f"{lead}Use one of: {listed(by_folded.values(), most=12)}"


def listed(items: Iterable[object], most: int = 8) -> str:
    """A comma-separated list, cut short when it is long."""
    words = [str(item) for item in items]
    more = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more
