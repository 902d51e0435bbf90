"""The files that a run writes, and the lock that keeps a second run off them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from sojourn.errors import InputError, lack_of_space, needing_space, refuse_backslash
from sojourn.study.settings import Study


@dataclass(frozen=True)
class Workspace:
    """`folder` holds copies of person records, so it is kept apart from the results file."""

    database: Path
    folder: Path

    @classmethod
    def of(cls, study: Study) -> "Workspace":
        database = study.resolve(study.database).resolve()
        if study.work_folder:
            return cls(database, study.resolve(study.work_folder).resolve())
        return cls(database, database.parent / ".sojourn")

    @property
    def extracts(self) -> Path:
        """Decoded extracts, shared by every study that uses this folder."""
        return self.folder / "extracts"

    @property
    def run_folder(self) -> Path:
        return self.folder / "runs" / self.database.name

    @property
    def scratch(self) -> Path:
        return self.run_folder / "scratch.duckdb"

    @property
    def spill(self) -> Path:
        """Where DuckDB works when it reaches `memory_limit`."""
        return self.run_folder / "spill"

    @property
    def draft(self) -> Path:
        """Where `sojourn run` builds the results before it publishes them."""
        return self.run_folder / "draft.duckdb"

    @property
    def pending(self) -> Path:
        """Where finished results wait when they cannot be published."""
        return self.database.with_name(f"{self.database.stem}_pending{self.database.suffix}")

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Make the folders and hold the lock. The system frees it if the process dies."""
        if self.database.is_dir():
            raise InputError(self.database, "database names a folder", "Give it a file name")
        refuse_backslash(self.database)
        refuse_backslash(self.folder)
        fix = "Free some space, or set work_folder to another disk. The results are as they were"
        with needing_space(self.folder, fix), self._lock():
            yield

    @contextmanager
    def _lock(self) -> Iterator[None]:
        try:
            for folder in (self.database.parent, self.extracts, self.run_folder):
                folder.mkdir(parents=True, exist_ok=True)
            (self.extracts / ".gitignore").write_text("*\n", encoding="utf-8")
            (self.run_folder / ".gitignore").write_text("*\n", encoding="utf-8")
            lock = FileLock(self.run_folder / "lock", thread_local=False)
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(
                self.database,
                "another run is writing these results",
                "Wait for it to finish, or set a different database",
            ) from None
        except OSError as error:
            if lack_of_space(error):
                raise
            raise InputError(
                error.filename or self.folder,
                f"cannot write here ({error.strerror})",
                "Set database and work_folder to places you can write to",
            ) from None
        try:
            yield
        finally:
            lock.release()


def report_path(study: Study) -> Path:
    return study.resolve(study.report) if study.report else beside(Workspace.of(study).database)


def beside(database: Path) -> Path:
    """Where a report goes unless it is given a place."""
    return database.with_name(f"{database.stem}_report.html")
