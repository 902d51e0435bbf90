"""A methods section for an author to adapt. Every fact in it is the run's own."""

import json

from sojourn.errors import listed
from sojourn.report.results import Results
from sojourn.study import description
from sojourn.study.settings import FEW_PLACES, HOUSEHOLD_GROUPS

_SHOWN = (
    "geography", "target", "by", "interval", "first_age", "last_age", "age_at", "closing",
    "between_censuses", "start_weights", "model", "condition_on",
    "thin_cells", "smoothing", "uncertainty",
    "replicates", "seed", "as_given",
)  # fmt: skip
_AGES = {
    "start": "the start of the interval",
    "census": "the census",
    "exact": "the start of the interval and at the census, and the two sets of shares averaged",
}
_UNCERTAINTIES = {
    "household_bootstrap": "a bootstrap of households, with {} replicates",
    "replicate_weights": "the survey's {} successive-difference replicate weights",
    "normal": "{} normal draws of each probability, which treat people as independent",
    "poisson": "{} Poisson draws of each count of movers, which show chance variation in a "
    "complete count and are too narrow for a weighted survey",
    "uniform": "{} uniform draws within three standard errors of each probability",
}
MEASURES = (
    "Each answer is the years that a person can still expect to live in the place, including any "
    "after leaving and coming back. It is given for arrivals, who lived elsewhere one interval "
    "earlier; for residents, who are all who live there; and for outsiders, who live elsewhere, "
    "and most of whom never come. An age group's answer is a mean over its ages, each taken at its "
    "midpoint, with the same weights in every place, subgroup and period. The share who are still "
    "there is taken among those who are still alive."
)
REFERENCES = (
    "DeWaard, J., Curtis, K. J. and Fuguitt, G. V. (2016). The ‘New Great Migration’ of Blacks to "
    "the U.S. South: Estimating duration of residence in the absence of retrospective "
    "information. Demographic Research 34(31), 885–898. doi:10.4054/DemRes.2016.34.31",
    "DeWaard, J., Curtis, K. J. and Fuguitt, G. V. (2014). The temporal dynamics and stability of "
    "Black migration to the South, 1970-2000: New insights on old trends. Minnesota Population "
    "Center Working Paper 2014-10. doi:10.18128/MPC2014-10",
)


def methods(results: Results) -> dict[str, str]:
    """Paragraphs, by their headings."""
    notes = [text for key, text in results.info.items() if key.startswith("note_")]
    return {
        "Data": _data(results),
        "Measures": MEASURES,
        "Mortality": _mortality(results),
        "Model": _model(results),
        "Uncertainty": _uncertainty(results),
        **({"Choices": " ".join(notes)} if notes else {}),
        **({"Caveats": " ".join(results.caveats)} if results.caveats else {}),
        "Software": f"Computed with Sojourn {results.info['version']}.",
    }


def _data(results: Results) -> str:
    info = results.info
    text = (
        f"We study {description.people(info)}, using {description.data(info)}, between "
        f"{len(results.places)} places."
    )
    if len(results.inside) > 1:
        text += f" The target is made up of {listed(results.inside, most=20)}."
    text = f"{text} {description.left_out(info)}".rstrip()
    if "outsiders_from" in info:
        text += f" People from elsewhere start {description.elsewhere(info)}."
    steps = results.query("""
        select step, sum(records) as records, sum(persons order by year) as persons
        from sample_audit group by step order by records desc, persons desc, step
    """).set_index("step")
    if steps.empty:
        return text
    unit = "records" if steps.records.notna().all() else "persons"
    dropped = "; ".join(f"{step}, {n:,.0f}" for step, n in steps[unit].drop("kept").items() if n)
    text += f" Of {steps[unit].sum():,.0f} {unit}, {steps[unit]['kept']:,.0f} were used."
    text += f" The rest were left out, each for the first reason that applied: {dropped}." * bool(
        dropped
    )
    if "ipums" in info.get("source", "") and not results.is_synthetic:
        text += " IPUMS asks to be cited as the extract's codebook shows."
    return text


def _mortality(results: Results) -> str:
    sources = results.query(
        "select distinct unnest(string_split(source, '; ')) as source from mortality order by all"
    ).source
    text = f"Death probabilities are from {listed((f'“{s}”' for s in sources), most=12)}."
    if sources.str.upper().str.contains("NCHS").any():
        text += " NCHS is the US National Center for Health Statistics."
    return f"{text} {description.emigration(results.info)} Arrivals from abroad are left out."


def _model(results: Results) -> str:
    info = results.info
    text = (
        "Following DeWaard, Curtis and Fuguitt (2014, 2016), we build a multiregional life table "
        f"from age {info['first_age']} to {info['last_age']}"
        + (
            ", where survivors stay put for their life expectancy. "
            if info.get("closing") == "life_expectancy"
            else ". "
        )
        + "Moves and deaths fall at mid-interval. "
        + (f"Ages are taken at {_AGES[info['age_at']]}. " if "age_at" in info else "")
        + "Results for all origins together are a mean over them, "
        + ("unweighted. " if info["start_weights"] == "equal" else "weighted by population. ")
        + _memory(results)
    )
    if info["smoothing"] != "none":
        text += " Migration shares were smoothed over age with Rogers-Castro schedules."
    elif info.get("thin_cells") == "shrink" and description.has_return(info):
        text += (
            " Each place's arrivals and leavers were steadied over age, and thin streams were "
            "shrunk towards their counterstreams."
        )
    elif info.get("thin_cells") == "shrink":
        text += " Shares in thin cells were shrunk towards the pattern of other ages and places."
    elif len(results.query("from transition_probabilities where borrowed_from not null limit 1")):
        text += " An origin and age with no records took the moves of the nearest that had some."
    if results.years("cohort"):
        rule = {"interpolate": "both censuses beside them"}.get(
            info["between_censuses"], f"the {info['between_censuses']} census"
        )
        text += f" In cohort tables, intervals that no census saw take their rates from {rule}."
    return text


def _memory(results: Results) -> str:
    info, trait = results.info, results.info.get("condition_on")
    depends = "the next move depends on age and place"
    depends += f", and on {trait}, for which separate chains are mixed, " if trait else ", "
    if description.has_return(info):
        return (
            f"Unlike theirs, it is a return-migration model: {depends}and on the place that a "
            "person has recently left, to which they are likelier to go. A recent mover who stays "
            f"is still recent a year later with probability {info['persistence']}. "
            + f"They make any other move {float(info['onward']):g} times as often as the "
            "settled. In each chain a share of every stream is made by people going back. That "
            "keeps the observed flows, and the share is set so that "
            f"{description.assumption(info)}. That is an assumption, not an estimate from "
            "these data" + ("; the value was chosen on US data." if "drawn_back" in info else ".")
        )
    return (
        f"The table is a Markov chain: {depends}but not on earlier moves. Since many migrants are "
        "going home, and recent movers often go back, such a chain tends to overstate the years "
        "that outsiders live in a place"
        + (", the more so with a one-year question." if results.interval == 1 else ".")
    )


def _uncertainty(results: Results) -> str:
    if not results.has_intervals:
        return "No sampling error was estimated."
    method = _UNCERTAINTIES[results.info["uncertainty"]]
    text = (
        f"The {results.level} intervals come from "
        f"{method.format(format(int(results.info['replicates']), ','))}. They reflect sampling "
        "alone, and not the error of the model's assumptions or of the mortality."
    )
    if description.has_return(results.info) and len(results.places) > FEW_PLACES:
        text += " The replicates follow each target against all the other places together."
        if (
            results.info["uncertainty"] == "household_bootstrap"
            and int(results.info["replicates"]) > HOUSEHOLD_GROUPS
        ):
            text += (
                f" They are approximated by a jackknife of {HOUSEHOLD_GROUPS} groups of households."
            )
    is_the_papers = results.info["uncertainty"] in ("normal", "uniform") and not (
        description.has_return(results.info)
        or results.info["smoothing"] != "none"
        or results.info.get("thin_cells") == "shrink"
    )
    if not is_the_papers:
        text += (
            " The intervals are gamma intervals (Fay and Feuer 1997), which allow for the movers "
            "that a small sample happens to miss."
        )
    return text


def settings(results: Results) -> list[tuple[str, str]]:
    info = results.info | {
        "by": ", ".join(" × ".join(names) for names in json.loads(results.info["by"])) or "none"
    }
    inputs = [value for key, value in info.items() if key.removeprefix("input_").isdigit()]
    return [*((key, info[key]) for key in _SHOWN if key in info), ("inputs", ", ".join(inputs))]
