"""The account of every rule and join, in the order in which they apply."""

from collections.abc import Mapping

import pandas as pd

TABLE_A1 = (
    "death_after_home_care",
    "short_emergency",
    "discharge_first",
    "unknown_same_time",
    "unknown_status",
    "death_in_middle",
    "death_after_discharge",
    "repeated_discharge",
    "discharge_then_return",
    "repeated_status",
    "no_acute_care",
    "discharge_first_again",
)
"""Dossier 96's rules on hospital status rows, after the removal of missing identifiers."""

_RULES = {
    "persons": ("repeated_person",),
    "vaccinations": ("same_day", "not_in_persons"),
    "tests": ("same_day", "not_pcr"),
    "hospital": TABLE_A1,
    "test_events": ("no_age",),
    "hospital_events": ("no_age",),
}

# A join drops nothing: its lines say how many rows found a match.
_JOINS = {
    "tests_to_persons": ("not_in_persons",),
    "stays_to_persons": ("not_in_persons",),
    "stays_to_tests": ("no_positive_pcr", "no_variant"),
    "persons_to_census": ("no_birth_year", "no_region"),
    "test_events_to_status": ("shared_out",),
    "test_events_to_region": ("shared_out",),
    "hospital_events_to_status": ("shared_out",),
    "hospital_events_to_region": ("shared_out",),
}


def table(
    unreadable: Mapping[str, Mapping[str, int]], account: Mapping[tuple[str, str], int]
) -> pd.DataFrame:
    """One line a rule. `account` counts by (table, rule), with each table's size under `rows`."""
    lines = []
    for name in {**unreadable, **_RULES, **_JOINS}:
        rules = [(rule, account.get((name, rule), 0)) for rule in (_RULES | _JOINS).get(name, ())]
        before = account[name, "rows"]
        for rule, rows in (*unreadable.get(name, {}).items(), *rules):
            lines.append((name, rule, before, before - rows, rows, "join" if name in _JOINS else "rule"))
            before -= rows
    return pd.DataFrame(lines, columns=["table", "rule", "before", "after", "set_aside", "kind"])
