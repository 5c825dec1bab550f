"""The Parquet tables of a linked folder, as SQL sees them."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from epinotes.domain.geography import REGION_OF
from epinotes.linkage import engine
from epinotes.linkage.rules import CENSUS_DAY, StatusRules, as_parameters
from epinotes.linkage.template import SQL, literal, render

BY_PERSON = (
    "persons",
    "doses",
    "tests",
    "other_tests",
    "positives",
    "infections",
    "hospital_rows",
    "segments",
    "episodes",
    "stays",
)
"""Cut into the same parts: all of a person's rows are in the files of one number."""

COPIED = ("population", "serosurvey", "care_homes", "pmsi")

CONSTANTS = {"census_day": CENSUS_DAY}


def define_regions(con: engine.Connection) -> None:
    rows = ", ".join(literal(pair) for pair in REGION_OF.items())
    engine.view(con, "regions", f"SELECT * FROM (VALUES {rows}) AS pairs(department, region)")


def define_schemes(con: engine.Connection, status: StatusRules) -> None:
    engine.view(con, "schemes", render(SQL / "schemes.sql", as_parameters(status)))


def sorted_frame(con: engine.Connection, query: str) -> pd.DataFrame:
    """The rows of a query, in the order of their columns so that no thread decides it."""
    rows = con.execute(f"SELECT * FROM ({query}) ORDER BY ALL").df()
    return rows.astype(dict.fromkeys(rows.select_dtypes("datetime").columns, "datetime64[ns]"))


@dataclass(frozen=True)
class Tables:
    folder: Path
    parts: int
    memory: str
    threads: int | None
    scratch: Path | None = None
    """Where queries spill; by default the system's temporary folder."""

    def file(self, table: str, part: int = 0) -> Path:
        whole = self.folder / f"{table}.parquet"
        return whole / f"part-{part:04d}.parquet" if self.parts > 1 and table in BY_PERSON else whole

    @contextmanager
    def connect(self) -> Iterator[tuple[engine.Connection, Path]]:
        """A connection that knows the small tables, and a private folder that lasts as long."""
        with (
            tempfile.TemporaryDirectory(prefix="epinotes-", dir=self.scratch) as scratch,
            engine.connect(Path(scratch), self.memory, self.threads, self.folder) as con,
        ):
            define_regions(con)
            for table in (*COPIED, "counts", "denominators"):
                if self.file(table).is_file():
                    engine.view(con, table, engine.scan([self.file(table)]))
            yield con, Path(scratch)

    def show(self, con: engine.Connection, status: StatusRules, part: int | None = None) -> None:
        """Define the person-level tables over one part, or over all of them."""
        parts = range(self.parts) if part is None else [part]
        for table in BY_PERSON:
            engine.view(con, table, engine.scan([self.file(table, number) for number in parts]))
        engine.view(con, "all_tests", render(SQL / "all_tests.sql", {}))
        define_schemes(con, status)
