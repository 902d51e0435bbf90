"""`sojourn export`: result tables as CSV, Parquet, Stata files or a workbook."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import count
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from sojourn.errors import InputError, listed, needing_space, refuse_backslash, suggest
from sojourn.results import disclosure
from sojourn.results.contents import caveats, own_tables
from sojourn.results.databases import identifier, literal, open_results
from sojourn.results.outputs import replacing
from sojourn.results.stata import write_dta
from sojourn.results.stored import present

SHEET_ROWS = 2**20 - 1  # Excel's limit, less the header
FORMULA_START = r"^[=+\-@\t\r]"


def export(
    database: Path,
    out: Path,
    format: str,
    names: Sequence[str] = (),
    tell: Callable[[str], object] = str,
) -> list[Path]:
    """`out` is a workbook, a Stata file, or a folder with a file for each table. Returns the files.

    `tell` is given sentences on small counts, and on the files of an earlier export that went.
    """
    refuse_backslash(database)
    fix = "Free some space, or give --out on another disk"
    with needing_space(out, fix), open_results(database) as results:
        available = [name for (name,) in results.execute("show tables").fetchall()]
        info = present(results, database, ["run_warnings", "still_here"])
        for name in names:
            if name not in available or set(name) & set("/\\"):
                raise InputError(
                    database, f"it has no table '{name}' to export", suggest(name, available)
                )
        tables = list(dict.fromkeys(names)) or list(own_tables(results))
        if is_one_table := format == "dta" and out.suffix.lower() == ".dta":
            tables = ["panel"] if not names and "panel" in tables else tables
            if len(tables) > 1:
                fix = "Name one with --table, or give --format dta and a folder"
                raise InputError(out, "a Stata file holds one table", fix)
        if format == "xlsx" and out.suffix.lower() != ".xlsx":
            out = out / f"{database.stem}.xlsx"
        about = {"Estimated": info["description"]}
        if not disclosure.is_open(info):
            tables, about["Small counts"] = _without_small_counts(results, tables, names)
        about |= _about(results, tables)
        if format == "xlsx":
            folder, kind, files = out.parent, out.name, [out.name]
        elif is_one_table:
            folder, kind, files = out.parent, out.name, [out.name, f"{out.stem}_ABOUT.txt"]
        else:
            folder, kind, files = out, "export", [*(f"{n}.{format}" for n in tables), "ABOUT.txt"]
        with replacing(folder, kind, files, info, tell) as staging:
            if format == "xlsx":
                _workbook(results, tables, about, staging / out.name)
            else:
                _files(results, tables, format, about, [staging / name for name in files])
    if small := about.get("Small counts"):
        tell(small)
    return [folder / name for name in files]


def _without_small_counts(
    results: DuckDBPyConnection, tables: list[str], names: Sequence[str]
) -> tuple[list[str], str]:
    """The tables to write, and what to say of them. Those that were named are written whole."""
    disclosure.conceal(results, {"run_warnings", *tables} - set(names))
    if names:
        whole = listed((name for name in tables if name in disclosure.WITH_COUNTS), most=12)
        return tables, whole and (
            f"These tables are whole, as they were named: {whole}. A row can be one person, with "
            "their exact weight. Check your data's terms before sharing them."
        )
    cells = listed(name for name in tables if name in disclosure.CELL_TABLES)
    left_out = f" These tables of cells are left out: {cells}." * bool(cells)
    kept = [name for name in tables if name not in disclosure.CELL_TABLES]
    return kept, f"{disclosure.RULE}{left_out} Name a table with --table to get it whole."


def write_csv(rows: DuckDBPyRelation, path: Path, header: bool = True) -> None:
    """A spreadsheet would run text that starts like a formula; a leading apostrophe stops it."""
    # By position, since two columns may have one name.
    columns = (
        f"regexp_replace(#{at}, {literal(FORMULA_START)}, '''\\0') as {name}"
        if kind == "VARCHAR"
        else f"#{at} as {name}"
        for at, name, kind in zip(count(1), map(identifier, rows.columns), rows.types, strict=False)
    )
    rows.select(", ".join(columns)).write_csv(str(path), header=header)


def _about(results: DuckDBPyConnection, tables: list[str]) -> dict[str, str]:
    """The run's warnings, which say if it is synthetic, and each table's description."""
    warnings = results.execute("select message from run_warnings").fetchall()
    query = """
        select table_name, comment from duckdb_tables()
        where schema_name = current_schema() and not temporary
    """
    comments = dict(results.execute(query).fetchall())
    return {f"Warning {n}": message for n, (message,) in enumerate(warnings, 1)} | {
        name: comments.get(name) or "" for name in tables
    }


def _files(
    results: DuckDBPyConnection,
    tables: list[str],
    format: str,
    about: dict[str, str],
    paths: list[Path],
) -> None:
    """`paths` has one for each table, and then one for `about`."""
    for name, path in zip(tables, paths, strict=False):
        if format == "csv":
            write_csv(results.sql(f"from {identifier(name)}"), path)
        elif format == "dta":
            write_dta(results, name, about["Estimated"], path)
        else:
            facts = f"description: {literal(about[name])}, estimated: {literal(about['Estimated'])}"
            facts += f", caveats: {literal(' '.join(caveats(results)))}"
            options = f"format parquet, kv_metadata {{{facts}}}"
            results.execute(f"copy {identifier(name)} to {literal(path)} ({options})")
    lines = (f"{key}: {text}\n" for key, text in about.items())
    paths[-1].write_text("".join(lines), encoding="utf-8")


def _workbook(
    results: DuckDBPyConnection, tables: list[str], about: dict[str, str], path: Path
) -> None:
    from xlsxwriter import Workbook  # which every run's report would wait for

    options = {"constant_memory": True, "use_zip64": True, "nan_inf_to_errors": True}
    with Workbook(path, options) as workbook:
        bold = workbook.add_format({"bold": True})
        sheet = workbook.add_worksheet("About")
        sheet.set_column(0, 0, 28)
        for row, (key, text) in enumerate(about.items()):
            sheet.write_string(row, 0, key, bold)
            sheet.write_string(row, 1, text)
        for name in tables:
            cursor = results.execute(f"from {identifier(name)}")
            headings = [column[0] for column in cursor.description]
            written = 0
            sheet = _add_sheet(workbook, name, headings, bold)
            while rows := cursor.fetchmany(10_000):
                for values in rows:
                    if written == SHEET_ROWS:
                        sheet, written = _add_sheet(workbook, name, headings, bold), 0
                    written += 1
                    for column, value in enumerate(values):
                        if isinstance(value, bool):
                            sheet.write_boolean(written, column, value)
                        elif isinstance(value, int | float | Decimal):
                            sheet.write_number(written, column, value)
                        elif value is not None:
                            sheet.write_string(written, column, str(value))


def _add_sheet(workbook: Any, name: str, headings: list[str], bold: Any) -> Any:
    """A table too long for one sheet goes on in `name 2`, `name 3` and so on."""
    name = re.sub(r"[\[\]:*?']", "_", name)[:27]
    taken = {sheet.name.lower() for sheet in workbook.worksheets()}
    titles = (name if part == 1 else f"{name} {part}" for part in count(1))
    sheet = workbook.add_worksheet(next(title for title in titles if title.lower() not in taken))
    sheet.freeze_panes(1, 0)
    sheet.set_column(0, len(headings) - 1, 16)
    for column, heading in enumerate(headings):
        sheet.write_string(0, column, heading, bold)
    return sheet
