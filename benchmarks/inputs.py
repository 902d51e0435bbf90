"""Synthetic extracts for the benchmark, made once and kept."""

import gzip
import multiprocessing
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import numpy as np
from isal import igzip

from sojourn.demo.files import WIDTHS, codebook, fixed_width, simulate
from sojourn.study import project

BLACK_SHARE = 0.12
LINE = sum(WIDTHS.values()) + 1
SERIAL_START = WIDTHS["YEAR"] + WIDTHS["SAMPLE"]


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


def wide_widths() -> dict[str, int]:
    """The usual variables, spread among others that make 200 in all."""
    widths: dict[str, int] = {}
    fillers = iter(f"OTHER{number}" for number in range(200 - len(WIDTHS)))
    for name, width in WIDTHS.items():
        widths |= {name: width} | {filler: 2 for _, filler in zip(range(10), fillers, strict=False)}
    return widths | dict.fromkeys(fillers, 2)


def wide(folder: Path, records: int) -> Path:
    widths = wide_widths()

    def blocks() -> Iterator[bytes]:
        random = np.random.default_rng(0)
        for chunk in simulate(records, black_share=BLACK_SHARE):
            size = len(chunk["YEAR"])
            # Like most census variables, these are usually 0.
            others = {
                name: random.geometric(0.9, size) - 1 for name in widths if name not in WIDTHS
            }
            yield fixed_width(chunk | others, widths)

    return _once(folder / f"wide_{records}.xml", widths, lambda: _as_gzip_would(blocks()))


def tenfold(source: Path) -> Path:
    """Each record ten times, under new serial numbers. It is compressed quickly, not well."""

    def members() -> Iterator[bytes]:
        with igzip.open(source.with_suffix(".dat.gz")) as file, ThreadPoolExecutor(2) as pool:
            while block := file.read(LINE * 250_000):
                yield from pool.map(_renumbered, [block] * 10, range(10))

    return _once(source.with_name(f"{source.stem}_tenfold.xml"), WIDTHS, members)


def _renumbered(block: bytes, copy: int) -> bytes:
    lines = np.frombuffer(block, np.uint8).reshape(-1, LINE).copy()
    lines[:, SERIAL_START] += copy
    return bytes(igzip.compress(lines.data, 1, mtime=0))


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
