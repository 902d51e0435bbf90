"""The table of packages in docs/development.md, against the code."""

import ast
import re
from graphlib import TopologicalSorter

from sojourn.study import project

PARTS = {
    path.stem for path in project.PACKAGE.glob("[a-z]*") if path.is_dir() or path.suffix == ".py"
}
PARTS -= {"errors"}  # which any part may import


def imported_by(part):
    """Imports inside functions count too."""
    names = set()
    for path in [*project.PACKAGE.glob(f"{part}.py"), *project.PACKAGE.glob(f"{part}/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names |= {f"{getattr(node, 'module', '')}.{each.name}" for each in node.names}
    return set(re.findall(r"\bsojourn\.(\w+)", " ".join(names))) & PARTS - {part}


def test_the_table_of_packages_gives_their_imports():
    page = (project.FOLDER / "docs/development.md").read_text(encoding="utf-8")
    table = page.split("| In `python/sojourn/` |")[1].split("\n\n")[0]
    rows = re.findall(r"^\| `(\w+)(?:/|\.py)` \|.*\|(.*)\|$", table, re.M)
    documented = {part: set(re.findall(r"\w+", imports)) & PARTS for part, imports in rows}
    assert documented == {part: imported_by(part) for part in PARTS}


def test_imports_run_one_way():
    TopologicalSorter({part: imported_by(part) for part in PARTS}).prepare()  # raises on a cycle
