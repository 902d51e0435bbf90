"""Results that say what they are: the sentence, the terminal, and the tables for dashboards."""

import pandas as pd
import pyarrow.parquet as pq

from sojourn.errors import suggest
from sojourn.report.headline import headline
from sojourn.results.databases import open_results
from sojourn.results.export import export
from support import as_pums


def test_the_sentence_has_who_where_data_mortality_weights_and_model(run_frame, frame):
    results = run_frame(
        as_pums(frame), where={"sex": "male"}, condition_on="birthplace", target="Florida",
        geography="state", start_weights="population", uncertainty="none",
    )  # fmt: skip
    assert results.info["description"] == (
        "Expected years in Florida for US-born Black persons outside institutions (sex: male) who "
        "move there, live there, or live elsewhere, from one-year moves in the American "
        "Community Survey (the "
        "Census Bureau's microdata) of 2023, with mortality from "
        '"NCHS 2023, non-Hispanic black, male", '
        "and a Markov chain for each birthplace."
    )
    florida = results.table("places", place="Florida").iloc[0]
    assert (florida.fips, round(florida.latitude), round(florida.longitude)) == ("12", 28, -82)


def test_the_terminal_gives_the_answer_first_and_then_the_gravest_warnings(published):
    with open_results(published.path) as connection:
        text = " ".join(headline(connection, published.info).split())
    warnings = published.table("run_warnings")
    assert text.startswith("SYNTHETIC DATA. For US-born Black persons outside institutions, at")
    kinds = warnings.query("kind != 'synthetic'").drop_duplicates("kind").message
    shown = [" ".join(message.split())[:80] in text for message in kinds]
    assert shown == sorted(shown, reverse=True) and text.count("Warning:") == sum(shown) > 1
    assert f"run_warnings (rows: {len(warnings)})" in text


def test_exports_carry_the_sentence(published, tmp_path):
    export(published.path, tmp_path, "parquet", ["headline"])
    sentence = published.info["description"]
    assert sentence in (tmp_path / "ABOUT.txt").read_text(encoding="utf-8")
    assert (
        pq.read_metadata(tmp_path / "headline.parquet").metadata[b"estimated"].decode() == sentence
    )


def test_the_tables_for_dashboards_join_to_the_others(published):
    long = published.measures(is_first_age=True)
    wide = published.table("headline").set_index(["perspective", "year", "subgroup", "age"])
    for column, ending in (("estimate", ""), ("upper", "_upper")):
        for measure, expected in long[column].unstack().items():
            pd.testing.assert_series_equal(wide[measure + ending], expected, check_names=False)
    used = pd.concat(
        map(published.table, ("residence_expectancy", "stay_measures", "retention", "arrivals"))
    )
    assert set(used.measure) == set(published.table("measures").measure)
    subgroups = published.table("subgroups").set_index("subgroup")
    assert sorted(set(used.subgroup)) == list(subgroups.index)
    assert subgroups.birthplace["birthplace=in_target"] == "in_target"


def test_only_a_near_miss_is_suggested():
    assert "Did you mean 'South'" in suggest("Suoth", ["South", "Northeast"])
    assert "Did you mean" not in suggest("Southwest", ["South", "Northeast", "Midwest"])
