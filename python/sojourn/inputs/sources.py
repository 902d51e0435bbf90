"""Reads everything that a study names. The small files come first, so their errors come at once."""

import json
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from sojourn.errors import Note, listed
from sojourn.inputs import costs, defaults
from sojourn.inputs.cautions import cautions
from sojourn.inputs.counts.count_files import BIRTHPLACE
from sojourn.inputs.counts.flows import read_flows
from sojourn.inputs.counts.margins import read_margins
from sojourn.inputs.counts.transitions import read_transitions
from sojourn.inputs.facts import run_facts
from sojourn.inputs.mortality.life_tables import read_life_tables
from sojourn.inputs.mortality.us_places import place_states
from sojourn.inputs.places import labels, places
from sojourn.inputs.places.areas import Areas, read_areas
from sojourn.inputs.places.geography import BUILT_IN, Geography, read_geography
from sojourn.inputs.recoding import read_recode
from sojourn.inputs.records.coded_places import coded_places
from sojourn.inputs.records.extract import Extract, open_files
from sojourn.inputs.records.record_views import SOURCES, records_query
from sojourn.inputs.schemas import as_source, schemas
from sojourn.inputs.tables import with_tables_as_files
from sojourn.inputs.what_ifs import read_emigration, read_scenarios
from sojourn.readers import limits
from sojourn.readers.extracts.cache import fingerprint
from sojourn.readers.text import marks
from sojourn.study import project
from sojourn.study.refusals import read_or_refuse
from sojourn.study.settings import FEW_PLACES, SETTINGS, Study
from sojourn.study.workspace import Workspace

_DROPS = """
    select format(
        'drop {} scratch."{}".{}', if(table_type = 'VIEW', 'view', 'table'), table_schema,
        table_name
    )
    from information_schema.tables where table_catalog = 'scratch' and table_name ~ '(stg|int)_\\w+'
"""


@dataclass(frozen=True)
class Sources:
    tables: dict[str, pa.Table]
    views: dict[str, str]

    @property
    def facts(self) -> dict[str, str]:
        return {row["key"]: row["value"] for row in self.tables["run_facts"].to_pylist()}

    @property
    def settings(self) -> dict[str, Any]:
        return self.tables["settings"].to_pylist()[0]

    def install(self, connection: duckdb.DuckDBPyConnection) -> None:
        """The models that another study left in the work file are dropped, with its sources."""
        is_same = False
        with suppress(duckdb.CatalogException, duckdb.BinderException):
            found = connection.execute("select study_id from scratch.raw.settings").fetchall()
            is_same = found == [(self.settings["study_id"],)]
        connection.execute("begin; drop schema if exists scratch.raw cascade")
        for (drop,) in () if is_same else connection.execute(_DROPS).fetchall():
            connection.execute(drop)
        connection.execute("create schema scratch.raw")
        for name, table in self.tables.items():
            connection.register("incoming", table)
            connection.execute(f"create table scratch.raw.{name} as from incoming")
            connection.unregister("incoming")
        for name, query in self.views.items():
            connection.execute(f"create view scratch.raw.{name} as {query}")
        connection.execute("commit")


@dataclass
class _Reading:
    """What has been learnt so far. `settings` gains the defaults that depend on the input."""

    study: Study
    settings: dict[str, Any]
    notes: list[Note]
    rows: dict[str, Any] = field(default_factory=lambda: {name: [] for name in schemas()})
    paths: list[Path] = field(default_factory=list)
    input_names: list[str] = field(default_factory=list)
    places: list[str] = field(default_factory=list)
    traits: list[str] = field(default_factory=list)
    trait_columns: list[str] = field(default_factory=list)
    labels: dict[str, list[str] | None] = field(default_factory=dict)  # settings for SQL alone
    named: list[str] | None = None  # the places that do more than fill the map, if some only do
    codes: dict[str, str] = field(default_factory=dict)  # the official one of each place
    births: dict[str, str | None] = field(default_factory=dict)  # the place of each label
    place_of_state: dict[str, str] = field(default_factory=dict)
    birthplaces: dict[str, list[str]] = field(default_factory=dict)  # the states of each area

    def counts(self) -> None:
        counts = (read_flows if self.study.flows else read_transitions)(self.study, self.notes)
        self.rows[f"given_{self.study.input_kind}"] = counts.rows
        if counts.population is not None:
            self.rows["given_population"] = counts.population
        self.settings["ignore_places"] = counts.ignored
        self.settings |= defaults.for_counts(self.study, counts)
        self.settings |= defaults.shrinking(self.study, counts, self.notes)
        self.places, self.input_names = counts.places, [path.name for path in counts.paths]
        self.paths += counts.paths
        self.traits, find = counts.traits, places.finder([*counts.places, *counts.ignored])
        for at in (at for at, trait in enumerate(self.traits) if trait in BIRTHPLACE):
            born = {traits[at] for traits in set(counts.rows.traits)}
            if born.isdisjoint({"in_target", "outside_target"}):
                self.births = {
                    label: find(label) for label in born if label and not marks.is_unknown(label)
                }
        self.codes = counts.codes
        self.settings["columns_summed"] = counts.summed or None
        if counts.geography:
            self.settings["geography"] = counts.geography.name
            self.place_of_state = counts.geography.place_of
            self.paths += filter(None, [counts.geography.path])

    def geography(self, geography: Geography, place_of_code: dict[str, str] | None = None) -> None:
        place_of = place_of_code or geography.place_of
        states = places.ignored_states(self.study, {*place_of.values(), *self.birthplaces})
        if not place_of_code:  # a state that is ignored becomes a place of its own
            place_of = place_of | {state: state for state in states}
        names = sorted({*place_of.values(), *self.birthplaces})
        self.settings["ignore_places"] = ignored = places.ignored(self.study, names)
        self.places = places.checked(set(names) - set(ignored), self.study.name)
        self.settings["geography"] = geography.name
        self.notes += geography.notes
        self.codes = geography.codes
        self.paths += filter(None, [geography.path])
        if geography.name not in BUILT_IN or place_of_code:
            self.rows["given_geography"] = [{"state": s, "place": p} for s, p in place_of.items()]
        if not place_of_code:
            self.place_of_state = place_of

    def areas(self, areas: Areas) -> None:
        self.birthplaces, walks = areas.birthplaces, areas.crosswalks
        self.geography(areas.geography)
        self.place_of_state, self.paths = {}, [*self.paths, *walks.files.values()]
        self.named, self.codes = sorted(set(areas.chosen.values())), areas.codes
        if areas.target:
            self.study = replace(self.study, target=(areas.target,))
        ignored = {
            int(s["state_code"]): s["state"]
            for s in project.read_seed("states")
            if s["state"] in self.settings["ignore_places"]
        }
        place_of = {area: ignored.get(area[0], place) for area, place in areas.place_of.items()}
        self.rows["given_areas"] = [
            {"state_code": state, "puma": puma, "migpuma": code, "place": place_of[state, code]}
            for (state, puma), code in walks.of_puma.items()
            if (state, code) in place_of
        ]
        self.rows["given_parts"] = areas.parts()
        self.settings["area_decade"] = walks.decade
        self.settings["split_states"] = sorted({state for state, _ in place_of})

    def extract(self, workspace: Workspace) -> Extract:
        study = self.study
        if study.has_areas:
            self.areas(read_areas(study))
        elif not study.has_own_columns:
            self.geography(read_geography(study))
        has_history = "history" in costs.extras(study, len(self.places) or FEW_PLACES)
        extract = open_files(study, workspace, has_history or study.seeks_birthplace)
        extract.refuse_if_lacking()
        if study.has_own_columns:  # its places are known only from its records
            records = records_query("own", extract, extract.decode(workspace))
            coded = coded_places(extract, records, self.notes)
            self.rows["given_ages"] = coded.ages
            self.geography(coded.geography, coded.place_of)
            self.births = coded.births if "birthplace" in extract.traits else {}
            self.labels = coded.settings
            self.settings |= {"samples": (), "unit": "person", "unreported_moves": "drop"}
        self.traits, self.rows["value_labels"] = extract.traits, extract.value_labels
        self.settings["source"] = " ".join(
            sorted({extract.source_of(i.file) for i in extract.files})
        )
        self.trait_columns = extract.trait_columns
        self.input_names = [item.file.source.name for item in extract.files]
        self.rows["extract_files"] = [
            {"file_id": index, "file_name": item.file.source.name, "given_year": item.year}
            for index, item in enumerate(extract.files)
        ]
        self.settings |= {"by": extract.groupings, "uncertainty": extract.uncertainty}
        self.settings["synthetic"] |= any(item.file.is_synthetic for item in extract.files)
        self.notes += extract.notes
        return extract

    @property
    def states_of(self) -> dict[str, list[str]]:
        """The states that each place has a part of."""
        return self.birthplaces or places.states_of(self.places, self.place_of_state)

    def small_files(self) -> None:
        study, rows, notes = self.study, self.rows, self.notes
        rows["given_life_tables"], tables = read_life_tables(study, self.places, notes)
        known = self.states_of if self.birthplaces or self.place_of_state else None
        rows["place_states"] = place_states(study, self.places, known)
        is_settled = study.life_tables or study.transitions or "race" in study.given
        if not (is_settled or rows["place_states"]):
            names = listed(self.places, most=4)
            notes.append(Note("foreign_places", study_name=study.name, places=names))
        rows["given_emigration"], rates = read_emigration(study, self.traits, self.places, notes)
        self.paths += tables + rates
        self.settings["emigration"] = rates[0].name if rates else study.emigration
        inside = [row["place"] for row in rows["targets"]]
        rows["given_scenarios"] = read_scenarios(study, self.places, inside, self.states_of)
        if study.margins and not study.transitions:
            self.paths.append(study.resolve(study.margins))
            rows["given_margins"] = read_margins(self.paths[-1], study.year, self.places, notes)

    def targets_and_subgroups(self) -> None:
        targets = places.targets(
            self.study, self.places, self.place_of_state, self.named, self.states_of
        )
        self.settings["target"] = "each" if len(targets) > 1 else next(iter(targets))
        origins = places.origins(self.study, self.places, targets, self.states_of)
        self.labels["outsider_places"] = origins
        self.rows["place_codes"] = [{"place": p, "code": code} for p, code in self.codes.items()]
        self.notes += labels.births(self.births, targets, listed(self.input_names, most=3))
        self.rows["targets"] = [
            {"target": t, "place": p} for t, members in targets.items() for p in members
        ]
        self.rows["groupings"] = [
            {
                "grouping_name": ",".join(names),
                "position": at,
                "trait": trait,
                "trait_index": self.traits.index(trait) + 1,
            }
            for names in dict.fromkeys(self.settings["by"])
            for at, trait in enumerate(names)
        ]

    def settings_row(self) -> dict[str, Any]:
        study, settings = self.study, self.settings
        inside, everywhere = (
            sorted({name for place in among for name in self.birthplaces.get(place, [place])})
            for among in (
                [row["place"] for row in self.rows["targets"]],
                [*self.places, *settings["ignore_places"], "abroad"],
            )
        )
        others = [name for name in everywhere if name not in inside]
        sides = {"in_target": inside, "outside_target": others}
        # A column that only some files of counts have is no trait, and was filtered as it was read.
        filters = replace(study, where=tuple(f for f in study.where if f[0] in self.traits))
        return {
            **settings,
            **self.labels,
            **defaults.sensitivity_choices(study, settings),
            **defaults.history(settings, self.traits),
            "counted_age": "census" if settings["age_at"] == "census" else "start",
            "five_to_one": study.five_to_one,
            "study_name": study.name,
            "this_year": date.today().year,
            "input_kind": study.input_kind,
            "has_persons": not study.transitions,
            "is_synthetic": settings["synthetic"],
            "compared_paper": defaults.compared_paper(study, settings["synthetic"], self.notes),
            "interval_years": settings["interval"],
            "is_each_a_target": study.is_each_a_target,
            "most_subgroups": limits.SUBGROUPS,
            "trait_columns": self.trait_columns,
            "trait_names": self.traits,
            "has_own_columns": study.has_own_columns,
            "sex": defaults.sex(study),
            "filter_indexes": [self.traits.index(trait) + 1 for trait, _ in filters.where],
            "filter_values": defaults.filter_values(
                filters, None if study.flows or study.is_each_a_target else sides
            ),
            **defaults.panel_columns(settings["by"]),
            "are_cohorts_meant": "cohorts" in study.given or "samples" not in study.unused,
            "has_emigration": study.emigration is not None,
            "is_uncertainty_given": "uncertainty" in study.given,
            "are_extras_given": study.extras is not None,
            "cohorts_are_given": "cohorts" in study.given,
            "is_shrunk": settings["thin_cells"] == "shrink" and study.smoothing == "none",
            "is_coarse": costs.is_coarse(study, len(self.places)),
            "parts": costs.PARTS.get(settings["uncertainty"], 0),
        }


def read_sources(
    study: Study,
    workspace: Workspace,
    decode: bool = True,
    connection: duckdb.DuckDBPyConnection | None = None,
    model: str = "",
) -> Sources:
    """With `decode` off, the extract's headers are checked and its records left out.

    Plain dbt gives its `connection`, and the relation of any `model` that `flows` names.
    """
    study = with_tables_as_files(study, workspace, connection, model)
    return read_or_refuse(study, lambda tried, notes: _read(tried, workspace, decode, notes))


def _read(study: Study, workspace: Workspace, decode: bool, notes: list[Note]) -> Sources:
    notes += cautions(study)
    given = {name: getattr(study, name) for name in SETTINGS}
    reading = _Reading(study, given | {"source": None}, notes)
    rows, settings, extract = reading.rows, reading.settings, None
    if study.input_kind == "extract":
        extract = reading.extract(workspace)
    else:
        reading.counts()
    settings |= {name: getattr(study, name) for name in ("back", "persistence", "onward")}
    settings["return_migration"] = study.five_to_one
    if study.moved_codes:
        settings["moved_codes"] = study.moved_codes
    born = [name for name in BIRTHPLACE if name in reading.traits]
    if study.seeks_birthplace and born and (reading.births or not study.has_own_columns):
        settings["condition_on"] = born[0]
    settings |= {"source_label": study.source, "age_groups": defaults.age_groups(study, settings)}
    settings["recode"] = (recode := read_recode(study, study.recode)).maps
    notes += recode.notes
    entries = (*study.extract, *study.flows, *study.population, *study.life_tables)
    items = [(e.encoding, e.sheet, read_recode(study, e.recode).maps) for e in entries]
    settings["read_as"] = [item for item in items if any(item)] or None
    reading.targets_and_subgroups()
    reading.small_files()
    settings["replicates"] = costs.replicates(study, settings["uncertainty"], len(reading.places))
    settings["extras"] = costs.extras(study, len(reading.places))

    extract = extract if decode else None
    decoded = extract.decode(workspace) if extract else []
    fingerprints = [pair for file in decoded for pair in file.fingerprints.items()]
    fingerprints += [(path.name, fingerprint(path)) for path in reading.paths]
    settings["records_read"] = sum(file.records for file in decoded) if extract else None
    settings["input_name"] = listed(reading.input_names, most=3)
    rows["settings"] = [reading.settings_row()]
    tables = [Path(entry.path).name for entry in study.life_tables]
    settings["mortality"] = listed(dict.fromkeys(tables), most=3) or "NCHS's US life tables"
    rows["run_facts"] = run_facts(study, settings, fingerprints)
    rows["settings"][0] |= {"study_id": rows["run_facts"][-1]["value"]}
    rows["settings"][0]["needs"] = costs.needs(study, rows["settings"][0])
    rows["reader_notes"] = [
        {"message_id": n.message_id, "facts": json.dumps(n.facts)} for n in reading.notes
    ]
    return Sources(
        {name: as_source(name, table) for name, table in rows.items()},
        {f"{source}_records": records_query(source, extract, decoded) for source in SOURCES},
    )
