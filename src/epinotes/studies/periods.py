"""The days that an edition covers."""

from datetime import date, timedelta
from typing import Literal, NamedTuple

import pandas as pd

from epinotes.domain import weeks
from epinotes.errors import InputError
from epinotes.linkage import Linked

End = date | Literal["latest"] | None


class Period(NamedTuple):
    """Both days are included."""

    start: date
    end: date

    @classmethod
    def ending(cls, end: date, days: int) -> "Period":
        return cls(end - timedelta(days - 1), end)

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1

    def holds(self, dates: "pd.Series[pd.Timestamp]") -> "pd.Series[bool]":
        return dates.between(pd.Timestamp(self.start), pd.Timestamp(self.end))

    def calendar(self) -> pd.DatetimeIndex:
        return pd.date_range(self.start, self.end, name="date")


def last_consolidated_day(asked: End, published: date, last_day: date) -> date:
    """The `end` parameter against the data: the publication's own day, unless the data stops before it."""
    complete = weeks.last_sunday(last_day)
    if asked is None:
        return min(published, complete)
    if not isinstance(asked, date):
        return complete
    if asked > last_day:
        raise InputError(
            f"Parameter 'end' is {asked}, but the data stops on {last_day}. Give an earlier day, or 'latest'."
        )
    return asked


def register_span(linked: Linked, table: str) -> Period:
    """The days that a register covers. A study cannot run on an empty one."""
    first, last = linked.first_day(table), linked.last_day(table)
    if first is None or last is None:
        raise InputError(f"{linked.folder}: table '{table}' has no row. Fill it in and link again.")
    return Period(first, last)


def check_at_least(design: object, least: float, *names: str) -> None:
    """Refuse a parameter below its smallest meaningful value."""
    for name in names:
        if (value := getattr(design, name)) < least:
            raise InputError(f"Parameter '{name}' is {value}: it must be {least} or more.")
