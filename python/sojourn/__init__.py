"""Sojourn: expected years of residence in a place, from a census migration question."""

__version__ = "2.0.0"
FORMAT_VERSION = 1  # of the results file

TYPE_CHECKING = False  # importing `typing` would take longer than all the rest
if TYPE_CHECKING:
    from os import PathLike

    from sojourn.run.frames import Results


def build(study: "str | PathLike[str] | None" = None, /, **settings: object) -> "Results":
    """Run a study, given as a file, as settings, or as a file with settings that override it.

    An input such as `flows` may be a pandas frame. A fault in the input raises
    `sojourn.errors.InputError` or `RunError`, and each kind of warning is a `UserWarning`.
    """
    from sojourn.run.from_python import build

    return build(study, settings)


def open(path: "str | PathLike[str]" = "sojourn.duckdb") -> "Results":
    """The results that a run wrote."""
    from sojourn.run.frames import Results

    return Results(path)
