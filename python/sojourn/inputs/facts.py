"""The rows of `run_info`. Folder names are left out, because a results file travels."""

import hashlib
import json
from typing import Any

from sojourn import FORMAT_VERSION, __version__
from sojourn.study.settings import SETTINGS, Study


def run_facts(
    study: Study, settings: dict[str, Any], fingerprints: list[tuple[str, str]]
) -> list[dict[str, object]]:
    left_out = set(study.unused) - {"last_age"}
    if study.flows:  # their places are their own, unless the study says more
        left_out |= {"geography", "did_not_move", "unknown_places"} - study.given
    for name, each in SETTINGS.items():
        if each.in_run_info == "never" or (each.in_run_info != "always" and not settings[name]):
            left_out.add(name)
    facts = {
        "version": __version__,
        "format_version": str(FORMAT_VERSION),
        "input_kind": study.input_kind,
    }
    for name, value in settings.items():
        if value is not None and name not in left_out:
            facts[name] = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    for number, (name, digest) in enumerate(dict.fromkeys(fingerprints), 1):
        facts |= {f"input_{number}": name, f"input_{number}_sha256": digest}
    described = json.dumps([facts, settings["interval"]], sort_keys=True)
    facts["study_id"] = hashlib.sha256(described.encode()).hexdigest()[:12]
    return [{"key": key, "value": value} for key, value in facts.items()]
