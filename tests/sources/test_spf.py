import pandas as pd
import pytest
from saved_files import write

from epinotes.errors import InputError
from epinotes.sources import spf

HEADER = "reg;Semaine;cl_age90;NewAdmHospit\n"


def test_weeks_are_iso_and_classes_are_named_by_their_upper_bound(tmp_path):
    rows = spf.read_admissions(
        write(tmp_path, "a.csv", HEADER + "1;2020-S53;9;3\n84;2021-S01;90;4\n84;2021-S01;0;5\n")
    )
    assert rows.values.tolist() == [
        [pd.Timestamp("2020-12-28"), "GUA", "0-9", 3],
        [pd.Timestamp("2021-01-04"), "ARA", "", 5],
        [pd.Timestamp("2021-01-04"), "ARA", "90+", 4],
    ]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("84;2021-S53;09;1\n", "unknown week"),
        ("84;2021-S01;14;1\n", "unknown age class"),
        ("84;2021-S01;09;1\n84;2021-S01;9;2\n", "line 3: a second row"),
        ("84;2021-S01;09;1\n84;2021-S03;09;2\n", "no row for 2021-01-11"),
    ],
)
def test_refusals(tmp_path, rows, cause):
    with pytest.raises(InputError, match=cause):
        spf.read_admissions(write(tmp_path, "a.csv", HEADER + rows))


def test_real_files(open_data):
    admissions = spf.read_admissions(next((open_data / "spf").glob("covid-hosp-ad-age*")))
    by_age = admissions.groupby(admissions["age"] == "")["admissions"].sum()
    assert 0.98 * by_age[True] < by_age[False] <= by_age[True]
    tests = spf.read_tests(next((open_data / "spf").glob("sp-pos-quot-fra*")))
    assert tests.query("date <= '2020-05-13' and age == '0-9'")[["positive", "tests"]].values.tolist() == [
        [13, 1282]
    ]
