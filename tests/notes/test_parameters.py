from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

import pytest

from epinotes.errors import InputError
from epinotes.notes.parameters import check_names, read_design


@dataclass(frozen=True)
class Design:
    end: date | Literal["latest"] | None = None
    weeks: int = 4
    share: float = 0.5
    provisional: bool = True
    department: str | None = None
    engine: Literal["fast", "reference"] = "fast"
    lags: tuple[int, ...] = (7, 14)
    cuts: tuple[float, ...] = ()
    period: tuple[date, date] | None = None


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("end", " 2022-01-09 ", date(2022, 1, 9)),
        ("end", "03/04/2021", date(2021, 4, 3)),
        ("end", "03/04/21", date(2021, 4, 3)),
        ("end", "9 janvier 2022", date(2022, 1, 9)),
        ("end", datetime(2022, 1, 9, 12), date(2022, 1, 9)),
        ("end", "Latest", "latest"),
        ("end", "none", None),
        ("weeks", None, 4),
        ("weeks", "0", 0),
        ("weeks", "1 200", 1200),
        ("weeks", 6.0, 6),
        ("weeks", "12345678901234567891", 12345678901234567891),
        ("share", "0,125", 0.125),
        ("share", "1.645", 1.645),
        ("share", "−2", -2.0),
        ("provisional", "NON", False),
        ("provisional", False, False),
        ("provisional", "oui", True),
        ("department", "01", "01"),
        ("department", "__import__('os')", "__import__('os')"),
        ("engine", "Reference", "reference"),
        ("lags", "3,10", (3, 10)),
        ("lags", "[3, 10]", (3, 10)),
        ("lags", 3, (3,)),
        ("lags", [3, "10"], (3, 10)),
        ("cuts", "0,5; 1,5", (0.5, 1.5)),
        ("period", "01/06/2021, 2021-07-01", (date(2021, 6, 1), date(2021, 7, 1))),
    ],
)
def test_a_value_takes_the_type_of_its_field(name, given, expected):
    found = getattr(read_design(Design, {name: given, "other": object()}), name)
    assert found == expected
    assert type(found) is type(expected)


@pytest.mark.parametrize(
    ("name", "given", "mend"),
    [
        ("end", "2022-02-30", "a date such as"),
        ("end", "2022-W01", "'latest'"),
        ("weeks", "2,5", "a whole number"),
        ("weeks", "1,000", "a whole number"),
        ("weeks", True, "a whole number"),
        ("weeks", "2+2", "a whole number"),
        ("share", "nan", "a number"),
        ("provisional", "peut-être", "yes or no"),
        ("engine", "slow", "'fast' or 'reference'"),
        ("period", "2021-06-01", "2 values"),
    ],
)
def test_a_bad_value_is_named_with_its_mend(name, given, mend):
    with pytest.raises(InputError, match=f"'{name}'.*{mend}"):
        read_design(Design, {name: given})


def test_a_misspelt_name_is_refused_with_the_nearest():
    check_names(["end"], ["end", "secrecy"])
    with pytest.raises(InputError, match=r"'secrecey'.*Did you mean 'secrecy'"):
        check_names(["end", "secrecey"], ["end", "secrecy"])
