"""Writes the page, and on request each figure's files."""

import re
from base64 import b64encode
from collections.abc import Callable
from functools import cache
from hashlib import sha256
from pathlib import Path

import duckdb
import jinja2
from markupsafe import Markup

from sojourn.errors import InputError, needing_space, refuse_backslash
from sojourn.report import comparisons, methods, typeset
from sojourn.report.answers import both_models, correction, on_ranks
from sojourn.report.contents import APPENDIX, Item, contents
from sojourn.report.figures import FORMATS, SYNTHETIC, panel_svg, save_files
from sojourn.report.first_screen import FirstScreen
from sojourn.report.questions import QUESTIONS
from sojourn.report.results import Results
from sojourn.report.tables import WHOM
from sojourn.results import disclosure
from sojourn.results.databases import open_results
from sojourn.results.export import write_csv
from sojourn.results.outputs import check_report, replacing, sealed
from sojourn.study import description

# The shapes of the lines' markers, for the page's legends.
_GLYPHS = dict(zip("os^Dv<>ph*", "●■▲◆▼◀▶⬟⬢★", strict=True))
_SCRIPT = "".join(
    Path(__file__).with_name(name).read_text("utf-8") for name in ("compare.js", "choices.js")
)


def write_report(
    database: Path,
    out: Path,
    figures: Path | None = None,
    target: str | None = None,
    tell: Callable[[str], object] = str,
    against: str | None = None,
) -> None:
    """`tell` is told of earlier figures that went. The files compare `target` with `against`."""
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(out, "the report is a web page", "Give it a name that ends in .html")
    refuse_backslash(database)
    check_report(out, "write the report under another name")
    with open_results(database) as connection:
        results = Results(connection, database, target, against)
        sections, paragraphs = contents(results), methods.methods(results)
        if not results.is_open:
            paragraphs["Small counts"] = disclosure.RULE
        top = FirstScreen(results)
        items = [item for section in sections.values() for item in section]
        shown = {title: [i for i in found if not i.reason] for title, found in sections.items()}
        page = _template().render(
            results=results,
            top=top,
            data=top.data() | {"compare": comparisons.data(results, top.latest)},
            whom=WHOM,
            on_ranks=on_ranks(results.info),
            bounds=description.bounds(results.info),
            questions=QUESTIONS,
            people=description.people(results.info),
            correction=correction(results.info),
            script=Markup(_SCRIPT),
            script_hash=b64encode(sha256(_SCRIPT.encode()).digest()).decode(),
            appendix=shown.pop(APPENDIX, []),
            both_models=both_models(connection, results.info, results.target)
            if results.draws_target
            else "",
            methods=paragraphs,
            references=methods.REFERENCES,
            settings=methods.settings(results),
            warnings=results.query("from run_warnings where kind != 'synthetic'"),
            sections={title: found for title, found in shown.items() if found},
            left_out=[i for i in items if i.reason and i.target in (None, results.target)],
            glyphs=_GLYPHS,
            # matplotlib has escaped the text in its SVG.
            svg=lambda figure, index: Markup(panel_svg(figure, index, results.is_synthetic)),
        )
        if figures:
            items = [item for section in contents(results, True).values() for item in section]
    fix = "The results are whole. Free some space, then use `sojourn report`"
    if figures:  # first, so that the page is not written if they are refused
        texts = [f"**{title}.** {typeset.plain(text)}" for title, text in paragraphs.items()]
        texts = [typeset.plain(results.description), *texts, *methods.REFERENCES]
        names = ["methods.md", *(name for item in items for name in _file_names(item))]
        with (
            needing_space(figures, fix),
            replacing(figures, "figures", names, results.info, tell) as staging,
        ):
            for item in items:
                _save(item, staging, results)
            (staging / "methods.md").write_text("\n\n".join(texts) + "\n", encoding="utf-8")
    partial = out.with_name(f".{out.name}.partial")
    with needing_space(out, fix):
        out.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(sealed(page.encode()))
            partial.replace(out)
        finally:
            partial.unlink(missing_ok=True)


@cache
def _template() -> jinja2.Template:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(
        loader=loader,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return environment.get_template("page.html")


def _file_names(item: Item) -> list[str]:
    if item.figure:
        return [f"{item.figure.name}.{ending}" for ending in (*FORMATS, "csv")]
    name = "_".join(["table", *re.findall(r"\w+", item.title.lower())])
    return [f"{name}.tex", f"{name}.md"] if item.table else []


def _save(item: Item, folder: Path, results: Results) -> None:
    """Saves an item. The file may be passed on alone, so it includes its source and caveats."""
    about = results.description
    about = " ".join(filter(None, [about, description.bounds(results.info), *results.caveats]))
    if item.table:
        for name, write in zip(_file_names(item), (typeset.latex, typeset.markdown), strict=True):
            (folder / name).write_text(write(item.title, item.table, about), encoding="utf-8")
    if figure := item.figure:
        save_files(figure, folder, results.is_synthetic, about)
        data = figure.data.assign(note=SYNTHETIC) if results.is_synthetic else figure.data
        data = data.assign(estimated=about).reset_index(drop=True)
        with duckdb.connect() as connection:
            write_csv(connection.from_df(data), folder / f"{figure.name}.csv")
