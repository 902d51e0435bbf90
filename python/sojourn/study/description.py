"""What a run estimated, in one sentence, from the facts of `run_info`.

A fact may be absent: before the records are read, or from the file of an earlier release.
"""

import json
import re
from collections.abc import Mapping

from sojourn.errors import listed
from sojourn.study.scenarios import Change

Facts = Mapping[str, str]
_RACES = {
    "black": "Black",
    "white": "White",
    "american_indian": "American Indian or Alaska Native",
    "asian_pacific": "Asian or Pacific Islander",
    "other": "other-race",
    "multiple": "multiracial",
}
_TAKES_THE = ("south", "west", "midwest", "northeast", "district of columbia")


def describe(facts: Facts) -> str:
    target = "each place in turn" if facts["target"] == "each" else the(facts["target"])
    return (
        f"{'SYNTHETIC DATA: ' * (facts['synthetic'] == 'true')}Expected years in {target} for "
        f"{people(facts)} who move there, live there, or live {elsewhere(facts)}, from "
        f"{data(facts)}, with {_mortality(facts)}, and {model(facts)}.{_counties(facts)}"
    )


def _counties(facts: Facts) -> str:
    if not (counties := facts.get("counties")):
        return ""
    return (
        f" The counties counted are: {counties}."
        if ";" in counties
        else f" It is counted as {counties}."
    )


def short(place: str) -> str:
    """A metro area by its first city and state, and a long list of places by its first."""
    first, *others = place.split(" + ")
    if others:
        return place if len(place) <= 45 else f"{short(first)} and {len(others)} more"
    found = re.fullmatch(r"(.+?)(?:(?:--|/|-(?!Salem|Barre)).*)?, ([A-Z]{2})(?:-[A-Z]{2})*", place)
    return f"{found[1]}, {found[2]}" if found and "County" not in found[0].split("/")[0] else place


def the(place: str) -> str:
    name = short(place) if len(place) > 45 else place
    return f"the {name}" if name.lower() in _TAKES_THE else name


def left_out(facts: Facts) -> str:
    """A sentence on the places that the study ignores, if any."""
    if not (places := _listed(facts, "ignore_places")):
        return ""
    return f"Left out, with all moves to and from them: {listed(places, 12)}."


def bounds(facts: Facts) -> str:
    """What a first screen says of the study's edges: places left out, and emigration."""
    return f"{left_out(facts)} {emigration(facts)}".strip()


def elsewhere(facts: Facts) -> str:
    return f"in {' or '.join(_listed(facts, 'outsiders_from'))}".removesuffix("in ") or "elsewhere"


def paper(facts: Facts) -> str:
    """The year of the paper whose preset the study has, if any."""
    return facts.get("preset", "").partition("paper-")[2]


def is_of_us_records(facts: Facts) -> bool:
    return facts["input_kind"] == "extract" and "columns" not in facts


def people(facts: Facts) -> str:
    if "population_label" in facts:
        return facts["population_label"]
    who = "people"
    if is_of_us_records(facts):
        unit, race = f"{facts['unit']}s", _RACES.get(facts["race"])
        is_filtered = not {"race", "raced", "rac1p"}.isdisjoint(dict(_listed(facts, "where")))
        who = f"{race} {unit}" if race else unit + " of all races" * (not is_filtered)
        who = f"US-born {who}" if facts["born_in_us"] == "true" else who
        who += " outside institutions" * (facts["institutions"] == "exclude")
    kept = [f"{name}: {' or '.join(values)}" for name, values in _listed(facts, "where")]
    return f"{who} ({'; '.join(kept)})" if kept else who


def _listed(facts: Facts, key: str) -> list:
    return json.loads(facts.get(key, "[]"))


def data(facts: Facts) -> str:
    question = {"1": "one-year ", "5": "five-year "}.get(facts.get("interval", ""), "")
    years = f" of {facts['years']}" if "years" in facts else ""
    return f"{question}moves in {source(facts)}{years}"


def source(facts: Facts) -> str:
    name = facts.get("input_name") or facts.get("input_1", "the input")
    if facts["synthetic"] == "true":
        return f"the synthetic data ({name})"
    if "source_label" in facts:
        return facts["source_label"]
    if not is_of_us_records(facts):
        kinds = {"extract": "records", "flows": "counts", "transitions": "probabilities"}
        return f"the {kinds[facts['input_kind']]} ({name})"
    if "source" not in facts:
        return f"the US census or survey records ({name})"
    names = {"pums": "the Census Bureau's microdata", "ipums": "IPUMS USA"}
    supplier = " and ".join(names[kind] for kind in facts["source"].split())
    is_acs = facts["source"] != "ipums" or (
        facts.get("interval") == "1" and "1950" not in facts.get("years", "")
    )
    survey = "American Community Survey" if is_acs else "US census"
    return f"the {survey if is_acs or 'interval' in facts else 'US samples'} ({supplier})"


def _mortality(facts: Facts) -> str:
    if facts["input_kind"] == "transitions":
        return "their own mortality"
    text = f"mortality from {facts.get('mortality', 'the life tables of the study')}"
    return text + (f", emigration ({facts['emigration']})" if "emigration" in facts else "")


def has_return(facts: Facts) -> bool:
    return facts.get("model") == "return_migration"


def assumption(facts: Facts) -> str:
    """What settles the amount of return migration."""
    if ratio := facts.get("return_migration"):
        return f"five-year migrants are {float(ratio):g} times as many as one-year migrants"
    later = "a year" if facts.get("interval") == "1" else "five years"
    if share := facts.get("back") or facts.get("drawn_back"):
        how = "back" if "back" in facts else "drawn back"
        return f"{100 * float(share):g}% of movers are {how} {later} later"
    return "the usual share of movers go back"


def model(facts: Facts) -> str:
    trait = facts.get("condition_on")
    if not has_return(facts):
        return f"a Markov chain for each {trait}" if trait else "one Markov chain for everyone"
    whom = f" for each {trait}" if trait else ""
    values = f"{assumption(facts)}; persistence {facts['persistence']}"
    values += f"; onward {float(facts.get('onward', 1)):g}"
    return f"a return-migration model{whom} ({values})"


NO_FORECAST = "This is arithmetic on the rates, and no estimate of what a policy would do."


def scenarios(facts: Facts) -> list[Change]:
    return [Change(*each) for each in _listed(facts, "scenarios")]


def emigration(facts: Facts) -> str:
    """A sentence on who can leave the country."""
    rates = facts.get("emigration", "0.0")
    if not re.fullmatch(r"[\d.e-]+", rates):
        return f"People leave the country for good at the rates in {rates}."
    if float(rates):
        return f"Each year {100 * float(rates):g}% leave the country for good."
    return "No one leaves the country."
