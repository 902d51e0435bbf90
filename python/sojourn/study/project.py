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


def files(folder: Path) -> list[Path]:
    """The source files of a dbt project."""
    paths = yaml.safe_load((folder / "dbt_project.yml").read_bytes())
    tops = {"analyses", "dbt_packages", "functions", "macros", "models", "seeds", "snapshots"}
    tops |= {top for key in paths if key.endswith("-paths") for top in paths[key]}
    found = [path for top in tops for path in (folder / top).rglob("*.*")]
    found += [folder / name for name in ("dbt_project.yml", "profiles.yml", ".dbtignore")]
    found += [folder / name for name in ("packages.yml", "dependencies.yml")]
    return sorted(path for path in found if path.is_file())


def vars_read(folder: Path) -> set[str]:
    """The vars that the project's files read, and the packages to which vars may be scoped."""
    # This reads `flows` for host projects. As a var, each new path would have dbt parse afresh.
    own = FOLDER / "macros" / "sources.sql"
    rendered = (path for path in files(folder) if path.suffix in _RENDERED and path != own)
    texts = [text for path in rendered if "var(" in (text := path.read_text("utf-8", "replace"))]
    names = {name for text in texts for name in re.findall(r"""\bvar\(\s*['"]([^'"]+)""", text)}
    return names | {package.name for package in folder.glob("dbt_packages/*")}
