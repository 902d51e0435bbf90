"""The files of some ACS years, and a study of them."""

import re
import sys
from collections.abc import Sequence
from datetime import date
from itertools import count
from pathlib import Path

from sojourn.download.transfer import NotFound, fetch
from sojourn.errors import InputError, RunError
from sojourn.readers.text.advice import as_word
from sojourn.study.files import preset_text

CENSUS = "https://www2.census.gov"
FIRST_YEAR, NO_FILE = 2005, 2020
FIRST_FOLDER = 2007  # the first year with more than one product, and so a folder for each
FIRST_DATED = 2017  # from then on SERIALNO holds the year


def parse_years(words: Sequence[str]) -> list[int]:
    """A range passes over the year that has no file."""
    years: set[int] = set()
    for word in " ".join(words).replace(",", " ").split():
        found = re.fullmatch(r"(\d{4})(?:-(\d{4}))?", word)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
        if not FIRST_YEAR <= first <= last <= date.today().year:
            fix = f"Give years from {FIRST_YEAR}, such as 2023 or 2021-2023"
            raise InputError("download", f"'{word}' is no year of the ACS", fix)
        if first == last == NO_FILE:
            raise InputError("download", f"{NO_FILE} has no standard one-year file", "Leave it out")
        years |= set(range(first, last + 1)) - {NO_FILE}
    return sorted(years)


def download(
    years: list[int], race: str, folder: Path, mirror: str | None = None, target: str = "South"
) -> Path:
    """Returns the study. A `mirror` has the Census Bureau's files, at its own paths."""
    if mirror and not re.match("https?://[^/]", mirror):
        raise InputError(mirror, "this is no web address", "Start it with https://")
    site = mirror.rstrip("/") if mirror else CENSUS
    folder.mkdir(parents=True, exist_ok=True)
    lines, awaited = ["extract:"], dict[int, NotFound]()
    for year in years:
        try:
            names = _fetch_persons(site, year, folder)
        except NotFound as absence:
            # A year's file comes out in the autumn of the next, or some months later.
            if year < date.today().year - 2:
                raise
            awaited[year] = absence
            continue
        if awaited:  # years come out in order
            raise awaited[min(awaited)]
        lines += [
            f"  - {name}" if year >= FIRST_DATED else f"  - {{path: {name}, year: {year}}}"
            for name in names
        ]
    for year, reason in awaited.items():
        print(f"The ACS of {year} is not published yet. {reason}", file=sys.stderr)
    if len(awaited) == len(years):
        raise RunError(f"No study was written. Ask for a year before {years[0]}.")
    if len(years) - len(awaited) > 1:
        lines.append("# pool_years: true  # one steadier table for all the years")
    if race != "all":
        lines.append(f"race: {race}")
    return _write_study(folder, "\n".join(lines), target)


def _fetch_persons(site: str, year: int, folder: Path) -> list[str]:
    """Returns the names of the year's files. An early year may be one zip, or two halves."""
    whole = f"acs_{year}.zip"
    forms = [{whole: "1-Year/csv_pus.zip"}]
    if year < FIRST_FOLDER:
        halves = {f"acs_{year}{half}.zip": f"csv_pus{half}.zip" for half in "ab"}
        forms = [{whole: "csv_pus.zip"}, halves, *forms]
    # Once one form of the file has begun to arrive, no other is tried. Two would count people
    # twice.
    forms = [form for form in forms if any((folder / name).exists() for name in form)] or forms
    errors = []
    for form in forms:
        try:
            for name, tail in form.items():
                fetch(f"{site}/programs-surveys/acs/data/pums/{year}/{tail}", folder / name)
            return list(form)
        except InputError as error:
            if any((folder / name).exists() for name in form):
                raise
            errors.append(error)
    raise errors[0]


def _write_study(folder: Path, inputs: str, target: str) -> Path:
    """The starter study, with these inputs. Another study of the name is left alone."""
    text = re.sub(r"# An IPUMS.*?\.xml", inputs, preset_text("starter"), flags=re.S)
    content = text.replace("target: South", f"target: {as_word(target)}").encode()
    paths = (folder / ("study.yml" if n == 1 else f"study_{n}.yml") for n in count(1))
    path = next(path for path in paths if not path.exists() or path.read_bytes() == content)
    path.write_bytes(content)
    return path
