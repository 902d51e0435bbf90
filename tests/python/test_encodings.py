"""Text files are opened with an encoding, since the default on Windows is not UTF-8.

Ruff's PLW1514 misses most cases: it cannot tell that `tmp_path / "a"` is a path.
"""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FOLDERS = ("benchmarks", "models", "python", "scripts", "tests", "validation")


def uses_default_encoding(call):
    if not isinstance(call, ast.Call) or any(k.arg == "encoding" for k in call.keywords):
        return False
    name = ast.unparse(call.func)
    if name.endswith((".read_text", ".write_text")):
        return len(call.args) == name.endswith(".write_text")  # a further one is the encoding
    if name == "sojourn.open" or (name != "open" and not name.endswith(".open")):
        return False
    modes = call.args[name == "open" :][:1] + [k.value for k in call.keywords if k.arg == "mode"]
    return not modes or (
        isinstance(modes[0], ast.Constant) and set(modes[0].value) <= set("rwaxt+")
    )


@pytest.mark.parametrize(
    ("code", "is_found"),
    [
        ("(folder / 'a').read_text()", True),
        ("path.open('w')", True),
        ("open(path)", True),
        ("path.write_text(text, encoding='utf-8')", False),
        ("open(path, 'rb')", False),
        ("sojourn.open('a.duckdb')", False),
    ],
)
def test_the_check_tells_text_from_the_rest(code, is_found):
    assert uses_default_encoding(ast.parse(code, mode="eval").body) == is_found


def test_no_file_is_opened_in_the_default_encoding():
    found = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for folder in FOLDERS
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if uses_default_encoding(node)
    ]
    assert found == []
