"""The `transitions` input: probabilities by year, age, origin and destination."""

import pandas as pd

from sojourn.errors import Note
from sojourn.inputs.counts.count_files import Counts, frame_of
from sojourn.inputs.counts.count_tables import ROLES
from sojourn.inputs.counts.intervals import age_widths, settle_interval
from sojourn.inputs.paths import find_files, source_of
from sojourn.inputs.places import places
from sojourn.readers.text.tables import read_table
from sojourn.study.settings import Study


def read_transitions(study: Study, notes: list[Note]) -> Counts:
    found, headings = find_files(study, "transitions", study.transitions), dict(study.columns)
    required = list(dict.fromkeys([*ROLES, "age", "probability", *headings]))
    frames = [
        frame_of(
            read_table(source_of(path, entry), required, headings=headings),
            entry.year or study.year,
            ROLES,
            None,
            notes,
        )
        for path, entry in found
    ]
    rows, where = pd.concat(frames, ignore_index=True), found[0][0]
    spelling = places.spellings(pd.concat([rows[role] for role in ROLES]))
    spelling |= {name: places.DEAD for name in spelling if places.fold(name) == "dead"}
    rows = rows.assign(**{role: rows[role].map(spelling) for role in ROLES})
    rows["age_years"] = age_widths(study, rows)

    names = places.checked(set(rows.origin) | (set(rows.destination) - {places.DEAD}), where)
    interval = settle_interval(study, where.name, rows, notes)
    return Counts(rows, None, [path for path, _ in found], names, [], [], interval)
