"""From a path to the reader for it. Formats are told by content, so any name will do."""

from pathlib import Path

from sojourn.errors import InputError
from sojourn.readers.codebook import read_codebook
from sojourn.readers.delimited import DelimitedFile
from sojourn.readers.fixed_width import FixedWidthFile
from sojourn.readers.parquet import ParquetFile
from sojourn.readers.records import RecordFile
from sojourn.readers.streams import Source, head
from sojourn.readers.text import decode


def open_extract(path: Path, codebook_path: Path | None = None) -> list[RecordFile]:
    source = Source(path)
    start = head(source, 4096)
    if start.startswith(b"PAR1"):
        return [ParquetFile(source)]
    if decode(start, source).lstrip().startswith("<"):
        codebook = read_codebook(source)
        for suffix in (".dat.gz", ".dat"):
            if path.with_suffix(suffix).is_file():
                return [FixedWidthFile(Source(path.with_suffix(suffix)), codebook)]
        raise InputError(source, "its data file is missing", "Put the .dat.gz file beside it")
    return [DelimitedFile(source)]
