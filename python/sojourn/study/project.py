"""Where the dbt project is: inside the package in a wheel, at the top of a checkout otherwise."""

import csv
import re
from pathlib import Path

import yaml

PACKAGE = Path(__file__).resolve().parents[1]
FOLDER = PACKAGE / "project" if (PACKAGE / "project").is_dir() else PACKAGE.parents[1]
_RENDERED = (".sql", ".yml", ".yaml")


def read_seed(name: str) -> list[dict[str, str]]:
    with (FOLDER / "seeds" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def vars_read(folder: Path) -> set[str]:
    """The vars that the project's files read, and the packages to which vars may be scoped."""
    config = folder / "dbt_project.yml"
    paths = yaml.safe_load(config.read_bytes())
    tops = ["models", "macros", "snapshots", "dbt_packages"]
    tops += [top for key in paths if key.endswith("-paths") for top in paths[key]]
    files = [path for top in {*tops, "analyses"} for path in (folder / top).rglob("*.*")]
    # This reads `flows` for host projects. As a var, each new path would have dbt parse afresh.
    files = [path for path in files if path != FOLDER / "macros" / "prepare.sql"]
    texts = (p.read_text("utf-8", "replace") for p in (config, *files) if p.suffix in _RENDERED)
    names = {name for text in texts for name in re.findall(r"""\bvar\(\s*['"]([^'"]+)""", text)}
    return names | {package.name for package in folder.glob("dbt_packages/*")}
