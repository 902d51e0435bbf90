"""For many places: an origin-by-destination heat map, and a tile map of the states."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, NullLocator

from sojourn.report import colours
from sojourn.report.figures import Figure, Panel, shorten
from sojourn.report.results import HIDDEN, OUTSIDE, TOO_FEW, LeftOut, Results

MOST_PLACES = 60
TILES = """
    AK .. .. .. .. .. .. .. .. .. ME
    .. .. .. .. .. WI .. .. .. VT NH
    WA ID MT ND MN IL MI .. NY MA RI
    OR NV WY SD IA IN OH PA NJ CT ..
    CA UT CO NE MO KY WV VA MD DE ..
    .. AZ NM KS AR TN NC SC DC .. ..
    .. .. .. OK LA MS AL GA .. .. ..
    HI .. .. TX .. .. .. .. FL .. ..
"""


def _colour_bar(
    axes: Axes, scale: ScalarMappable, box: tuple[float, float, float, float], label: str
) -> None:
    bar = axes.figure.colorbar(
        scale, cax=axes.inset_axes(box), orientation="horizontal", label=label
    )
    bar.ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.7g}"))
    bar.ax.xaxis.set_minor_locator(NullLocator())
    bar.ax.spines[:].set_visible(False)


def heat_map(results: Results) -> Figure:
    results.require_flows()
    if len(results.places) < colours.MOST_PLACES:
        raise LeftOut("with so few places the chord diagrams show the flows")
    year = results.years("period")[-1]
    streams = results.streams[results.streams.year == year]
    rows = streams.loc[~streams.is_hidden, ["year", "origin", "destination", "persons"]]
    if rows.empty:
        raise LeftOut(TOO_FEW if len(streams) else "no one moves between places")
    gross = rows.melt("persons", ["origin", "destination"]).groupby("value").persons.sum()
    busiest = (
        results.places if len(results.places) <= MOST_PLACES else gross.nlargest(MOST_PLACES).index
    )
    # States are grouped by region, so that neighbours lie together.
    ordered = dict.fromkeys([*results.states.place, *results.places])
    places = [place for place in ordered if place in busiest]
    matrix = rows.pivot(index="origin", columns="destination", values="persons").reindex(
        index=places, columns=places
    )

    def draw(axes: Axes) -> None:
        norm = LogNorm(rows.persons.min(), max(rows.persons.max(), 10 * rows.persons.min()))
        image = axes.imshow(
            matrix.to_numpy(float), "Blues", norm, aspect="auto", interpolation="none"
        )
        image.set_clim(rows.persons.min() / 2, None)  # the smallest stream is not white
        names = [shorten(place, 20) for place in places]
        axes.set_xticks(range(len(places)), names, rotation=90, size=7, color=colours.INK)
        axes.set_yticks(range(len(places)), names, size=7, color=colours.INK)
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        axes.xaxis.set_label_coords(0.5, -0.2)
        axes.yaxis.set_label_coords(-0.21, 0.5)
        axes.set(xlabel="Destination", ylabel="Origin")
        _colour_bar(axes, image, (0.25, -0.26, 0.5, 0.018), "Migrants (log scale)")

    largest = rows.nlargest(1, "persons").iloc[0]
    return Figure(
        "heat_map",
        f"Migrants of all ages in {results.period(year)}. "
        + (HIDDEN if streams.is_hidden.any() else "A white cell has no one in the sample.")
        + (
            f" The {MOST_PLACES} places with most migrants are shown."
            if len(places) < len(results.places)
            else ""
        ),
        f"A heat map of origins by destinations. The largest stream shown is from "
        f"{largest.origin} to {largest.destination}, with {largest.persons:,.0f}.",
        rows,
        [Panel(f"Migrants from each place to each other, {results.period(year)}", draw)],
        size=(7.4, 8.5),
        margins=(1.45, 2.05),
    )


def tile_map(results: Results) -> Figure:
    postal = dict(zip(results.states.place, results.states.postal_code, strict=True))
    if len(results.places) <= colours.MOST_PLACES or not set(results.places) <= set(postal):
        raise LeftOut("the places are not the states")
    year, by_target = results.years("period")[-1], len(results.targets) > 1
    rows = results.query(
        f"""
        select year, age, {"target" if by_target else "origin"} as state,
            estimate, standard_error, lower, upper, is_reliable is false as is_unreliable
        from residence_expectancy
        where perspective = 'period' and year = ? and subgroup = 'all' and is_first_age
            and measure = 'years_in_target' and (origin = ?) = ?
        order by all
        """,
        year,
        OUTSIDE,
        by_target,
    )
    rows = rows[~rows.state.isin(results.without_residents(year))]
    unreliable = set(rows.state[rows.is_unreliable].map(postal))
    values = dict(zip(rows.state.map(postal), rows.estimate, strict=True))
    inside = [] if by_target else [postal[state] for state in results.inside]
    scale = ScalarMappable(
        Normalize(min(values.values(), default=0), max(values.values(), default=1)),
        colormaps["Blues"],
    )
    label = (
        "Years in the state, from outside it"
        if by_target
        else f"Years in {results.short_target}, from the state"
    )

    dark = 0.6 * rows.estimate.max() + 0.4 * rows.estimate.min()

    def draw(axes: Axes) -> None:
        for (row, column), code in np.ndenumerate(
            np.array([line.split() for line in TILES.strip().splitlines()])
        ):
            if code == "..":
                continue
            value = values.get(code)
            fill = (
                colours.TARGET
                if code in inside
                else colours.FAINT
                if value is None
                else scale.to_rgba(np.array(value))
            )
            ink = "white" if code in inside or (value is not None and value > dark) else colours.INK
            axes.add_artist(
                Rectangle(
                    (column + 0.04, -row - 0.96),
                    0.92,
                    0.92,
                    facecolor=fill,
                    edgecolor=colours.FAINT,
                    linewidth=0.5,
                )
            )
            text = code + "†" * (code in unreliable)
            if value is not None:
                text += "\n" + f"{value:.{1 if value >= 1 else 2 if value >= 0.1 else 3}f}".lstrip(
                    "0"
                )
            axes.text(column + 0.5, -row - 0.5, text, ha="center", va="center", color=ink, size=7.2)
        axes.set(xlim=(0, 11), ylim=(-8, 0))
        axes.set_axis_off()
        _colour_bar(axes, scale, (0.2, -0.06, 0.6, 0.028), label)

    highest = "".join(
        f" It is highest for {row.state}, at {row.estimate:.1f}."
        for row in rows.nlargest(1, "estimate").itertuples()
    )
    return Figure(
        "tile_map",
        f"{label}, at the rates of {results.period(year)}. "
        + ("† marks an unreliable estimate. " * bool(unreliable))
        + ("Orange states are the area studied. " * bool(inside))
        + (
            "Grey states have no residents in the sample."
            * (len(values) + len(inside) < len(postal))
        ),
        f"A tile map of the states. {label}.{highest}",
        rows,
        [
            Panel(
                f"Expected years from age {results.headline.query('year == @year').age.min()}", draw
            )
        ],
        size=(4, 4),
        margins=(0.18, 0.75),
    )
