"""`sojourn.build`."""

import tempfile
import warnings
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from sojourn.errors import InputError, listed, needing_space
from sojourn.results.outputs import check_report, remove_report
from sojourn.run.frames import Results
from sojourn.run.whole import run_study
from sojourn.study.files import parse_study, read_values
from sojourn.study.workspace import report_path

_TABLES = ("extract", "flows", "transitions", "life_tables", "population", "margins")


def build(path: object, settings: dict[str, Any]) -> Results:
    if not isinstance(path, str | PathLike | None):
        raise InputError(
            "sojourn.build",
            f"its first argument is the path of a study file, not a {type(path).__name__}",
            "Give settings by name, as in sojourn.build(flows=frame) or sojourn.build(**settings)",
        )
    values, folder = {}, Path.cwd()
    if path:
        values, folder = read_values(Path(path)), Path(path).absolute().parent
    with tempfile.TemporaryDirectory() as temporary:
        with needing_space(temporary, "Free some space, or set TMPDIR to another disk"):
            values |= {k: _as_setting(k, v, Path(temporary)) for k, v in settings.items()}
        study = parse_study(values, folder, str(path or "sojourn.build"))
        report = report_path(study)
        is_wanted = study.report or report.exists()
        check_report(report)
        database = run_study(study)
    remove_report(report)
    results = Results(database)
    if is_wanted:
        results.report(report)
    for message in results.warnings:
        warnings.warn(message, stacklevel=3)
    return results


def _as_setting(name: str, value: object, folder: Path) -> object:
    if name in _TABLES and isinstance(value, pd.DataFrame):
        return _saved(value, folder / f"{name}_frame")
    if name not in _TABLES and isinstance(value, pd.DataFrame):
        fix = f"Give a frame as one of: {listed(_TABLES)}"
        raise InputError("sojourn.build", f"{name} cannot be a frame", fix)
    items = value if isinstance(value, list | tuple) else [value]
    if name in _TABLES and any(hasattr(item, "shape") for item in items):
        fix = "Give it one pandas DataFrame, or the paths of files"
        raise InputError("sojourn.build", f"{name} cannot be this {type(value).__name__}", fix)
    return value


def _saved(frame: pd.DataFrame, path: Path) -> Path:
    """A frame goes through the same readers and checks as a file."""
    index = [name for name in frame.index.names if name and name not in frame.columns]
    frame = (frame.reset_index(index) if index else frame).rename(columns=str)
    if path.name == "life_tables_frame":
        frame.to_csv(path, index=False)
    else:
        text = frame.select_dtypes(exclude=["number", "bool"]).columns
        frame.astype(dict.fromkeys(text, "string")).to_parquet(path, index=False)
    return path
