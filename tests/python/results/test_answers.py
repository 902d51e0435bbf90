"""The three questions: in the terminal, in the tables for dashboards, and in what is passed on."""

import io
import re

import numpy as np
import pandas as pd
import pytest

from sojourn.cli import main
from sojourn.errors import InputError
from sojourn.report.numbers import decimals
from sojourn.report.page import write_report
from sojourn.report.questions import QUESTIONS
from support import screen, two_place_flows

KEY = ["perspective", "year", "subgroup", "target", "age"]


def terminal(results):
    return " ".join(screen(results).split())


@pytest.fixture(scope="module")
def without_california(run, frame, tmp_path_factory):
    path = tmp_path_factory.mktemp("lacking") / "records.parquet"
    records = frame.query("YEAR == 2000")
    records.assign(PERWT=records.PERWT.where(records.STATEFIP != 6, 0)).to_parquet(path)
    return path


def test_answers_has_each_questions_row_once(demo):
    wide = demo.table("answers").set_index(KEY).sort_index()
    assert wide.index.is_unique
    for question in QUESTIONS:
        origin = {"origin": question.origin} if question.origin else {}
        long = demo.table(question.table, measure="years_in_target", **origin).set_index(KEY)
        assert len(long) == len(wide)
        for column, ending in (("estimate", ""), ("lower", "_lower"), ("upper", "_upper")):
            own = wide[f"{question.key}_years{ending}"]
            pd.testing.assert_series_equal(own, long[column].sort_index(), check_names=False)


def test_retention_contrasts_are_differences_with_intervals(demo):
    own = demo.table("retention", origin="Inside target", is_first_age=True)
    own = own.set_index(["perspective", "year", "subgroup", "measure"]).sort_index()
    found = demo.table("retention_contrasts")
    pairs = ["comparison", "year", "subgroup", "baseline_year", "baseline_subgroup"]
    assert set(found[pairs].itertuples(index=False)) == set(
        demo.table("contrasts")[pairs].itertuples(index=False)
    )
    assert set(found.measure) == set(own.index.get_level_values("measure"))
    for row in found.itertuples():
        one = own.loc[row.perspective, row.year, row.subgroup, row.measure]
        other = own.loc[row.perspective, row.baseline_year, row.baseline_subgroup, row.measure]
        assert row.estimate == pytest.approx(one.estimate - other.estimate)
        assert row.lower < row.estimate < row.upper
        if row.comparison == "census":  # censuses are independent samples
            apart = (one.standard_error**2 + other.standard_error**2) ** 0.5
            assert row.standard_error == pytest.approx(apart, rel=0.2)


def test_the_terminal_asks_the_questions_in_order_and_gives_the_trend(demo):
    text, key = terminal(demo), {"year": 2000, "subgroup": "all", "measure": "years_in_target"}
    parts = re.split("|".join(re.escape(question.words) for question in QUESTIONS), text)[1:]
    for question, part in zip(QUESTIONS, parts, strict=True):
        rows = demo.table("answers_by_age_group", question=question.key, age_group="25-34", **key)
        shown = re.search(r"Aged 25–34: (\S+) years \((\S+) to (\S+)\)", part).groups()
        expected = rows[["estimate", "lower", "upper"]].iloc[0].tolist()
        assert list(map(float, shown)) == pytest.approx(expected, abs=0.05)
    key |= {"baseline_year": 1970, "question": "residents", "age_group": "25-34"}
    change = demo.table("answer_contrasts", **key).estimate.item()
    assert f"those of people who live here rose by {change:.1f} (" in text
    assert text.count("overstates the years") == 1


@pytest.fixture(scope="module")
def states(run, without_california):
    return run(extract=without_california, geography="state", target="each", replicates=10)


def test_with_every_state_the_terminal_ranks_each_question_and_names_thin_places(states):
    lines = re.findall(r"Aged 25–34: (.*?) of (\d+) cannot be told", terminal(states))
    for question, (line, places) in zip(QUESTIONS, lines, strict=True):
        rows = states.table("ranks", question=question.key, age_group="25-34")
        middle = (len(rows) + 1) / 2
        is_clear = (rows.worst_rank < middle) | (rows.best_rank > middle)
        assert (int(line.split()[-1]), int(places)) == ((~is_clear).sum(), len(rows))
        named = re.findall(r"([A-Z][A-Za-z ]+) <?\d", line.replace(" and ", ", "))
        assert set(named) <= set(rows.target[is_clear]) and bool(named) == is_clear.any()
    rows = states.table("answers", age=15).set_index("target")
    thin = sorted(rows.query("not outsiders_years_is_reliable and outsiders_years.notna()").index)
    named = f"outsiders for {'; '.join(thin[:8])} and {len(thin) - 8} more"
    assert named in states.warnings("few_migrants")


def test_a_rank_is_not_sure_because_no_record_moves(states):
    ranks = states.table("ranks", age_group="all").set_index(["question", "target"])
    rows = states.table("answers_by_age_group", age_group="all", measure="years_in_target")
    rows = rows.set_index(["question", "target"]).loc[ranks.index]
    unmoved = rows[rows.standard_error.isna()]
    assert len(unmoved) and ranks["rank"].between(ranks.best_rank, ranks.worst_rank).all()
    for key, own in unmoved.iterrows():
        others, found = rows.loc[key[0]], ranks.loc[key]
        above, below = (others.lower > own.upper + 1e-9), (others.upper < own.lower - 1e-9)
        assert (found.best_rank, found.worst_rank) == (1 + above.sum(), (~below).sum())
        assert found.best_rank < found.worst_rank


@pytest.mark.parametrize(
    ("paper", "perspective", "measure"),
    [(2014, "period", "years_in_target"), (2016, "cohort", "years_in_target_per_migrant")],
)
def test_a_papers_preset_leads_with_its_table(run, small_extract, paper, perspective, measure):
    results = run(preset=f"paper-{paper}", extract=small_extract, extras=[], uncertainty="none")
    table = terminal(results).partition(QUESTIONS[0].words)[0].partition("Table 1")[2]
    rows = results.measures(
        perspective=perspective, measure=measure, is_first_age=True, subgroup="all"
    )
    assert len(rows) == 4 and all(f" {years:.2f}, " in table for years in rows.estimate)


def test_stata_gets_the_panel_and_short_names(demo, tmp_path, capsys):
    assert main(["export", str(demo.path), "--out", str(tmp_path / "a.dta")]) == 0
    found, panel = pd.read_stata(tmp_path / "a.dta"), demo.table("panel")
    assert found.columns.tolist() == panel.columns.tolist()
    assert found.arrivals_years.tolist() == panel.arrivals_years.tolist()
    options = ["export", str(demo.path), "--table", "headline", "--table", "answers", "--out"]
    assert main([*options, str(tmp_path / "b.dta")]) == 1 and "one table" in capsys.readouterr().err
    assert main([*options, str(tmp_path / "c"), "--format", "dta"]) == 0
    with pd.read_stata(tmp_path / "c/headline.dta", iterator=True) as file:
        assert file.data_label.startswith("SYNTHETIC DATA")
        long = "years_in_target_per_migrant_standard_error"
        assert file.variable_labels()["years_in_target_per_migrant_se"] == long


def test_warnings_can_be_filtered_and_subgroups_have_the_reports_labels(demo):
    assert demo.table("subgroups", subgroup="birthplace=in_target").label.item() == (
        "Born in the South"
    )
    warnings = demo.table("run_warnings").dropna(subset=["year", "subgroup"])
    assert len(warnings) and set(warnings.subgroup) <= set(demo.table("subgroups").subgroup)


def test_the_places_add_up_though_some_start_where_no_one_lives(run, without_california):
    results = run(extract=without_california, geography="state", target="Georgia", by=[])
    years = results.table("place_expectancy", origin="Outside target", age=15).years
    whole = results.measures(age=15, measure="years_remaining").estimate.item()
    assert years.sum() == pytest.approx(whole)


def test_saved_files_keep_the_caveats(run_frame, frame, tmp_path, monkeypatch, undrawn):
    monkeypatch.setattr("sojourn.report.page.save_files", lambda *_: None)
    results = run_frame(frame.query("YEAR == 1970").drop(columns="MIGRATE5"), by=[], extras=[])
    write_report(results.path, tmp_path / "report.html", tmp_path / "saved")
    saved = {path.name: path.read_text("utf-8") for path in tmp_path.glob("saved/[!.]*")}
    assert {"methods.md", "table_by_period.tex", "answers_by_age.csv"} < set(saved)
    assert [name for name, text in saved.items() if "gave no former state" not in text] == []
    assert "per person living outside it" in saved["table_by_period.md"]


def test_the_largest_warning_of_a_kind_comes_first(run, tmp_path):
    flows = two_place_flows(years=(1990, 2000))
    strays = flows.query("origin == destination").assign(origin="Not stated")
    strays["persons"] = np.where(strays.year == 1990, 200, 300)
    pd.concat([flows, strays]).to_csv(tmp_path / "flows.csv", index=False)
    results = run(flows=tmp_path / "flows.csv")
    assert re.findall(r"(\S+) persons", results.warnings("unplaced")) == ["10,800", "7,200"]
    assert "10,800 persons" in terminal(results) and "7,200" not in terminal(results)


def test_sql_runs_a_query_and_changes_nothing(demo, capsys):
    def sql(query, *options):
        return main(["sql", query, str(demo.path), *options]), *capsys.readouterr()

    status, out, err = sql("from places order by place")
    assert status == 0 and "Northeast" in out and "SYNTHETIC" in err
    out = sql("from answers", "--format", "csv")[1]
    assert pd.read_csv(io.StringIO(out)).shape == demo.table("answers").shape
    assert sql("select 1 as a, '=x' as a", "--format", "csv")[1] == "a,a\n1,'=x\n"
    for query, cause in (("drop table answers", "read-only"), ("from answer", "Did you mean")):
        status, _, err = sql(query)
        assert status == 1 and cause in err and demo.path.name in err


def test_a_state_as_a_target_among_regions_is_told_the_setting(read, small_extract):
    with pytest.raises(InputError, match="'Florida' is not a place.*set geography: state"):
        read(extract=small_extract, target="Florida", geography="region")


@pytest.mark.parametrize(("error", "expected"), [(3.1, 0), (1.2, 1), (0.34, 1), (0.012, 3)])
def test_decimals_follow_the_error(error, expected):
    assert decimals(14.2, error) == expected
