"""Which of the last run's tables this run can keep.

A model's key is a hash of all that its rows depend on: its code, its sources, the settings that its
code names, and its parents' keys. It is kept only if it was built under the same key.
"""

import hashlib
import re
from functools import cache
from typing import Any

from sojourn.results.contents import RESULT_TABLES
from sojourn.run.loading import Loaded

# These pass every setting on. A model after them depends only on those that it names itself.
CARRIERS = ("stg_settings", "int_settings", "int_study")


def _hash(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:24]


def keys(manifest: Any, loaded: Loaded, own_vars: object) -> dict[str, str]:
    """Of the models that the result tables are built from. A user's own are never kept."""
    settings, contents = loaded.settings, loaded.contents
    program, found = _hash(loaded.program, own_vars), dict[str, str]()

    @cache
    def macro_text(id: str) -> str:
        macro = manifest.macros[id]
        if macro.package_name != "sojourn" or macro.name == "after_the_flows_model":
            return ""
        return macro.macro_sql + "".join(map(macro_text, macro.depends_on.macros))

    @cache
    def key_for_children(id: str) -> str:
        if id in manifest.sources:  # one that is computed is covered by the model that saves it
            return _hash(contents.get(manifest.sources[id].name))
        node = manifest.nodes[id]
        if node.resource_type == "seed":
            return program
        text = node.raw_code + "".join(map(macro_text, node.depends_on.macros))
        words = set(re.findall(r"\w+", re.sub(r"--.*|\{#[\s\S]*?#\}", "", text)))
        named = {k: v for k, v in settings.items() if k in words or node.language == "python"}
        parents = map(key_for_children, sorted(node.depends_on.nodes))
        key = _hash(program, node.raw_code, node.config.materialized, named, *parents)
        if node.config.materialized.startswith("scratch_"):
            found[node.name] = loaded.program + _hash(key, node.name in CARRIERS and settings)
        return key

    for name in RESULT_TABLES:
        key_for_children(f"model.sojourn.{name}")
    return found
