"""Synthetic extracts for the benchmark, made once and kept."""

import gzip
import multiprocessing
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from sojourn.demo.files import WIDTHS, codebook, fixed_width, simulate
from sojourn.study import project

BLACK_SHARE = 0.12


def _once(path: Path, widths: dict[str, int], members: Callable[[], Iterator[bytes]]) -> Path:
    """The codebook is written last, so it marks a finished extract."""

    def write() -> None:
        print(f"Generating {path.stem}", file=sys.stderr)
        with path.with_suffix(".dat.gz").open("wb") as file:
            file.writelines(members())
        path.write_text(codebook(f"{path.stem}.dat", widths), encoding="utf-8")

    if not path.exists():
        # Apart from this process, whose peak memory its later children would report as their own.
        process = multiprocessing.get_context("fork").Process(target=write)
        process.start()
        process.join()
    return path


def _as_gzip_would(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """At gzip's default level, while the next block is being drawn."""
    with ThreadPoolExecutor(2) as pool:
        waiting = []
        for block in blocks:
            waiting.append(pool.submit(gzip.compress, block, 6, mtime=0))
            if len(waiting) > 2:
                yield waiting.pop(0).result()
        yield from (job.result() for job in waiting)


def narrow(folder: Path, records: int, black_share: float = BLACK_SHARE) -> Path:
    """64-byte records of all races."""
    blocks = map(fixed_width, simulate(records, black_share=black_share))
    path = folder / f"narrow_{records}_{black_share:.0%}.xml".replace("%", "")
    return _once(path, WIDTHS, lambda: _as_gzip_would(blocks))


def small_flows(folder: Path) -> Path:
    """Four regions, one census."""
    regions = ("Midwest", "Northeast", "South", "West")
    rows = [
        f"2000,{age},{origin},{destination},{9000 if origin == destination else 400 - 4 * age},90"
        for age in range(0, 90, 5)
        for origin in regions
        for destination in regions
    ]
    path = folder / "flows.csv"
    path.write_text(
        "\n".join(["year,age,origin,destination,persons,records", *rows]), encoding="utf-8"
    )
    return path


def with_areas(folder: Path, data: Path) -> Path:
    """The real persons of 2024 as if of 2019, with made-up PUMAs from the real ones of 2010.

    Of those who move within a state, 36% come from a PUMA drawn at random. That is the share who
    really left their migration PUMA in Minnesota.
    """
    path = folder / "with_areas.parquet"
    query = """
        with areas as (
            select MIGPLAC1 as code, list(PUMA) as pumas, list(MIGPUMA1) as migpumas
            from read_csv($areas) group by all
        )
        select
            persons.* replace (
                '2019' || SERIALNO[5:] as SERIALNO,
                here.pumas[1 + (hash(SERIALNO) % len(here.pumas))::integer] as PUMA
            ),
            if(
                MIGSP = here.code and hash(SERIALNO, 2) % 100 >= 36,
                here.migpumas[1 + (hash(SERIALNO) % len(here.pumas))::integer],
                there.migpumas[1 + (hash(SERIALNO, 1) % len(there.pumas))::integer]
            ) as MIGPUMA
        from read_parquet($persons) as persons
        left join areas as here on STATE::integer = here.code
        left join areas as there on MIGSP = there.code
    """
    files = {"areas": "areas/puma_to_migpuma_2010.csv", "persons": "acs_pums/persons_2024.parquet"}
    rows = duckdb.sql(query, params={k: str(data / v) for k, v in files.items()})
    assert rows is not None
    rows.write_parquet(str(path))
    return path


def with_birthplace(folder: Path, persons: Path) -> Path:
    """The real persons, of whom two natives in three are made natives of their former state."""
    path = folder / "with_birthplace.parquet"
    query = """
        select
            persons.*,
            case
                when CIT != 1 then 303
                when hash(SERIALNO) % 3 > 0 then coalesce(MIGSP, STATE::integer)
                else codes[1 + (hash(SERIALNO, SPORDER) % len(codes))::integer]
            end as POBP
        from read_parquet($persons) as persons,
            (select list(state_code::integer order by state) as codes from read_csv($states))
    """
    files = {"persons": str(persons), "states": str(project.FOLDER / "seeds/states.csv")}
    rows = duckdb.sql(query, params=files)
    assert rows is not None
    rows.write_parquet(str(path))
    return path


def made_up_counts(folder: Path, places: int, years: int, has_records: bool, groups: int) -> Path:
    """Moves between places of many sizes: a census's over five years, or a register's yearly."""
    ages = np.arange(0, 86, interval := 1 if years > 1 else 5)
    path, random = (
        folder / f"counts_{places}_{years}_{has_records}_{groups}.parquet",
        np.random.default_rng(0),
    )
    people, spot = interval * random.lognormal(6, 0.8, places), random.random(places)
    pull = np.outer(people, people) / (0.02 + abs(spot[:, None] - spot)) * (1 - np.eye(places))
    rates = (0.02 + 0.08 * np.exp(-(((ages - 24) / 7) ** 2))) * min(interval, 3)
    expected = rates[:, None, None] * pull * people.sum() / pull.sum() + np.diag(people)
    counts = random.poisson(expected, (groups, years, *expected.shape))
    group, year, age, *ends = cells = np.nonzero(counts)
    origin, destination = (np.char.mod("P%03d", np.arange(places))[end] for end in ends)
    columns = {"year": 1990 + year, "age": ages[age], "origin": origin, "destination": destination}
    columns |= dict.fromkeys(["persons", "records"][: 1 + has_records], counts[cells])
    columns |= {"kind": np.char.mod("k%02d", group)} if groups > 1 else {}
    pq.write_table(pa.table(columns), path)
    return path
