"""The catalogue of messages, against the checks and readers that use it."""

import ast
import re

import pytest

import without_dbt
from sojourn.errors import GUESSED, InputError
from sojourn.study import parse_study, project

WORDING = {
    row["message_id"]: row["wording"] + row["for_readers"] for row in project.read_seed("messages")
}


def facts_of_checks(build):
    for name, path in without_dbt.MODELS.items():
        if re.fullmatch(r"int_\w+_problems", name):
            sql = without_dbt.template(path).render(build.context | {"findings": lambda _: "@@"})
            for check in re.findall(
                r"'(\w+)'", path.read_text(encoding="utf-8").split("findings(")[1]
            ):
                yield check, build.store.connection.sql(sql.replace("@@", f"from {check}")).columns


def facts_of_readers():
    """A note's facts are its keywords, and the keys of any dict that its function unpacks."""
    texts = (path.read_text(encoding="utf-8") for path in project.PACKAGE.rglob("*.py"))
    nodes = (node for text in texts if "Note(" in text for node in ast.walk(ast.parse(text)))
    for function in (node for node in nodes if isinstance(node, ast.FunctionDef)):
        inside = list(ast.walk(function))
        dicts = {
            ast.unparse(node.targets[0] if isinstance(node, ast.Assign) else node.target): [
                key.value for key in node.value.keys if key
            ]
            for node in inside
            if isinstance(node, ast.Assign | ast.AnnAssign)
            and isinstance(node.value, ast.Dict)
            and all(isinstance(key, ast.Constant | None) for key in node.value.keys)
        }
        for call in inside:
            if isinstance(call, ast.Call) and getattr(call.func, "id", None) == "Note":
                names = ([k.arg] if k.arg else dicts[ast.unparse(k.value)] for k in call.keywords)
                yield (
                    getattr(call.args[0], "value", GUESSED),
                    [name for own in names for name in own],
                )


def test_every_message_is_used_and_given_the_facts_that_it_names(run, small_extract, unchecked):
    build = run(extract=small_extract)
    build.needs += ["areas", "margins", "scenarios"]  # as plain dbt builds every model
    found = [*facts_of_checks(build), *facts_of_readers()]
    assert {message_id for message_id, _ in found} == set(WORDING)
    for message_id, facts in found:
        assert set(re.findall(r"{(\w+)}", WORDING[message_id])) <= {*facts, "as_given"}, message_id


def test_a_var_is_accepted_if_a_model_reads_it(tmp_path):
    (tmp_path / "dbt_project.yml").write_text("name: sojourn", encoding="utf-8")
    (tmp_path / "models").mkdir()
    (tmp_path / "models/a.sql").write_text(
        "{{ var('cutoff', 3) }} {{ var(\"race\") }}", encoding="utf-8"
    )
    values = {"cutoff": 5, "my_own": 1, "race": "white"}
    study = parse_study(values | {"seed": 2}, tmp_path, "study.yml", dbt_project=tmp_path)
    assert (study.vars, study.race) == (values, "white")
    with pytest.raises(InputError, match="no setting 'cutof'"):
        parse_study({"cutof": 5}, tmp_path, "study.yml", dbt_project=tmp_path)


def test_no_setting_becomes_a_var_which_would_have_dbt_parse_the_project_afresh(study):
    assert study(flows="counts.csv", target="West").vars == {}
