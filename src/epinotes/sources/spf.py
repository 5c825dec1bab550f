"""Santé publique France's weekly hospital admissions by age and daily tests by age."""

import re
from datetime import date
from pathlib import Path

import pandas as pd

from epinotes.domain import ages
from epinotes.errors import InputError
from epinotes.sources import cells, drees_labels, tables
from epinotes.sources.fields import Field

_COUNT = (0, 1e9)

ADMISSION_FIELDS = {
    "week": Field("text", ("Semaine",)),
    "region": Field("text", ("reg",)),
    "age": Field("integer", ("cl_age90",)),
    "admissions": Field("number", ("NewAdmHospit",), bounds=_COUNT),
}
TEST_FIELDS = {
    "date": Field("date", ("jour",), bounds=(date(2020, 1, 1), date(2099, 12, 31))),
    "age": Field("integer", ("cl_age90",)),
    "positive": Field("number", ("P",), bounds=_COUNT),
    "tests": Field("number", ("T",), bounds=_COUNT),
    "population": Field("number", ("pop",), optional=True, nullable=True, bounds=_COUNT),
}


def read_admissions(path: Path) -> pd.DataFrame:
    """`week` (its Monday), `region` (a trigram), `age` (`0-9` to `90+`, empty for all ages), `admissions`.

    The all-ages rows are kept, as they also count people of unknown age: never add them to the others.
    """
    rows = tables.read_public(tables.inspect(path, ADMISSION_FIELDS), ADMISSION_FIELDS)
    rows["week"] = pd.to_datetime(tables.decoded(path, rows, "week", ADMISSION_FIELDS, _monday, "2020-S09"))
    rows["region"] = tables.decoded(path, rows, "region", ADMISSION_FIELDS, drees_labels.region, "84")
    rows["age"] = tables.decoded(path, rows, "age", ADMISSION_FIELDS, _band, "09")
    return _tidy(path, rows, ["week", "region", "age"], "7D")


def read_tests(path: Path) -> pd.DataFrame:
    """`date`, `age` (as in `read_admissions`), `positive`, `tests` and, if given, `population`."""
    rows = tables.read_public(tables.inspect(path, TEST_FIELDS), TEST_FIELDS)
    rows["age"] = tables.decoded(path, rows, "age", TEST_FIELDS, _band, "09")
    return _tidy(path, rows, ["date", "age"], "D")


def _monday(week: str) -> date:
    if match := re.fullmatch(r"(\d{4})-?[sw](\d\d?)", cells.code_key(week)):
        try:
            return date.fromisocalendar(int(match[1]), int(match[2]), 1)
        except ValueError:
            pass
    raise cells.Unreadable("unknown week")


def _band(code: int) -> str:
    """A class is coded by its upper bound, except 0 for all ages and 90 for the oldest."""
    if code in range(9, 90, 10):
        return ages.band(code - 9, code)
    if code in (0, 90):
        return ages.band(90) if code else ""
    raise cells.Unreadable("unknown age class")


def _tidy(path: Path, rows: pd.DataFrame, keys: list[str], step: str) -> pd.DataFrame:
    if (again := rows.duplicated(keys)).any():
        raise InputError(
            f"{path}, line {rows.loc[again, 'line'].iloc[0]}: a second row for the same {', '.join(keys)}. "
            "Use a single edition of the file; for tests, the national one (sp-pos-quot-fra)."
        )
    tables.check_no_hole(path, rows[keys[0]], step)
    return rows.drop(columns="line").sort_values(keys, ignore_index=True)
