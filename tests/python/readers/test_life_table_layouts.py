"""Any layout of life table gives the right qx, or an error whose advice leads to it."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

from sojourn.errors import InputError
from sojourn.inputs.mortality.life_tables import read_life_tables
from sojourn.study import parse_study


def made_up(level):
    qx = np.append(0.0004 + level * np.exp(0.095 * np.arange(100)), 1).round(6)
    lx = 100_000 * np.cumprod(np.append(1, 1 - qx[:-1]))
    ex = np.cumsum(lx[::-1])[::-1] / lx - 0.5
    return pd.DataFrame({"age": range(101), "qx": qx, "lx": lx.round(2), "ex": ex.round(2)})


MEN, WOMEN = made_up(3e-5), made_up(2e-5)
BOTH = pd.concat([MEN.assign(sex="male"), WOMEN.assign(sex="female")])
LONG = BOTH.melt(["sex", "age"], var_name="measure")
FINNISH = {"age": "Ikä", "qx": "Kuolemanvaara", "lx": "Elossa", "ex": "Elinajanodote"}


def csv(table, **options):
    return table.to_csv(index=False, **options)


def shuffled(table):
    return table.sample(frac=1, random_state=1)


@pytest.fixture
def rows(tmp_path):
    def rows(text, *entries, **entry):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        items = [{"path": "t.csv", "year": 2020} | own for own in entries or [entry]]
        study = parse_study({"life_tables": items}, tmp_path, "study.yml")
        return read_life_tables(study, [], [])[0].to_pandas()

    return rows


@pytest.fixture
def advice(rows):
    """The settings that the error shows, as a user would paste them."""

    def advice(text, cause, setting="columns", **entry):
        with pytest.raises(InputError, match=f"t.csv.*{cause}") as error:
            rows(text, **entry)
        shown = re.findall(rf"{setting}: {{.*?}}", error.value.fix)
        return [yaml.safe_load(line) for line in shown]

    return advice


def assert_is(found, table, sex="both"):
    found = found[found.sex == sex]
    assert found.age.tolist() == table.age.tolist()
    assert found.qx.to_numpy() == pytest.approx(table.qx.to_numpy(), rel=1e-3)


def packed():
    codes = {"qx": "PROBDEATH", "lx": "SURVIVORS", "ex": "LIFEXP"}
    lines = [
        f"A,{codes[r.measure]},{r.sex[0].upper()},Y{r.age},SE\t: \t{r.value} p"
        for r in shuffled(LONG).itertuples()
    ]
    return "\n".join(["freq,indic_de,sex,age,geo\\TIME_PERIOD\t2019 \t2020 ", *lines])


def beside(*header):
    return "\n".join(header) + "\n" + csv(MEN.merge(WOMEN, on="age"), header=False)


def years_and_sexes_across():
    men, women = (table.melt("age") for table in (MEN, WOMEN))
    table = men.assign(a=women.value, b=women.value, c=men.value)
    return ",,2020,,2015,\nAge,Indicator,Male,Female,Male,Female\n" + csv(table, header=False)


def measures_over_sexes():
    table = MEN.merge(WOMEN, on="age")[["age", "qx_x", "qx_y", "ex_x", "ex_y"]]
    header = ",Probability of dying,,Life expectancy,\nAge,Males,Females,Males,Females\n"
    return header + csv(table, header=False)


def after_many_other_rows():
    other = pd.concat(MEN.assign(sex="male", measure=f"other {n}") for n in "abcdefg")
    table = pd.concat([other.assign(value=0.5)[LONG.columns], LONG])
    return csv(table.assign(**dict.fromkeys("ABCDEF", "words")))


QX_BY_SEX = BOTH.pivot(index="age", columns="sex", values="qx").reset_index()
TWO_SEXES = {
    "shuffled": (csv(shuffled(BOTH)), {}),
    "long_and_shuffled": (csv(shuffled(LONG)), {}),
    "after_many_other_rows": (after_many_other_rows(), {}),
    "packed_first_column": (packed(), {}),
    "years_and_sexes_across": (years_and_sexes_across(), {}),
    "measures_over_sexes": (measures_over_sexes(), {}),
    "banners": (beside(",männlich,,,weiblich,,", ",W [q(x)],Ü [l(x)],L [e(x)]" * 2), {}),
    "centred_banners": (beside(",,Males,,,Females,", "x" + ",qx,lx,ex" * 2), {}),
    "unknown_headings": (csv(shuffled(BOTH).rename(columns=FINNISH | {"sex": "S"})), {}),
    "sex_written_once": (csv(BOTH.assign(sex=BOTH.sex.where(BOTH.age == 0))), {}),
    "ages_across": (
        csv(LONG.pivot(index=["sex", "measure"], columns="age", values="value").reset_index()),
        {},
    ),
    "titled": ("Probability of dying,,\n" + csv(QX_BY_SEX), {}),
    "sexes_as_headings": (csv(QX_BY_SEX), {"columns": {"sex": "headings"}}),
    "labels_named": (
        csv(LONG.replace(FINNISH).rename(columns={"value": "Arvo"})),
        {"columns": {"qx": "kuolemanvaara", "ex": "Elinajanodote"}},
    ),
    "value_named_and_where": (
        csv(LONG.replace(FINNISH)),
        {"columns": {"qx": "value"}, "where": {"measure": "Kuolemanvaara"}},
    ),
    "where": (
        csv(pd.concat([BOTH.assign(Alue=1), BOTH.assign(Alue=2, qx=0.5)])),
        {"where": {"Alue": 1}},
    ),
}


@pytest.mark.parametrize("layout", TWO_SEXES)
def test_each_sex_gets_its_own_table(rows, layout):
    text, entry = TWO_SEXES[layout]
    found = rows(text, **entry)
    assert_is(found, MEN, "male")
    assert_is(found, WOMEN, "female")


@pytest.mark.parametrize(
    "entry", [{}, {"columns": {"qx": "value"}, "where": {"measure": "qx"}}], ids=["plain", "where"]
)
def test_ex_is_matched_to_qx_by_age(rows, entry):
    found = rows(csv(shuffled(LONG)), **entry)
    assert found[found.sex == "female"].ex.tolist() == WOMEN.ex.tolist()


@pytest.mark.parametrize("scale", [100, 1000, 100_000])
@pytest.mark.parametrize("others", [["lx"], ["ex"], []])
def test_qx_may_be_out_of_any_power_of_ten(rows, scale, others):
    table = MEN[:90]
    assert_is(rows(csv(table.assign(qx=table.qx * scale)[["age", "qx", *others]])), table)


def test_survivors_alone_will_do(rows):
    assert_is(rows(csv(MEN[["age", "lx", "ex"]])), MEN)
    assert_is(rows(csv(MEN[["age", "lx"]].rename(columns=FINNISH))), MEN[:-1])


def test_row_numbers_are_not_taken_for_ages(rows):
    table = pd.concat([MEN[:50].assign(year=2019), WOMEN[:50].assign(year=2020)], ignore_index=True)
    assert_is(
        rows(table[["year", "age", "qx"]].rename(columns={"age": "Ikä"}).to_csv()), WOMEN[:50]
    )


@pytest.mark.parametrize(
    ("label", "last"),
    [("{} Jahre", "100 Jahre und älter"), ("{}歳", "100歳以上"), ("{}", "100 ou plus")],
)
def test_ages_may_be_in_any_language(rows, label, last):
    table = MEN.assign(age=[*map(label.format, range(100)), last])
    assert_is(rows(csv(shuffled(table[["age", "lx"]]))), MEN)
    assert_is(rows(table.set_index("age").T.to_csv()), MEN)


def test_person_years_are_not_taken_for_survivors(rows):
    table = MEN.assign(Lx=MEN.lx * (1 - MEN.qx / 2))
    assert_is(rows(csv(table[["age", "qx", "Lx"]])), MEN)
    with pytest.raises(InputError, match="no death probabilities"):
        rows(csv(table[["age", "Lx"]]))


def test_one_years_qx_at_every_fifth_age_is_not_taken_for_five(rows):
    excerpt = MEN[(MEN.age % 5 == 0) | (MEN.age == 1)]
    found = rows(csv(excerpt)).set_index("age")
    assert (found.width[60], found.qx[60]) == (5, pytest.approx(1 - MEN.lx[65] / MEN.lx[60]))
    for columns in (["age", "qx", "ex"], ["age", "qx"]):
        with pytest.raises(InputError, match="as low as those of single years"):
            rows(csv(excerpt[columns]))


def test_when_no_qx_is_found_the_line_shown_finds_it(rows, advice):
    text = csv(shuffled(MEN[["age", "ex", "qx"]]).rename(columns=FINNISH), sep=";", decimal=",")
    (entry,) = advice(text, 'headings: "Ikä", "Elinajanodote", "Kuolemanvaara"')
    assert_is(rows(text, **entry), MEN)
    (entry,) = advice(csv(QX_BY_SEX), "no death probabilities")
    assert_is(rows(csv(QX_BY_SEX), **entry), WOMEN, "female")


def test_the_labels_of_a_long_table_are_listed(rows, advice):
    text = csv(LONG.replace(FINNISH))
    (entry,) = advice(text, 'labels of rows: "Kuolemanvaara", "Elossa"')
    entry["columns"]["qx"] = "Kuolemanvaara"
    assert_is(rows(text, **entry), MEN, "male")


def test_death_rates_are_not_offered_as_qx(advice):
    (entry,) = advice(csv(MEN[["age", "qx"]].rename(columns={"qx": "mx"})), "no death probab")
    assert entry["columns"]["qx"] == "HEADING"


@pytest.mark.parametrize(
    ("odd", "cause"), [("qx", "but lx gives"), ("lx", "but lx gives"), ("ex", "but qx gives")]
)
def test_the_one_column_that_disagrees_is_named(rows, advice, odd, cause):
    text = csv(MEN.assign(**{odd: WOMEN[odd]}))
    entry = advice(text, cause)[-1]
    assert entry == {"columns": {f"unused_{odd}": odd}}
    assert_is(rows(text, **entry), MEN)


def test_sexes_in_unknown_words_are_listed_one_by_one(rows, advice):
    words = {"male": "Miehet", "female": "Naiset"}
    text = csv(BOTH.replace(words))
    advice(text, "sex is 'Miehet'.*recode: {sex: {Miehet: SEX, Naiset: SEX}}")
    found = rows(text, *({"where": {"sex": word}, "sex": sex} for sex, word in words.items()))
    assert_is(found, WOMEN, "female")

    text = beside(",H,,,M,,", "x" + ",qx,lx,ex" * 2)
    advice(text, "2 areas.*H, M.*If they are sexes")
    found = rows(text, {"area": "H", "sex": "male"}, {"area": "M", "sex": "female"})
    assert_is(found, WOMEN, "female")


def test_tables_that_differ_by_a_code_or_a_title_are_chosen(rows, advice):
    text = csv(pd.concat([MEN.assign(Alue=1), WOMEN.assign(Alue=2)]))
    (entry,) = advice(text, "2 areas", "where")
    assert_is(rows(text, **entry), MEN)
    assert_is(rows(f"North\n{csv(MEN)}South\n{csv(WOMEN)}", area="South"), WOMEN)


def test_where_also_picks_among_headings(rows):
    found = rows(years_and_sexes_across(), where={"year": 2015, "sex": "male"})
    assert set(found.sex) == {"male"}
    assert_is(found, WOMEN, "male")


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"columns": {"qx": "qxx"}}, "Did you mean 'qx'"),
        ({"columns": {"persons": "qx"}}, "no column 'persons'"),
        ({"where": {"country": "SE"}}, "country, which is no column"),
        ({"where": {"sex": "both"}}, "keeps no row.*male, female"),
    ],
)
def test_a_setting_that_fits_nothing_is_refused(rows, entry, message):
    with pytest.raises(InputError, match=message):
        rows(csv(BOTH), **entry)


@pytest.mark.parametrize(
    ("case", "years"),
    [
        ("every_fifth_age", 9.099),
        ("long_rows_in_any_order", 9.099),
        ("eurostat_sdmx", 9.101),
        ("eurostat_tsv", 9.101),
        ("per_mille", 9.099),
        ("lx_only", 9.099),
        ("german_headings", 9.099),
        ("indicator_rows_year_columns", 9.099),
    ],
)
def test_the_shared_cases_give_their_right_values(run, data, case, years):
    folder = data / "counts" / f"lt_{case}"
    study = yaml.safe_load((folder / "study.yml").read_text(encoding="utf-8"))
    entry = study["life_tables"]
    entry = {"path": entry} if isinstance(entry, str) else entry[0]
    study["life_tables"] = [entry | {"path": str(folder / entry["path"])}]
    headline = run(**study | {"flows": folder / "flows.csv"}).table("headline", subgroup="all")
    assert headline.years_in_target.tolist() == pytest.approx([years], abs=0.001)
