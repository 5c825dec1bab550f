"""Each status rule, on the last day before it applies and on the first day that it does."""

from datetime import date

import pandas as pd
import pytest
from linkage.patients import Patients, day, read, set_aside

from epinotes.errors import InputError
from epinotes.linkage import CountsDesign, Rules, StatusRules

# Person: {day: status}, under the February bulletin's rules.
FEBRUARY = {
    "never": {0: "unvaccinated", 500: "unvaccinated"},
    "two doses": {
        -1: "unvaccinated",
        0: "dose1_recent",
        14: "dose1_recent",
        15: "dose1_effective",
        28 + 5: "dose1_effective",
        28 + 7: "dose1_effective",
        28 + 8: "complete_0_3m",
        36 + 90: "complete_0_3m",
        36 + 91: "complete_3_6m",
        36 + 181: "complete_3_6m",
        36 + 182: "complete_6m_plus",
    },
    "janssen": {14: "dose1_recent", 15: "complete_0_3m", 15 + 90: "complete_0_3m", 15 + 91: "complete_3_6m"},
    "janssen, boosted": {107: "complete_3_6m", 108: "booster1_0_3m"},
    "infected": {7: "dose1_recent", 8: "complete_0_3m"},
    "infected, two doses": {8: "complete_0_3m", 40: "complete_0_3m"},
    "infected on the day": {15: "dose1_effective"},
    "antigen only": {15: "dose1_effective"},
    "boosted": {
        207: "complete_3_6m",
        208: "booster1_0_3m",
        290: "booster1_0_3m",
        291: "booster1_3_6m",
        381: "booster1_3_6m",
        382: "booster1_6m_plus",
        407: "booster1_6m_plus",
        408: "booster2_0_3m",
        490: "booster2_0_3m",
        491: "booster2_3m_plus",
    },
    "third dose after 55 days": {100: "complete_0_3m"},
    "third dose after 56 days": {100: "booster1_0_3m"},
    "same day": {30: "dose1_effective"},
    "impossible dates": {30: "dose1_effective"},
    "declared in three": {63: "dose1_effective", 64: "complete_0_3m"},
    "declared in one": {7: "dose1_recent", 8: "complete_0_3m", 208: "booster1_0_3m"},
    "declared booster alone": {7: "dose1_recent", 8: "booster1_0_3m"},
    "not listed": {30: None},
}

DOSSIER_90 = {
    "two doses": {28 + 90: "complete_0_3m", 28 + 91: "complete_3_6m", 28 + 182: "complete_6m_plus"},
    "infected": {14: "dose1_recent", 15: "dose1_effective"},
    "infected, two doses": {28: "dose1_effective", 29: "complete_0_3m"},
    "declared in one": {15: "dose1_effective", 208: "complete_0_3m"},
    "janssen": {15: "complete_0_3m", 91: "complete_3_6m"},
}


@pytest.fixture(scope="module")
def linked(tmp_path_factory):
    people = Patients()
    people.person("never")
    people.person("two doses", 0, 28)
    people.person("janssen", 0, vaccine="janssen")
    people.person("janssen, boosted", 0, 100, vaccine="janssen")
    for who, doses, infection, kind in (
        ("infected", [0], -1, "pcr"),
        ("infected, two doses", [0, 21], -90, "pcr"),
        ("infected on the day", [0], 0, "pcr"),
        ("antigen only", [0], -90, "antigen"),
    ):
        people.person(who, *doses)
        people.test(who, infection, type=kind)
    people.person("boosted", 0, 28, 200, 400)
    people.person("third dose after 55 days", 0, 28, 83)
    people.person("third dose after 56 days", 0, 28, 84)
    people.person("same day", 0, 0)
    people.person("impossible dates", date(1900, 1, 1), date(2020, 11, 30), 0, date(2201, 1, 1))
    people.person("declared in three", 0, 28, 56, roles=["primary", "primary", "completing"])
    people.person("declared in one", 0, 200, roles=["completing", "booster"])
    people.person("declared booster alone", 0, roles=["booster"])
    people.dose("not listed", 0)
    for who in FEBRUARY:
        for number in FEBRUARY[who] | DOSSIER_90.get(who, {}):
            people.test(who, number, "negative")
    people.stay("never", ("HC", 0), ("RAD", 1))
    return people.link(tmp_path_factory.mktemp("statuses"), rules=Rules(max_set_aside=0.1))


@pytest.fixture
def under(linked, tmp_path):
    file = tmp_path / "statuses.sql"
    file.write_text(
        "SELECT person_id, date, $status(date) AS status, date_diff('day', $last_dose(date), date) AS since,"
        " one_dose FROM tests LEFT JOIN schemes USING (person_id)"
    )
    return lambda **rules: linked.query(file, status=StatusRules(**rules)).set_index(["person_id", "date"])


def at(who, number):
    return who, pd.Timestamp(day(number))


@pytest.mark.parametrize("who", FEBRUARY)
def test_stored_statuses_follow_the_february_bulletin(linked, who):
    status = read(linked, "tests").set_index(["person_id", "date"])["status"]
    assert {number: status[who, day(number)] for number in FEBRUARY[who]} == FEBRUARY[who]


def test_the_scheme_goes_on_ageing_after_a_booster(linked):
    scheme = read(linked, "tests").set_index(["person_id", "date"])["scheme"]
    assert [scheme["boosted", day(number)] for number in (208, 290)] == ["3_6m", "6m_plus"]
    assert scheme["two doses", day(35)] is None


def test_a_dossier_has_the_same_rule_under_its_own_parameters(under):
    rows = under(one_dose_after_infection=False, time_from="dose")
    found = {who: {n: rows["status"][at(who, n)] for n in days} for who, days in DOSSIER_90.items()}
    assert found == DOSSIER_90
    assert set(rows[rows["one_dose"].eq(True)].index.get_level_values(0)) == {
        "infected",
        "infected, two doses",
        "declared in one",
    }
    assert [rows["since"][at("boosted", number)] for number in (207, 208)] == [179, 8]


def test_the_earlier_infection_can_be_dated_and_widened(under):
    assert under(infection_delay=90)["status"][at("infected, two doses", 8)] == "complete_0_3m"
    assert under(infection_delay=91)["status"][at("infected, two doses", 8)] == "dose1_recent"
    assert under(antigen_counts=True)["status"][at("antigen only", 15)] == "complete_0_3m"


def test_doses_that_do_not_count_are_counted(linked):
    assert set_aside(linked, "vaccinations") == {
        "impossible_date:date": 2,
        "before_campaign": 1,
        "same_day": 1,
        "not_in_persons": 1,
    }


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        (StatusRules, {"booster_delay": -1}),
        (StatusRules, {"booster_gap": 0}),
        (StatusRules, {"time_from": "injection"}),
        (Rules, {"pcr_types": ("antigen",)}),
        (Rules, {"max_set_aside": 5}),
        (CountsDesign, {"test_window": 2.5}),
        (CountsDesign, {"start": day(1), "end": day(0)}),
    ],
)
def test_a_senseless_parameter_is_named(kind, values):
    with pytest.raises(InputError, match=f"'{next(iter(values))}'"):
        kind(**values)
