"""Runs the project's models straight on DuckDB, each only when a test first asks for its rows.

Tests of rules use this, since dbt takes many times as long. The checks of the input run
first. A SQL model that has met the same rows and settings in another test is not run again. Each
data test runs as soon as its tables exist. `test_dbt.py` shows that dbt builds the same tables.
"""

import hashlib
import re
from functools import cache, cached_property
from itertools import count
from types import SimpleNamespace
from unittest.mock import patch

import duckdb
import pyarrow as pa
import yaml
from dbt_common.clients.jinja import get_environment

from sojourn.errors import RunError
from sojourn.inputs.sources import read_sources
from sojourn.results.contents import RESULT_TABLES
from sojourn.results.databases import SIGNATURE, attach, literal
from sojourn.steps import details
from sojourn.study import project
from sojourn.study.workspace import Workspace
from support import Results

MODELS = {p.stem: p for p in (project.FOLDER / "models").rglob("*") if p.suffix in (".sql", ".py")}
SEEDS = {
    seed["name"]: seed["config"]["column_types"]
    for seed in yaml.safe_load((project.FOLDER / "seeds/_seeds.yml").read_bytes())["seeds"]
}
TESTS = sorted((project.FOLDER / "tests/data").glob("*.sql"))
MACROS = "settings", "random_group", "findings", "tallied", "vacancy", "filters", "areas"
CARRIERS = "stg_settings", "int_settings", "int_study"  # the models that hold every setting
DECLARED = {
    model["name"]: model
    for path in (project.FOLDER / "models").rglob("_models.yml")
    for model in yaml.load(path.read_bytes(), yaml.CSafeLoader)["models"]
}
NODES = {
    f"model.sojourn.{name}": model | {"columns": {c["name"]: c for c in model.get("columns", ())}}
    for name, model in DECLARED.items()
}
# Nothing is gained by comparing their rows: they are read last, or seldom alike.
UNSHARED = {*RESULT_TABLES, *CARRIERS, "int_estimates", "settings", "run_facts"}
# Lines that only tell dbt what to build first.
ORDERING = re.compile(r"^(-- depends_on: |    dbt.ref).*int_(checked|problems|unreported).*", re.M)


class Return(Exception):
    pass


@cache
def text(path):
    return ORDERING.sub("", path.read_text(encoding="utf-8"))


@cache
def parents(path):
    return set(re.findall(r"ref\('(\w+)", text(path)))


@cache
def template(path):
    return get_environment().from_string(text(path))


def fail(message):
    raise ValueError(message)


def give_back(value):
    raise Return(value)


def jinja_context(**given):
    @cache
    def module(path):
        return template(path).make_module(context)

    def macro(path, name):
        def call(*arguments, **named):
            try:
                return getattr(module(path), f"dbt_macro__{name}")(*arguments, **named)
            except Return as returned:
                return returned.args[0]

        return call

    context = {
        "config": lambda **_: "",
        "after_the_flows_model": str,
        "execute": True,
        "graph": {"nodes": NODES},
        "return": give_back,
        "modules": SimpleNamespace(re=re),
        "exceptions": SimpleNamespace(raise_compiler_error=fail),
    }
    for path in (project.FOLDER / "macros" / f"{name}.sql" for name in MACROS):
        context |= {name: macro(path, name) for name in re.findall(r"macro (\w+)\(", text(path))}
    context |= given
    return context


def digest(table):
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return hashlib.sha256(sink.getvalue()).digest()


class Store:
    """Every relation that has been built. Small tables with the same rows get the same name."""

    def __init__(self, **config):
        self.connection = duckdb.connect(config=config)
        self.by_key, self.by_rows, self.numbers = {}, {}, count()
        self.listed = cache(lambda sql: [value for (value,) in self.rows(sql)])

    def rows(self, sql):
        return self.connection.execute(sql).fetchall()

    def relation(self, name, key, query, kind="table"):
        if (name, key) not in self.by_key:
            schema = f"s{next(self.numbers)}"
            made = f"{schema}.{name}"
            size = self.rows(f"create schema {schema}; create {kind} {made} as ({query}\n)")
            if kind == "table" and name not in UNSHARED and size[0][0] < 30_000:
                (digest,) = self.rows(f"select sum(hash(t)) from {made} as t")
                made = self.by_rows.setdefault((name, digest), made)
            self.by_key[name, key] = made
        return self.by_key[name, key]

    def of_arrow(self, name, key, table):
        if (name, key) not in self.by_key:
            self.connection.register("incoming", table)
        return self.relation(name, key, "from incoming")


@cache
def shared_store():
    return Store(threads=1, force_compression="uncompressed")


class Lazy:
    """A Python model is handed all its parents, and may read few of them."""

    def __init__(self, make):
        self._make = cache(make)

    def __getattr__(self, name):
        return getattr(self._make(), name)

    def __len__(self):
        return len(self._make())


class Build(Results):
    def __init__(self, study):
        self.workspace = Workspace.of(study)
        with self.workspace.locked():
            sources = read_sources(study, self.workspace)
        if {"threads", "memory_limit"} & study.given:
            limits = {"threads": study.duckdb_threads, "memory_limit": study.memory_limit}
            self.store = Store(temp_directory=str(self.workspace.spill), **limits)
        else:
            self.store = shared_store()
        self.sources = {n: self.store.of_arrow(n, digest(t), t) for n, t in sources.tables.items()}
        self.needs, self.reading = sources.settings["needs"], []
        self.sources |= {n: self.store.relation(n, q, q, "view") for n, q in sources.views.items()}
        self.built, self.settings, self.untested = {}, {}, set(TESTS)
        self.context = jinja_context(
            ref=self.build,
            source=lambda _, name: self.sources[name],
            listed_setting=self._listed,
            needs=self.needs.__contains__,
        )
        self._refuse_bad_input()

    def _refuse_bad_input(self):
        self.build("int_problems")

    def _listed(self, expression, _=None):
        return self.store.listed(f"select unnest({expression}) from {self.sources['settings']}")

    def build(self, name):
        """The relation that holds a model's rows."""
        if name == "int_details" and self.reading:  # only the kinds that the reader names
            kinds = [k for k in details.KINDS if f"kind = '{k.__name__}'" in text(self.reading[-1])]
            return f"({' union all '.join(f'from {self._details(kind)}' for kind in kinds)})"
        if name not in self.built:
            try:
                self.built[name] = self._seed(name) if name in SEEDS else self._model(name)
            except duckdb.InvalidInputException as error:
                raise RunError(str(error).removeprefix("Invalid Input Error: ")) from None
            if name in CARRIERS:
                (row,) = (
                    self.store.connection.sql(f"from {self.built[name]}")
                    .to_arrow_table()
                    .to_pylist()
                )
                self.settings[self.built[name]] = row
            for test in [t for t in self.untested if self.built.keys() >= parents(t)]:
                self.untested.remove(test)
                assert not self.store.rows(template(test).render(self.context)), test
        return self.built[name]

    def _details(self, kind):
        if kind not in self.built:
            with patch.object(details, "KINDS", [kind]):
                self.built[kind] = self._model("int_details")
        return self.built[kind]

    def _seed(self, name):
        path = literal(project.FOLDER / "seeds" / f"{name}.csv")
        options = f"header = true, auto_detect = false, quote = '\"', columns = {SEEDS[name]}"
        return self.store.relation(name, None, f"from read_csv({path}, {options})")

    def _model(self, name):
        path = MODELS[name]
        if (
            needs := DECLARED.get(name, {}).get("config", {}).get("meta", {}).get("needs")
        ) and needs not in self.needs:
            assert name in RESULT_TABLES, f"{name} is read, and `sojourn run` would leave it out"
            columns = (
                f'null::{c["data_type"]} as "{c["name"]}"' for c in DECLARED[name]["columns"]
            )
            return self.store.relation(name, None, f"select {', '.join(columns)} limit 0")
        if path.suffix == ".py":
            return self.store.of_arrow(name, object(), self._python(path))
        self.reading.append(path)
        try:
            key = query = template(path).render(self.context)
        finally:
            self.reading.pop()
        # A model depends only on the settings that it names.
        words = set(re.findall(r"\w+", query))
        for relation, row in self.settings.items() if name not in CARRIERS else ():
            named = {setting: value for setting, value in row.items() if setting in words}
            key = key.replace(relation, repr(named))
        is_view = path.parent.name == "staging" or re.search("scratch_view|ephemeral", text(path))
        if is_view and name not in CARRIERS and not name.endswith("_problems"):
            return f"({query}\n)"
        return self.store.relation(name, key, query)

    def _python(self, path):
        connection = self.store.connection
        dbt = SimpleNamespace(
            ref=lambda name: Lazy(lambda: connection.sql(f"from {self.build(name)}")),
            source=lambda _, name: connection.sql(f"from {self.sources[name]}"),
        )
        code = {}
        exec(text(path), code)
        rows = code["model"](dbt, None)
        return rows.read_all() if hasattr(rows, "read_all") else rows

    def query(self, sql, *parameters):
        def stored(found):
            return f"{found[1]} {self.build(found[2])}" if found[2] in MODELS else found[0]

        sql = re.sub(r"(from|join) (\w+)", stored, sql)
        return self.store.connection.execute(sql, parameters).df()

    def warnings(self, kind):
        """Only one kind needs the replicates. The others are read before `run_warnings`."""
        if kind == "few_migrants":
            return super().warnings(kind)
        query = (
            "from int_checked where kind = ? and severity = 'warning' order by gravity, size desc"
        )
        return " ".join(self.query(f"{query}, message", kind).message)

    def tables(self, names):
        return [self.query(f"from {name} order by all") for name in names]

    @cached_property
    def path(self):
        steps = [
            f"create table saved.{name} as from {self.build(name)};"
            f"comment on table saved.{name} is {literal(SIGNATURE)};"
            for name in RESULT_TABLES
        ]
        attach(self.store.connection, self.workspace.database, "saved")
        self.store.rows(f"begin; {' '.join(steps)} commit; detach saved")
        return self.workspace.database
