"""Crosswalks in the layouts in which they are published, and people who live in their areas."""

import numpy as np
import pandas as pd

# State, county, its name, migration PUMA and metro area. Each county has two PUMAs.
COUNTIES = pd.DataFrame(
    [
        (13, 1, "Ash County", 100, "Alder-Birch, GA-AL"),
        (13, 3, "Birch County", 4000, "Alder-Birch, GA-AL"),
        (13, 5, "Cedar County", 4000, ""),
        (13, 7, "Elm County", 4007, "Alder-Birch, GA-AL"),
        (13, 9, "Fir County", 4007, "Fir, GA"),
        (13, 11, "Oak County", 4007, ""),
        (1, 1, "Oak County", 100, "Alder-Birch, GA-AL"),
        (1, 3, "Pine County", 200, "Birch, AL"),
        (9, 1, "Yew County", 100, ""),
    ],
    columns=["state", "county", "name", "migpuma", "metro"],
)
PUMAS = pd.concat(COUNTIES.assign(puma=100 * COUNTIES.county + n) for n in (1, 2))
IN_METRO = {(13, 100), (13, 4000), (1, 100)}


def write_crosswalks(folder, decade=2010):
    pumas = PUMAS.assign(puma=PUMAS.puma + 20000 * (PUMAS.state == 9) * (decade == 2020))
    lines = [
        "Composition of migration PUMAs,,,",
        "State of Residence (ST),PUMA,Place of Work State (PWSTATE2) or Migration State (MIGPLAC1),"
        "PWPUMA00 or MIGPUMA1",
        *(f"{r.state:02},{r.puma:05},{r.state:03},{r.migpuma:05}" for r in pumas.itertuples()),
        "Note: made up.,,,",
    ]
    (folder / "pumas.csv").write_text("\n".join(lines), encoding="utf-8")
    lines = [
        "migsp,FIPS County Code,FIPS MCD Code,MIGCOUNTY,MIGSP Migration State Code,MIGPUMA",
        *(
            f"{r.state},{r.county},0,{r.name},{r.state},{r.migpuma:05}{'*' * (r.migpuma == 4007)}"
            for r in COUNTIES.itertuples()
        ),
        ",,,,,",
        '"*Until 2014, this code was 04000.",,,,,',
    ]
    (folder / "counties.csv").write_text("\n".join(lines), encoding="utf-8")
    metros = COUNTIES.query("metro != ''")
    metros = pd.concat(
        [metros, pd.DataFrame([(9, 110, "Capitol Region", 0, "Yew, CT")], columns=metros.columns)]
    )
    codes = 10000 + 20 * pd.factorize(metros.metro)[0]
    rows = [
        ["List 1. CORE BASED STATISTICAL AREAS"],
        [
            "CBSA Code",
            "CBSA Title",
            "County/County Equivalent",
            "FIPS State Code",
            "FIPS County Code",
        ],
    ]
    rows += [
        [c, r.metro, r.name, f"{r.state:02}", f"{r.county:03}"]
        for c, r in zip(codes, metros.itertuples(), strict=True)
    ]
    pd.DataFrame([(row + [""] * 5)[:5] for row in [*rows, ["Source: made up."]]]).to_excel(
        folder / "metros.xlsx", header=False, index=False
    )
    return [str(folder / name) for name in ("pumas.csv", "counties.csv", "metros.xlsx")]


def with_areas(pums, pumas=PUMAS, seed=0):
    """Each record gets a PUMA of its state, and each mover a migration PUMA of the one left."""
    random = np.random.default_rng(seed)
    found = pums.assign(
        PUMA=9900, MIGPUMA=pd.Series(9900, pums.index, "Int64").where(pums.MIGSP.notna())
    )
    for state, own in pumas.groupby("state"):
        for name, rows, codes in (
            ("PUMA", state == pums.ST, own.puma),
            ("MIGPUMA", (state == pums.MIGSP).fillna(False), own.migpuma),
        ):
            found.loc[rows, name] = random.choice(codes, rows.sum())
    return found
