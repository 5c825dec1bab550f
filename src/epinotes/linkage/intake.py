"""Reading each register once: its rows typed, counted and dealt out by person."""

import math
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pyarrow.parquet as pq

from epinotes.linkage import engine
from epinotes.sources.registers import Registers
from epinotes.sources.tables import guarded

BY_PERSON = ("persons", "vaccinations", "tests", "hospital")
TIME_COLUMNS = {"vaccinations": "date", "tests": "date", "hospital": "time"}

_MEMORY_A_ROW = 500
"""Bytes of the budget for each row of a part, at which the linkage of that part hardly spills."""
_MOST_PARTS = 200
"""Each part is an open file while rows are dealt out."""


@dataclass(frozen=True)
class Intake:
    """One register table."""

    parts: list[str]
    """A query for the readable rows of each part."""
    read: int
    unreadable: dict[str, int]
    first: date | None = None
    last: date | None = None
    """A datetime for `hospital`."""


def count_parts(registers: Registers, memory: str) -> int:
    """How many parts the people are cut into. It changes the speed and the files, never the rows."""
    rows = sum(_rows_about(file) for table in BY_PERSON for file in registers.files(table))
    return min(_MOST_PARTS, max(1, math.ceil(rows * _MEMORY_A_ROW / engine.memory_bytes(memory))))


def _rows_about(file: Path) -> float:
    try:
        return float(pq.read_metadata(file).num_rows)
    except (OSError, ValueError):
        return file.stat().st_size / (12 if file.suffix.lower() == ".gz" else 50)


def take(
    con: engine.Connection, registers: Registers, table: str, scratch: Path, parts: int, max_share: float
) -> Intake:
    """Copy a table for the linkage. Stops if more than `max_share` of its rows are unreadable."""
    source = f"SELECT * FROM {registers.view(con, table, scratch)}"
    with guarded(registers.files(table)[0]):
        if parts > 1:
            copies = engine.split(con, source, scratch / table, parts)
        else:
            engine.hold(con, f"copy_{table}", source)
            copies = [f"SELECT * FROM copy_{table}"]
    whole = f"({' UNION ALL '.join(copies)})"
    account = registers.account(con, table, whole, max_share=max_share)
    unreadable = {"missing_id": 0} if table in BY_PERSON else {}
    for (column, reason), rows in sorted(account.set_aside.items()):
        rule = "missing_id" if reason == "missing identifier" else f"{reason.replace(' ', '_')}:{column}"
        unreadable[rule] = rows
    span = ()
    if time := TIME_COLUMNS.get(table):
        span = con.execute(f"SELECT min({time}), max({time}) FROM {whole} WHERE problem IS NULL").fetchall()[
            0
        ]
    kept = [f"SELECT * EXCLUDE (problem) FROM ({copy}) WHERE problem IS NULL" for copy in copies]
    return Intake(kept, account.read, unreadable or {"unreadable": 0}, *span)
