"""Inputs that our libraries, left to themselves, misread."""

from datetime import date

import pytest
from saved_files import DOSES, PERSONS, read, write

from epinotes.errors import InputError
from epinotes.sources.yaml_files import load_yaml


def test_types_are_never_guessed_from_the_first_rows(tmp_path):
    header = "stratum,weight,age,sex,department,elisa,neutralisation,hospitalised\n"
    late = "01,2.6,40,F,01,1,,no\n2A,1,40,F,2A,1,,no\n7,1,2.6,F,75,1,,no\n"
    write(tmp_path, "serosurvey.csv", header + "7,3,40,F,75,1,,no\n" * 30_000 + late)
    assert read(tmp_path, "serosurvey", "stratum", "weight", "department", "problem")[-3:] == [
        ("01", 2.6, "01", None),
        ("2A", 1.0, "2A", None),
        ("7", 1.0, "75", "age: not a whole number"),
    ]


def doses(folder, *days):
    write(folder, "vaccinations.csv", DOSES + "".join(f"a,{day},pfizer\n" for day in days))
    return read(folder, "vaccinations", "date")


def test_dates_are_day_first(tmp_path):
    assert doses(tmp_path, "03/04/2021", "03/04/21") == [date(2021, 4, 3)] * 2


def test_a_column_that_can_only_be_month_first_is_read_so(tmp_path):
    assert doses(tmp_path, "03/04/2021", "3/4/21", "04/13/2021") == [date(2021, 3, 4)] * 2 + [
        date(2021, 4, 13)
    ]


def test_a_mixed_column_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match="column 'date' mixes day-first and month-first"):
        doses(tmp_path, "13/04/2021", "04/13/2021")


def test_the_order_of_dates_is_settled_across_parts(tmp_path):
    write(tmp_path, "vaccinations/1.csv", DOSES + "a,03/04/2021,pfizer\n")
    write(tmp_path, "vaccinations/2.csv", "date;person_id;vaccine\n03/13/2021;a;pfizer\n")
    assert sorted(read(tmp_path, "vaccinations", "date")) == [date(2021, 3, 4), date(2021, 3, 13)]


def test_a_dose_in_1900_or_2201_is_set_aside(tmp_path):
    doses(tmp_path, "1900-01-01", "2201-06-01", "2021-02-30", "2021-06-01")
    assert read(tmp_path, "vaccinations", "problem") == ["date: impossible date"] * 3 + [None]


@pytest.mark.parametrize("before", [0, 20_000])
def test_windows_1252_wherever_its_first_accent_comes(tmp_path, before):
    rows = "a,2021-04-03,HC,Nord,,,\n" * before + "a,2021-04-03,HC,Côte-d’Or,,,\n"
    write(tmp_path, "hospital.csv", "person_id,time,status,facility,age,sex,department\n" + rows, "cp1252")
    assert read(tmp_path, "hospital", "facility")[-1] == "Côte-d’Or"


def admissions(folder, *values):
    write(folder, "pmsi.csv", "date;admissions\n" + "".join(f"2020-04-01;{value}\n" for value in values))
    return read(folder, "pmsi", "coalesce(problem, admissions::VARCHAR)")


def test_decimal_comma_and_spaced_thousands(tmp_path):
    assert admissions(tmp_path, "1 234,5") == ["1234.5"]


def test_a_doubtful_separator_follows_the_column_or_is_refused(tmp_path):
    assert admissions(tmp_path, "1,234", "2,5") == ["1.234", "2.5"]
    assert admissions(tmp_path, "1,234", "2.5") == ["1234.0", "2.5"]
    assert admissions(tmp_path, "1.234", "2,5") == ["1234.0", "2.5"]
    assert admissions(tmp_path, "1,234", "25") == [
        "admissions: its separator may mark decimals or thousands",
        "25.0",
    ]


def test_identifiers_keep_their_zeros_and_departments_get_theirs_back(tmp_path):
    write(tmp_path, "persons.csv", PERSONS + "007,1950,F,1\n7,1950,F,2a\n1.23457E+17,1950,F,75\n")
    assert read(tmp_path, "persons", "person_id", "department", "problem") == [
        ("007", "01", None),
        ("7", "2A", None),
        (None, "75", "person_id: identifier rounded by a spreadsheet"),
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_yaml_scalars_stay_text(tmp_path, encoding):
    path = write(
        tmp_path, "p.yml", "departement: 01\r\nask: no\r\nend: 2022-01-09\r\nname: Côte-d’Or\r\n", encoding
    )
    assert load_yaml(path) == {"departement": "01", "ask": "no", "end": "2022-01-09", "name": "Côte-d’Or"}
