"""The `sojourn` command. Each subcommand imports what it needs, to keep the others quick."""

import argparse
import gc
import io
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from sojourn import __version__
from sojourn.errors import NO_MEMORY, InputError, RunError, lack_of_space
from sojourn.results.outputs import check_report, remove_report
from sojourn.study.parsers import RACES
from sojourn.study.settings import PRESETS, RECOMMENDED, Study
from sojourn.study.workspace import beside, report_path

DATABASE = Path(Study.database)


def _tell(sentence: str) -> None:
    print(sentence, file=sys.stderr)


def _study(path: Path | None) -> Study:
    from sojourn.study import parse_study, read_study

    return read_study(path) if path else parse_study({}, Path.cwd(), "the demo")


def _run(arguments: argparse.Namespace) -> None:
    from sojourn.run import run_study

    study = _study(arguments.study)
    check_report(report_path(study))
    database = run_study(study)
    _finish(study, database, with_headline=True)


def _finish(study: Study, database: Path, with_headline: bool = False) -> None:
    remove_report(report := report_path(study))

    from sojourn.report.headline import headline
    from sojourn.report.page import write_report
    from sojourn.results.databases import open_results
    from sojourn.results.stored import present

    with suppress(BrokenPipeError):  # the report is written even if `head` has seen enough
        if with_headline:
            with open_results(database) as results:
                print(headline(results, present(results, database)), end="\n\n")
        print(f"Results: {_briefly(database)}", flush=True)
    write_report(database, report)
    print(f"Report:  {_briefly(report)}")


def _briefly(path: Path) -> Path:
    """From the current folder, if the whole path would not fit on a line."""
    is_long = len(str(path)) > 90 and path.is_relative_to(Path.cwd())
    return path.relative_to(Path.cwd()) if is_long else path


def _report(arguments: argparse.Namespace) -> None:
    from sojourn.report.page import write_report

    out = arguments.out or beside(arguments.database)
    write_report(
        arguments.database, out, arguments.figures, arguments.target, _tell, arguments.against
    )
    print(f"Report:  {out}")
    if arguments.figures:
        print(f"Figures: {arguments.figures}")


def _publish(arguments: argparse.Namespace) -> None:
    from sojourn.run.whole import publish_pending

    study = _study(arguments.study)
    check_report(report_path(study))
    _finish(study, publish_pending(study))


def _check(arguments: argparse.Namespace) -> None:
    from sojourn.run.check import check_study

    for line in check_study(_study(arguments.study), arguments.records):
        print(line, flush=True)


def _export(arguments: argparse.Namespace) -> None:
    from sojourn.results.export import export

    ending = arguments.out.suffix.lower()[1:] if arguments.out else ""
    format = arguments.format or (ending if ending in ("xlsx", "dta") else "csv")
    out = arguments.out or Path(f"{arguments.database.stem}-tables")
    for path in export(arguments.database, out, format, arguments.table, _tell):
        print(path)


def _sql(arguments: argparse.Namespace) -> None:
    from sojourn.results.queries import answer_query

    answer_query(arguments.database, arguments.query, arguments.format, sys.stdout)


def _init(arguments: argparse.Namespace) -> None:
    from sojourn.study.files import preset_text

    path = arguments.path or Path("study.yml")
    if path.exists():
        raise InputError(path, "this file exists", "Name another: sojourn init NEW.yml")
    path.parent.mkdir(parents=True, exist_ok=True)
    preset = "starter" if arguments.preset == RECOMMENDED else arguments.preset
    path.write_text(preset_text(preset), encoding="utf-8")
    print(f"Wrote {path}. It says which extract to request.")


def _download(arguments: argparse.Namespace) -> None:
    from sojourn.download.acs import download, parse_years

    years = parse_years(arguments.years)
    study = download(years, arguments.race, arguments.out, arguments.mirror, arguments.target)
    print(f"Wrote {study}. Run it with: sojourn run {study}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sojourn", description="Expected years of residence in a place, from census data."
    )
    parser.add_argument("--version", action="version", version=f"sojourn {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    run = commands.add_parser(
        "run", help="build a study's results; with no study, a synthetic demo"
    )
    run.add_argument("study", nargs="?", type=Path, metavar="STUDY", help="a YAML file of settings")
    run.set_defaults(action=_run)

    check = commands.add_parser("check", help="say what a study's input holds and lacks")
    check.add_argument("study", nargs="?", type=Path, metavar="STUDY")
    check.add_argument("--records", action="store_true", help="read a large extract to its end")
    check.set_defaults(action=_check)

    publish = commands.add_parser("publish", help="move in results that a busy database kept out")
    publish.add_argument("study", nargs="?", type=Path, metavar="STUDY")
    publish.set_defaults(action=_publish)

    report = commands.add_parser("report", help="write the results as one web page")
    report.add_argument("database", nargs="?", type=Path, default=DATABASE, metavar="DATABASE")
    report.add_argument("--out", type=Path, help="default: NAME_report.html beside the database")
    report.add_argument(
        "--figures", type=Path, metavar="DIR", help="also save each figure and table as files"
    )
    report.add_argument("--target", help="which target to show, in a study with `target: each`")
    report.add_argument("--against", metavar="TARGET", help="another, for --figures to compare")
    report.set_defaults(action=_report)

    export = commands.add_parser("export", help="write result tables as CSV, Parquet, xlsx or dta")
    export.add_argument("database", nargs="?", type=Path, default=DATABASE, metavar="DATABASE")
    export.add_argument("--format", choices=("csv", "parquet", "xlsx", "dta"), help="default: csv")
    export.add_argument("--out", type=Path, help="a folder, or a file ending in .xlsx or .dta")
    export.add_argument(
        "--table", action="append", default=[], help="only this table, whole; repeatable"
    )
    export.set_defaults(action=_export)

    sql = commands.add_parser("sql", help="run a query on the results, without changing them")
    sql.add_argument("query", metavar="QUERY", help='such as "from answers where is_first_age"')
    sql.add_argument("database", nargs="?", type=Path, default=DATABASE, metavar="DATABASE")
    sql.add_argument("--format", choices=("table", "csv"), default="table", help="default: table")
    sql.set_defaults(action=_sql)

    init = commands.add_parser("init", help="write a commented study file")
    init.add_argument("path", nargs="?", type=Path, metavar="STUDY", help="default: study.yml")
    init.add_argument("--preset", choices=PRESETS, default=RECOMMENDED, help="default: %(default)s")
    init.set_defaults(action=_init)

    download = commands.add_parser(
        "download", help="fetch ACS person files, and write a study of them"
    )
    download.add_argument("years", nargs="+", metavar="YEAR", help="such as 2023, or 2021-2023")
    download.add_argument("--race", choices=RACES, default=Study.race, help="default: %(default)s")
    download.add_argument("--target", default="South", help="a state, a division or a region")
    download.add_argument("--out", type=Path, default=Path(), metavar="DIR", help="default: here")
    download.add_argument("--mirror", metavar="URL", help="a site with the Census Bureau's paths")
    download.set_defaults(action=_download)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    # The libraries make many lasting objects, and each pass of the collector visits them all.
    gc.set_threshold(200_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # for consoles that cannot show a place's name
    try:
        arguments.action(arguments)
    except (InputError, RunError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except MemoryError:
        print(f"Error: this {NO_MEMORY}", file=sys.stderr)
        return 1
    except BrokenPipeError:  # the output was piped to a program that has seen enough
        return 141
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        fix = "Free some space" if lack_of_space(error) else "Check the path and its permissions"
        print(f"Error: {where}{error.strerror or error}. {fix}.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Interrupted. The results file, if there is one, is whole.", file=sys.stderr)
        return 130
    if argv is None:
        gc.freeze()  # the process is about to end, and need not visit every object first
    return 0
