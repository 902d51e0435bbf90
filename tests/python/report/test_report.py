"""The report, in a real browser."""

import re
import shutil
from dataclasses import replace

import duckdb
import pandas as pd
import pytest
import yaml
from playwright.sync_api import expect, sync_playwright

from sojourn.cli import main
from sojourn.report import figures, typeset
from sojourn.report.cells import Cell, Row, Table
from sojourn.report.page import write_report
from sojourn.report.questions import QUESTIONS
from sojourn.results.contents import RESULT_TABLES
from sojourn.study import project
from sojourn.study.settings import SETTINGS
from support import two_place_flows

PLACES = [
    "<script>alert(1)</script>",
    '$x_1$ & "Côte" {{ 7*7 }}',
    "=A very long name for a very small place",
]
STUDIES = ["demo", "awkward", "preset", "no_movers", "each_state", "each_awkward", "divisions"]
# Text that reaches past the edge of the window, or past a box that hides or scrolls it.
CLIPPED = """() => [...document.querySelectorAll('main *:not(svg *, option, .whole, .whole *)')]
.filter(each =>
    each.getBoundingClientRect().right > innerWidth + 1
    || (each.clientWidth && each.scrollWidth > each.clientWidth + 1
        && getComputedStyle(each).overflowX != 'visible')
).map(each => each.outerHTML.slice(0, 80))"""
ENDS = ["estimate", "lower", "upper"]
SMALLEST_TEXT = """() => Math.min(...[...document.querySelectorAll('main *')]
    .filter(each => each.checkVisibility() && each.firstChild?.data?.trim())
    .map(each => {
        const { a, b } = each.getScreenCTM?.() ?? { a: 1, b: 0 };
        return parseFloat(getComputedStyle(each).fontSize) * Math.hypot(a, b);
    }))"""
LATEST = ("period", 2000, "all", 15, "years_in_target")
# Pairs of labels in one figure whose boxes overlap, and labels that reach outside it.
CLASHES = """() => [...document.querySelectorAll('svg')].flatMap(svg => {
    const frame = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll('text')]
        .map(t => [t.textContent, t.getBoundingClientRect()]);
    const shared = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
    return texts.flatMap(([text, box], i) => [
        ...texts.slice(0, i).filter(([_, other]) => shared(box, other))
            .map(([other]) => [text, other]),
        ...(box.left < frame.left - 2 || box.right > frame.right + 2
            || box.bottom > frame.bottom + 2 ? [[text]] : []),
    ]);
})"""


def grouped(results, **equal):
    return results.table("answers_by_age_group", subgroup="all", measure="years_in_target", **equal)


def assert_printed(text, values):
    shown = re.findall(r"\d+\.?\d*", text)
    assert len(shown) == len(values)
    for printed, value in zip(shown, values, strict=True):
        assert printed == f"{value:.{len(printed.partition('.')[2])}f}"


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("google-chrome")
    if not path:
        pytest.skip("needs chromium or google-chrome on the path")
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet).new_context()


@pytest.fixture(scope="module")
def studies(run, demo, small_extract, frame, tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    flows = two_place_flows(places=PLACES)
    flows.to_csv(folder / "flows.csv")
    incomes = [flows.assign(income="<=10,000"), flows.assign(income="over_10k")]
    pd.concat(incomes).to_csv(folder / "incomes.csv", index=False)
    frame.to_csv(folder / "unlabelled.csv")
    (folder / "still.csv").write_text(
        "year,age,origin,destination,probability\n"
        + "".join(
            f"2000,{age},{p},{to},0.5\n"
            for age in (0, 5)
            for p in ("A", "South")
            for to in (p, "dead")
        ),
        encoding="utf-8",
    )
    frame.query("YEAR == 2000").to_csv(folder / "one_year.csv")
    return {
        "demo": demo,
        "awkward": run(flows=folder / "flows.csv", target=PLACES[1], replicates=20),
        "preset": run(preset="paper-2016", extract=folder / "unlabelled.csv", extras=[]),
        "no_movers": run(transitions=folder / "still.csv"),
        "each_state": run(
            extract=folder / "one_year.csv", geography="state", target="each", replicates=10
        ),
        "each_awkward": run(
            flows=folder / "incomes.csv", target="each", by="income", model="return_migration"
        ),
        "divisions": run(
            extract=small_extract,
            samples=[199001, 200001],
            geography="division",
            by=[["sex", "hispanic"]],
            replicates=10,
        ),
    }


@pytest.fixture(scope="module")
def pages(browser, studies, tmp_path_factory):
    """Each study's page, with whatever the browser logged, asked or fetched as it loaded."""
    pages = {}
    for name, results in studies.items():
        path = tmp_path_factory.mktemp("report") / "report.html"
        assert main(["report", str(results.path), "--out", str(path)]) == 0
        page, events = browser.new_page(), []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda found, events=events: events.append(found))
        page.on(
            "request",
            lambda r, events=events: (
                r.is_navigation_request() or r.url.startswith("data:") or events.append(r)
            ),
        )
        page.goto(path.as_uri())
        pages[name] = page, events
    return pages


@pytest.mark.parametrize("name", STUDIES)
def test_the_page_is_quiet_legible_and_true_to_the_database(pages, studies, name):
    page, events = pages[name]
    assert events == []
    for width in (1200, 375):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(CLASHES) == []
        assert page.evaluate(CLIPPED) == []
        assert page.evaluate(SMALLEST_TEXT) >= 8
    assert all(
        len(label) > 40
        for label in page.eval_on_selector_all("svg", "all => all.map(s => s.ariaLabel)")
    )
    assert not re.search(
        r"\b(nan|None|inf)\b",
        page.inner_text("body")
        + str(page.locator("svg").evaluate_all("all => all.map(s => s.ariaLabel)")),
    )

    rows = (
        studies[name]
        .query(
            "select *, concat_ws('|', perspective, year, subgroup, target, measure) as key from"
            " (from residence_expectancy where is_first_age union all by name from stay_measures)"
            " where origin = 'Outside target'"
        )
        .set_index("key")
    )
    unreliable = set(rows.index[rows.is_reliable.eq(False).fillna(False)])
    cells = page.eval_on_selector_all(
        "td[data-key]", "all => all.map(c => [c.dataset.key, c.textContent])"
    )
    assert len(cells) >= 4
    for key, text in cells:
        shown = [*re.findall(r"<?[\d.]+", text), None, None, None]
        for printed, value in zip(shown, rows.loc[key, ENDS], strict=False):
            assert (printed is None) == pd.isna(value)
            if printed and printed.startswith("<"):
                assert 0 < value <= float(printed[1:]) / 2
            elif printed:
                assert printed == f"{value:.{len(printed.partition('.')[2])}f}"
                assert float(printed) > 0 or value < 1e-6
        assert ("†" in text) == (shown[0] is not None and key in unreliable)


def test_the_demo_opens_with_its_answer_and_has_every_item_of_both_papers(pages, demo):
    page, _ = pages["demo"]
    page.set_viewport_size({"width": 1200, "height": 900})
    assert page.inner_text("h1") == "How long people stay in the South"
    rows = grouped(demo, year=2000, age_group="25-34").set_index("question")
    for question, card in zip(QUESTIONS, page.locator(".answer").all(), strict=True):
        assert card.locator("h2").inner_text() == question.words
        endings = {
            ".years": ["estimate"],
            ".interval": ["lower", "upper"],
        }
        for part, own in endings.items():
            expected = rows.loc[question.key, own]
            assert_printed(card.locator(part).inner_text().split(":")[-1], expected)
    assert "the other places, large and small alike" in page.inner_text(".answers")
    assert re.match(
        r"Of the [\d,]+ who move here at this age in five years", page.inner_text("#heads")
    )
    assert page.inner_text("#trend").startswith("From 1965–1970 to 1995–2000")
    for part in ("#curve svg", ".warnings"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] < 900
    counterparts = " ".join(page.locator("h3 small").all_inner_texts())
    for paper, count in ((2014, 7), (2016, 3)):
        assert all(f"{paper} Figure {n}" in counterparts for n in range(1, count + 1))
        assert all(f"{paper} Table {n}" in counterparts for n in (1, 2))
    assert (
        page.locator("svg:has-text('SYNTHETIC DATA')").count() == page.locator("svg").count() > 20
    )
    captions = page.locator("article > p.caption:not(.note)").all_inner_texts()
    assert len(captions) > 10 and all(each.endswith("Synthetic data.") for each in captions)
    assert page.is_hidden("#dagger")
    assert "SYNTHETIC" not in pages["awkward"][0].content().upper().replace(".SYNTHETIC", "")


@pytest.mark.parametrize("name", STUDIES)
def test_the_page_above_the_methods_is_in_plain_words_with_even_decimals(pages, name):
    page, _ = pages[name]
    parts = page.locator("header, section:not(#methods)")
    text = " ".join(parts.all_inner_texts() + parts.locator("svg text").all_text_contents())
    jargon = ["target", "chain", "persistence", *(key for key in SETTINGS if "_" in key)]
    assert re.findall(rf"\b(?:{'|'.join(jargon)})s?\b", text.lower()) == []
    tables = page.locator("article table").evaluate_all(
        "all => all.map(t => [...t.rows].map("
        "r => [...r.querySelectorAll('td')].map(c => c.innerText)))"
    )
    for rows in tables:
        for column in zip(*filter(None, rows), strict=True):
            numbers = re.findall(r"\d+(?:\.(\d+))?", " ".join(column))
            assert len({len(decimals) for decimals in numbers}) <= 1, column


def test_the_questions_order_the_page_unless_a_preset_leads(pages):
    plain, preset = (
        pages[n][0].locator("section > h2").all_inner_texts() for n in ("demo", "preset")
    )
    assert plain[1:4] == preset[2:5] == [question.words for question in QUESTIONS]
    assert preset[0] == plain[-2] == "The papers’ tables and figures"


def test_a_reader_chooses_the_place_the_question_and_the_age_by_keyboard(pages, studies):
    (page, events), results = pages["each_state"], studies["each_state"]
    page.set_viewport_size({"width": 1200, "height": 800})
    page.goto(page.url.partition("#")[0])
    for keys in (["Tab", *"Ohio"], ["Tab", "ArrowDown"], ["Tab", "Tab", "ArrowDown"]):
        for key in keys:
            page.keyboard.press(key)
    assert "aged 35–49" in page.inner_text(".lead") and "is Ohio" in page.inner_text(".lead")
    rows = grouped(results, question="residents", age_group="35-49").set_index("target")
    years = rows.estimate.dropna()
    rank = int(years.rank(ascending=False, method="min")["Ohio"])
    card = page.locator(".answer.chosen")
    assert QUESTIONS[1].words in card.inner_text()
    own = results.table("ranks", question="residents", age_group="35-49", target="Ohio").iloc[0]
    expected = f"Rank {rank} of {len(years)} (range {own.best_rank}–{own.worst_rank})"
    assert card.locator(".rank").inner_text() == expected
    assert_printed(card.locator(".years").inner_text(), [years["Ohio"]])
    names = page.locator("#ranking li:visible .name").all_inner_texts()
    assert years[names].round(9).is_monotonic_decreasing and len(names) == len(years)
    marked = page.locator("#ranking [aria-current=true]")
    assert marked.locator(".name").inner_text() == "Ohio"
    ends = rows.loc["Ohio", ["lower", "upper"]]
    assert_printed(marked.locator(".interval").inner_text(), ends)
    assert page.inner_text("#map [aria-current=true]").startswith("OH")
    assert_printed(page.inner_text("#map [aria-current=true]"), [years["Ohio"]])

    page.click("#map [title=Georgia]")
    assert "is Georgia" in page.inner_text(".lead")
    assert events == []


def test_the_page_of_many_places_reads_the_same_with_scripts_off_and_in_print(browser, pages):
    page, _ = pages["each_state"]
    page.goto(page.url.partition("#")[0])
    still = browser.browser.new_context(java_script_enabled=False).new_page()
    still.goto(page.url)
    for part in (".answers", "#ranking", "#map", "#curve", "#part-1"):
        assert still.inner_text(part).split() == page.inner_text(part).split()
    assert still.locator("select:visible, input:visible").count() == 0
    for title in ("Arrivals in every place", "Residents of every place", "Every place"):
        assert still.locator(f"article:has(h3:text-is('{title}')) tbody tr").count() > 40
    still.emulate_media(media="print")
    assert still.is_visible("#ranking") and still.is_visible("#map")
    assert len(still.content().encode()) < 5e6


def test_a_link_opens_on_its_choices_and_the_place_drives_every_section(browser, pages, studies):
    address = pages["each_state"][0].url.partition("#")[0]
    page = browser.browser.new_context().new_page()
    page.goto(f"{address}#place=New+York&question=residents&age=65%2B")
    page.click("nav >> text=Who moves where")
    link, page = page.url, browser.browser.new_context().new_page()
    page.goto(link)
    assert "aged 65+" in page.inner_text(".lead") and "is New York" in page.inner_text(".lead")
    assert QUESTIONS[1].words in page.inner_text(".answer.chosen")
    captions = page.locator("[data-about]:visible > .caption:not(.note)").all_inner_texts()
    assert len(captions) > 6 and all("New York" in caption for caption in captions)
    own = {"question": "residents", "age_group": "65+", "target": "New York", "years_later": 10}
    share = studies["each_state"].table("still_here", **own).estimate.item()
    assert page.inner_text("li[data-curve=residents] .share").startswith(f"{share:.0%}")
    points = page.get_attribute("[data-curve=residents] polyline", "points")
    assert f"150,{200 * (1 - share):.0f}" in points.split()


def test_on_a_phone_the_warning_is_first_and_a_whole_card_is_a_button(pages):
    page, _ = pages["each_state"]
    page.set_viewport_size({"width": 375, "height": 700})
    top = {part: page.locator(part).bounding_box()["y"] for part in (".warnings", ".answers")}
    assert top[".warnings"] < top[".answers"]
    page.locator(".answer .caption").last.click(force=True)
    assert QUESTIONS[2].words in page.inner_text(".answer.chosen")


def test_the_users_words_and_the_places_left_out_are_on_the_page(run, tmp_path, undrawn):
    flows = two_place_flows((1995, 2000), ("North", "South", "Island"))
    flows["records"] = flows.records.where(flows.origin == flows.destination, 1)
    flows.query("origin == destination or age < 60").to_csv(tmp_path / "flows.csv")
    words = {"title": "Who <stays>", "source": "the register", "population_label": "nurses"}
    results = run(flows=tmp_path / "flows.csv", ignore_places="Island", pool_years=True, **words)
    write_report(results.path, tmp_path / "page.html")
    top, _, rest = (tmp_path / "page.html").read_text(encoding="utf-8").partition("<nav")
    assert "<h1>Who &lt;stays&gt;</h1>" in top and "For nurses, " in top
    assert "them: Island." in top and "them: Island." in rest.partition('id="methods"')[2]
    assert "moves in the register" in rest and "flows.csv)" not in top + rest
    arrivals = rest.partition("Where arrivals come from")[2].partition("</article>")[0]
    assert "in an average five years" in arrivals and "†</td>" in arrivals


def test_a_state_is_named_to_the_report_by_its_postal_code(studies, tmp_path, undrawn):
    out = tmp_path / "report.html"
    assert (
        main(["report", str(studies["each_state"].path), "--out", str(out), "--target", "CO"]) == 0
    )
    assert '<strong class="place-name">Colorado<' in out.read_text(encoding="utf-8")


def test_a_papers_study_has_every_figure_or_a_reason_and_any_other_is_a_brief(pages):
    paper, brief = pages["preset"][0], pages["each_state"][0]
    assert "15.52" in paper.inner_text("article:has-text('Beside the published')")
    assert "no scenarios" in " ".join(paper.locator(".left-out").all_text_contents())
    assert brief.locator("#tile_map").count() == 1
    assert brief.locator("#heat_map, #states, #flows, .left-out").count() == 0
    assert brief.is_hidden("#appendix dl") and paper.is_visible("#appendix dl")
    assert not re.search(r"\w_\w", brief.inner_text("#notes + ul"))
    brief.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert brief.is_visible("#appendix dl")
    brief.evaluate("dispatchEvent(new Event('afterprint'))")


def numbers(texts):
    return [
        float(n.replace("−", "-")) for text in texts for n in re.findall(r"[−+]?\d+\.?\d*", text)
    ]


@pytest.mark.parametrize(
    ("name", "address", "pair"),
    [
        ("each_state", "place=OH&versus=Georgia", {"target": "Ohio", "other_target": "Georgia"}),
        ("each_state", "place=Georgia&versus=oh", {"target": "Georgia", "other_target": "Ohio"}),
        ("demo", "", {"comparison": "subgroup", "year": 2000}),
        (
            "demo",
            "versus=1995–2000 with 1965–1970",
            {"subgroup": "all", "year": 2000, "baseline_year": 1970},
        ),
    ],
)
def test_the_page_compares_and_says_why(browser, pages, studies, name, address, pair):
    page, results = browser.new_page(), studies[name]
    page.goto(f"{pages[name][0].url.partition('#')[0]}#question=residents&age=35-49&{address}")
    own = pair | {"question": "residents", "age_group": "35-49", "measure": "years_in_target"}
    (gap,) = results.table("answer_contrasts", **own).itertuples()
    one, other, shown = (
        numbers([text])
        for text in page.locator("#compared [aria-current=true] td").all_inner_texts()
    )
    rounding = {"abs": max(gap.standard_error / 2, 0.01)}
    assert shown == pytest.approx([gap.estimate, gap.lower, gap.upper], **rounding)
    assert one[0] - other[0] == pytest.approx(gap.estimate, abs=1)
    assert ("is a clear" in page.inner_text("#verdict")) == (gap.lower * gap.upper > 0)
    assert all(page.get_attribute(f"polyline.line-{side}", "points") for side in (0, 1))
    parts = results.table("answer_decomposition", **own)
    leaving = parts.query("component == 'leaving' and at_ages == '35-49'").contribution.item()
    bar = numbers([page.inner_text("#why li:has-text('Leaving at 35') .years")])
    assert bar == pytest.approx([leaving], abs=0.051)
    page.select_option("#age", "65+")
    assert "versus=" in page.url and "aged 65+" in page.inner_text("#verdict")


def test_links_keep_the_reader_in_the_report(browser, pages):
    page = browser.new_page()
    page.goto(pages["each_state"][0].url.partition("#")[0] + "#place=Atlantis&question=outsiders")
    assert "does not have “Atlantis”" in page.inner_text("#unknown")
    address = page.url
    page.click("nav >> text=Who moves where")
    assert page.url == address and page.inner_text(":focus > h2") == "Who moves where"
    page.keyboard.press("Tab")
    assert page.locator("nav :focus").count() == 0
    page.go_back()
    assert page.url == address
    expect(page.locator("nav")).to_be_in_viewport()
    page.locator(".answer .caption").first.click()  # the notice goes, and the cards move up
    page.dblclick(".answer .years", position={"x": 8, "y": 20})
    assert re.fullmatch(r"[\d.]+\s*", page.evaluate("getSelection().toString()"))
    page.locator(".answer .caption").last.click()
    tiles = "all => all.filter(tile => tile.scrollWidth > tile.clientWidth).length"
    assert page.eval_on_selector_all("#map div", tiles) == 0 and "years" in page.inner_text("#axis")
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.locator("#tile_map svg").bounding_box()["width"] <= 390


def test_the_files_compare_any_two_places(studies, tmp_path, monkeypatch, undrawn):
    monkeypatch.setattr("sojourn.report.page.FORMATS", ())
    monkeypatch.setattr("sojourn.report.page.save_files", lambda *_: None)
    results, places = studies["each_state"], ["--target", "OH", "--against", "Georgia"]
    out = ["--out", str(tmp_path / "page.html"), "--figures", str(tmp_path / "figures")]
    assert main(["report", str(results.path), *places, *out]) == 0
    assert "| Ohio | Georgia | Difference |" in (
        tmp_path / "figures/table_comparison.md"
    ).read_text("utf-8")
    own = {
        "target": "Ohio",
        "other_target": "Georgia",
        "age_group": "25-34",
        "measure": "years_in_target",
    }
    gaps = results.table("answer_contrasts", **own).set_index("question").estimate
    saved = pd.read_csv(tmp_path / "figures/comparison.csv").groupby("question").contribution.sum()
    assert saved.to_dict() == pytest.approx(gaps.to_dict())
    assert {"still_here", "heat_map"} <= {path.stem for path in tmp_path.glob("figures/*.csv")}


def test_users_text_stays_text(pages):
    page, _ = pages["awkward"]
    assert page.locator("script").count() == 2
    assert PLACES[1] in page.inner_text("h1")
    assert PLACES[0] in page.inner_text("article:has-text('Where arrivals come from')")
    many, _ = pages["each_awkward"]
    many.select_option("#place", label=PLACES[0])
    assert PLACES[0] in many.inner_text(".lead") and many.locator("script").count() == 2
    assert "Income: <=10,000" in many.inner_text("main")
    assert "Income: over_10k" in many.inner_text("main")
    drawn = page.locator("#person_years_by_partner text").all_text_contents()
    assert any(text.startswith("<script>") for text in drawn)


def test_figures_are_saved_with_their_data(demo, tmp_path, monkeypatch, undrawn):
    def save_briefly(figure, folder, is_synthetic, description):
        """`pages` draws all the panels. A grid, the description and a whole font are saved once."""
        if figure.name != "flows":
            figure, description = replace(figure, panels=figure.panels[:1]), ""
        figures.save_files(figure, folder, is_synthetic, description)
        monkeypatch.setitem(figures.STYLE, "pdf.fonttype", 3)

    monkeypatch.setattr("sojourn.report.page.save_files", save_briefly)
    monkeypatch.setattr(figures, "DOTS_PER_INCH", 30)
    write_report(demo.path, tmp_path / "report.html", tmp_path / "figures")
    names = re.findall(
        r'</h3>\n<figure id="(\w+)"', (tmp_path / "report.html").read_text(encoding="utf-8")
    )
    names += ["still_here", "comparison"]
    assert len(list((tmp_path / "figures").glob("*.csv"))) == len(names) == 19
    assert "SYNTHETIC DATA: Expected years in the South for US-born Black persons" in (
        tmp_path / "figures/flows.svg"
    ).read_text("utf-8")
    for ending in ("tex", "md"):
        text = (tmp_path / f"figures/table_by_period.{ending}").read_text(encoding="utf-8")
        assert "SYNTHETIC DATA" in text and f"{demo.measures().estimate[LATEST]:.1f} (" in text
    for name in names:
        path = tmp_path / "figures" / name
        assert b"SYNTHETIC DATA" in path.with_suffix(".svg").read_bytes()
        assert path.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
        assert path.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
        assert set(pd.read_csv(path.with_suffix(".csv")).note) == {"SYNTHETIC DATA"}
    arrivals = pd.read_csv(tmp_path / "figures/age_patterns_by_census.csv").query(
        "year == 1990 and age == 20"
    )
    moves = demo.table("transition_probabilities", year=1990, age=20, subgroup="all").query(
        "origin != destination != 'Dead'"
    )
    into, out = (
        moves.query(f"{role} == 'South'").probability for role in ("destination", "origin")
    )
    expected = [100 * into.mean(), 100 * out.mean()]
    assert arrivals.percent.tolist() == pytest.approx(expected)


def test_the_page_says_what_it_shows_and_how_it_was_made(pages, studies):
    page, results = pages["divisions"][0], studies["divisions"]
    assert results.info["description"] in page.inner_text("#methods")
    kept = results.table("sample_audit", step="kept").records.sum()
    for words in (f"{kept:,} were used", "NCHS 1999-2001", "Markov", "10.4054/DemRes.2016.34.31"):
        assert words in page.inner_text("#methods")
    assert " minus " in page.inner_text("article:has-text('Differences between')")
    assert "Pacific" in page.inner_text("article:has-text('By origin')")


def test_typeset_tables_keep_a_users_text_as_text():
    table = Table(
        "5% of $x", ["", "a_b"], [Row(r"[1] \input{x} & <b>|", [Cell("−1", "2", "", True)])]
    )
    tex, md = (write("Title", table, 'From "NCHS".') for write in (typeset.latex, typeset.markdown))
    assert r"{[}1{]} \textbackslash{}input\{x\} \& \textless{}b" in tex and r"5\% of \$x" in tex
    assert "From ``NCHS''." in tex
    assert r"| \[1\] \\input{x} \& \<b\>\| | −1† (2) |" in md and "† Unreliable" in md


def test_the_exposure_lists_all_that_the_report_reads(demo, tmp_path, undrawn):
    exposure = yaml.safe_load(
        (project.FOLDER / "models/marts/_exposures.yml").read_text(encoding="utf-8")
    )["exposures"][-1]
    listed = {re.findall(r"'(\w+)'", ref)[-1] for ref in exposure["depends_on"]}
    copy = shutil.copy(demo.path, tmp_path / "copy.duckdb")
    with duckdb.connect(copy) as connection:
        for name in set(RESULT_TABLES) - listed:
            connection.execute(f"drop table {name}")
    for name, path in (("whole", demo.path), ("listed", copy)):
        write_report(path, tmp_path / f"{name}.html")
    assert (tmp_path / "whole.html").read_bytes() == (tmp_path / "listed.html").read_bytes()
