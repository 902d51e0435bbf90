"""Why two answers differ, and how many people that is."""

import pandas as pd
import pytest

from support import screen, two_place_flows

KEY = ["comparison", "year", "subgroup", "target", "other_target", "question", "age_group"]
THREE = ("North", "South", "West")

pytestmark = pytest.mark.usefixtures("unchecked")


@pytest.fixture
def run_flows(run, tmp_path):
    def run_flows(flows, **values):
        flows.to_csv(tmp_path / "flows.csv", index=False)
        return run(flows=tmp_path / "flows.csv", **{"extras": ["still_here"]} | values)

    return run_flows


def with_more(flows, rows, origin, destination, persons=40):
    """More of an origin's people make one move, and as many fewer stay."""
    own = rows & (flows.origin == origin)
    change = (
        persons * own * ((flows.destination == destination) * 1 - (flows.destination == origin))
    )
    return flows.assign(persons=flows.persons + change)


@pytest.mark.parametrize("model", ["markov", "return_migration"])
def test_with_two_places_the_causes_leave_nothing_over_and_reverse_with_the_order(run_flows, model):
    flows = two_place_flows((1995, 2000))
    flows = pd.concat(
        flows.assign(sex=sex, kind=kind) for sex in ("male", "female") for kind in "ab"
    )
    flows = with_more(flows, flows.age < 40, "South", "North")
    flows = with_more(flows, (flows.year == 2000) & (flows.kind == "a"), "North", "South", 90)
    flows = with_more(flows, flows.sex == "male", "South", "North", 25)
    study = {"target": "each", "by": "sex", "condition_on": "kind", "emigration": 0.01}
    results = run_flows(flows, model=model, age_at="exact", age_groups=[25, 50], **study)
    parts = results.table("answer_decomposition")
    gaps = results.table("answer_contrasts", measure="years_in_target")
    assert set(parts.comparison) == {"census", "subgroup", "place"}
    assert set(parts.at_ages.dropna()) == {"15-24", "25-49", "50+"}
    totals = parts.groupby(KEY, dropna=False).contribution.sum().reset_index().merge(gaps, on=KEY)
    assert totals.contribution.tolist() == pytest.approx(totals.estimate.tolist(), abs=1e-9)
    assert len(totals) == len(gaps) and totals.estimate.abs().median() > 0.1
    assert parts.query("component == 'other'").contribution.abs().max() < 1e-5
    north, south = (
        parts.query("comparison == 'place' and target == @name")
        .sort_values([*KEY, "component", "at_ages"])
        .contribution.to_numpy()
        for name in ("North", "South")
    )
    assert north == pytest.approx(-south)


@pytest.mark.parametrize(
    ("cause", "move"), [("leaving", ("South", "West")), ("entering", ("North", "South"))]
)
def test_a_gap_made_by_one_kind_of_move_is_put_on_it(run_flows, tmp_path, cause, move):
    pd.DataFrame({"age": range(101), "qx": 0.02}).to_csv(tmp_path / "qx.csv", index=False)
    flows = two_place_flows((1995, 2000), THREE)
    flows = with_more(flows, (flows.year == 2000) & flows.age.between(25, 34), *move)
    tables = [{"path": str(tmp_path / "qx.csv"), "year": 2000}]
    parts = run_flows(flows, life_tables=tables).table("answer_decomposition")
    made = parts[parts.contribution.abs() > 1e-9]
    assert set(zip(made.component, made.at_ages, strict=True)) == {(cause, "25-34")}
    assert set(made.question) == {"arrivals", "residents", "outsiders"}
    assert ((made.contribution > 0) == (cause == "entering")).all()


def test_the_sexes_differ_by_mortality_alone_if_they_move_alike_and_the_terminal_says_so(run_flows):
    flows = pd.concat(two_place_flows(places=THREE).assign(sex=sex) for sex in ("male", "female"))
    results = run_flows(flows, by="sex", model="return_migration")
    parts = results.table("answer_decomposition")
    assert set(parts[parts.contribution.abs() > 1e-9].component) == {"mortality"}
    own = {"question": "arrivals", "age_group": "25-34", "measure": "years_in_target"}
    gap = results.table("answer_contrasts", **own).estimate.item()
    assert f"aged 25–34, in years: people who move here {gap:+.2f}"[:-2] in " ".join(
        screen(results).split()
    )


def test_the_causes_do_not_depend_on_the_places_names(run_flows):
    flows = two_place_flows(places=THREE)
    flows = with_more(with_more(flows, flows.age < 30, "South", "West"), True, "West", "North", 99)
    names = dict(zip(THREE, "CAB", strict=True))
    one, other = (
        run_flows(each, target="each", model="return_migration", race="all")
        .table("answer_decomposition")
        .replace(names)
        .sort_values([*KEY, "component", "at_ages"])
        .contribution.tolist()
        for each in (flows, flows.replace(names))
    )
    assert one == pytest.approx(other, abs=1e-9)


def test_head_counts_start_from_the_places_own_people(run_flows):
    flows = two_place_flows(places=THREE)
    rows = run_flows(flows, model="return_migration").table("still_here")
    start = rows.query("years_later == 0 and age_group == '25-34'").set_index("question").persons
    came = flows.query("destination == 'South' != origin and 20 <= age < 30").persons.sum()
    lived = flows.query("origin == 'South' and 25 <= age < 35").persons.sum()
    assert start.to_dict() == pytest.approx({"arrivals": came, "residents": lived})
    later = rows.query("years_later == 10 and question == 'arrivals'").set_index("age_group")
    own = later.loc["25-34"]
    expected = came * own.alive * own[["estimate", "lower", "upper"]]
    assert own[["persons", "persons_lower", "persons_upper"]].tolist() == pytest.approx(
        expected.tolist()
    )
    assert later.persons["all"] == pytest.approx(later.persons.drop("all").sum())
    assert (later.persons_lower < later.persons).all() and (
        later.persons < later.persons_upper
    ).all()


def test_without_records_no_difference_is_called_reliable_or_unreliable(run_flows):
    results = run_flows(two_place_flows((1995, 2000)).drop(columns="records"))
    gaps = results.table("answer_contrasts")
    assert len(gaps) and gaps.is_reliable.isna().all()
