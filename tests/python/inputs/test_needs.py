"""The error for a missing variable names every setting that needs it, and no other."""

import pytest

from sojourn.errors import InputError
from support import as_pums

POBP = "POBP or POBP05 or POBP12"


@pytest.mark.parametrize(
    ("dropped", "settings", "lacks"),
    [
        (
            "POBP",
            {"by": "birthplace", "condition_on": "birthplace", "born_in_us": False},
            f"{POBP} (for by: birthplace and condition_on: birthplace)",
        ),
        (
            "POBP",
            {"condition_on": "birthplace"},
            f"{POBP} or CIT (for born_in_us: true); {POBP} (for condition_on: birthplace)",
        ),
        (
            "BPL",
            {"by": "birth_region", "where": {"birthplace": "South"}},
            "BPL or BPLD (for born_in_us: true and by: birth_region and where: birthplace)",
        ),
        ("RACE", {"by": "race"}, "RACE or RACED (for race: black and by: race)"),
        ("GQ", {"where": {"gq": 1}}, "GQ (for institutions: exclude and where: gq)"),
        ("", {"by": "tribe", "where": {"tribe": 1}}, "TRIBE (for by: tribe and where: tribe)"),
        ("HHWT", {"unit": "householder"}, "HHWT (for unit: householder)"),
        ("", {"interval": 1}, "MIGPLAC1 (for interval: 1)"),
        ("AGE", {"by": "age"}, "AGE"),
    ],
)
def test_every_setting_that_needs_it_is_named(read, frame, tmp_path, dropped, settings, lacks):
    records = as_pums(frame) if dropped == "POBP" else frame
    absent = [dropped, f"{dropped}D", "CIT", "MIGPLAC1"]
    records.head(50).drop(columns=absent, errors="ignore").to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(InputError) as error:
        read(extract="a.csv", **settings)
    assert error.value.cause == f"it lacks {lacks}"


@pytest.mark.parametrize(
    ("kind", "trait", "cause"),
    [
        ("extract", "tribe", "it has no column TRIBE"),
        ("extract", "birthplace", "it needs a birthplace"),
        ("flows", "tribe", "no column named tribe"),
    ],
)
def test_they_are_named_for_other_censuses_and_for_counts(read, tmp_path, kind, trait, cause):
    (tmp_path / "a.csv").write_bytes(b"year,age,origin,destination,persons\n2000,20,A,B,9\n")
    columns = {"age": "age", "origin": "origin", "destination": "destination", "weight": "persons"}
    with pytest.raises(InputError) as error:
        read(**{kind: "a.csv"}, columns=columns, interval=5, by=trait, condition_on=trait)
    assert error.value.cause == f"{cause} (for by: {trait} and condition_on: {trait})"
