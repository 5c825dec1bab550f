"""Dossier 96's table A1, and what a stay takes from the other registers."""

import pytest
from linkage.patients import Patients, day, moment, read

from epinotes.linkage.attrition import TABLE_A1

# Patient: their rows, the stays that are left, and the rule that sets each row aside.
CASES = {
    "plain": (
        [("HC", 0), ("REA", 2), ("SIC", 4), ("HC", 6), ("RAD", 9)],
        ["HC-SC-HC-RAD"],
        ["repeated_status"],
    ),
    "home death": ([("HC", 0), ("HAD", 3), ("DC", 9)], ["HC-HAD"], ["death_after_home_care"]),
    "emergency for a day": ([("URG", 0), ("REA", 1), ("DC", 3)], ["SC-DC"], ["short_emergency"]),
    "emergency for longer": ([("URG", 0), ("REA", moment(1, seconds=1)), ("DC", 3)], ["HC-SC-DC"], []),
    "discharge before admission": ([("RAD", 0), ("HC", 1)], ["HC"], ["discharge_first"]),
    "unknown at once": ([("HC", 0), ("-", 0), ("RAD", 3)], ["HC-RAD"], ["unknown_same_time"]),
    "unknown later": (
        [("HC", 0), ("-", moment(0, seconds=1)), ("RAD", 3), ("HC", 30), ("RAD", 33)],
        ["HC-RAD"],
        ["unknown_status"] * 3,
    ),
    "dead then alive": ([("HC", 0), ("DC", 2), ("HC", 3), ("RAD", 5)], [], ["death_in_middle"] * 4),
    "dead twice": ([("HC", 0), ("DC", 2), ("DC", 9, "B")], ["HC-DC"], ["repeated_status"]),
    "home then dead": ([("HC", 0), ("RAD", 2), ("DC", 4)], [], ["death_after_discharge"] * 3),
    "discharged twice": ([("HC", 0), ("RAD", 2), ("RAD", 9)], ["HC-RAD"], ["repeated_discharge"]),
    "back the day after a repeated discharge": (
        [("HC", 0), ("RAD", 4), ("RAD", 50), ("HC", 51), ("RAD", 55)],
        ["HC-RAD"] * 2,
        ["repeated_discharge"],
    ),
    "back in two days": (
        [("HC", 0), ("RAD", 2), ("HC", 4), ("RAD", 6)],
        ["HC-RAD"],
        ["discharge_then_return", "repeated_status"],
    ),
    "back later": ([("HC", 0), ("RAD", 2), ("HC", moment(4, seconds=1)), ("RAD", 6)], ["HC-RAD"] * 2, []),
    "transfer": (
        [("HC", 0), ("RAD", 2), ("HC", 2, "B"), ("RAD", 6, "B")],
        ["HC-HC-RAD"],
        ["discharge_then_return"],
    ),
    "in and out": ([("RAD", 0), ("HC", 0)], ["HC-RAD"], []),
    "rehabilitation": ([("SSR", 0), ("DC", 5)], [], ["no_acute_care"] * 2),
    "still there": ([("HC", 90), ("REA", 96)], ["HC-SC"], []),
    "last": ([("HC", 0), ("RAD", 100)], ["HC-RAD"], []),
}

# Patient: the day and screening of each positive PCR, then the test and variant of a stay begun on day 20.
TESTED = {
    "15 before": ([(5, "A0B0C1")], 5, "delta"),
    "16 before": ([(4, "A0B0C1")], None, None),
    "15 after": ([(35, "A0B0C1")], 35, "delta"),
    "16 after": ([(36, "A0B0C1")], None, None),
    "screened first": ([(10, "A1B0C0"), (20, None), (31, "A0B0C1")], 10, "beta_gamma"),
    "as near": ([(18, "A1B0C0"), (22, "A0B0C1")], 18, "beta_gamma"),
    "unscreened": ([(19, None)], 19, None),
}


@pytest.fixture(scope="module")
def linked(tmp_path_factory):
    people = Patients()
    for who, (steps, *_) in CASES.items():
        people.stay(who, *steps)
    people.stay(None, ("HC", 0))
    for who, (tests, *_) in TESTED.items():
        people.person(who, 5, birth_year=2001 if who == "as near" else 2000)
        people.stay(who, ("HC", 20), ("REA", 22), ("HC", 25), ("RAD", 30))
        for number, screening in tests:
            people.test(who, number, screening=screening)
    return people.link(tmp_path_factory.mktemp("stays"))


@pytest.mark.parametrize("who", CASES)
def test_status_rows_become_stays(linked, who):
    _, pathways, rules = CASES[who]
    assert read(linked, "stays").query("person_id == @who")["pathway"].tolist() == pathways
    assert read(linked, "hospital_rows").query("person_id == @who")["rule"].dropna().tolist() == rules


def test_the_account_follows_table_a1(linked):
    lines = linked.attrition.query("table == 'hospital'")
    planted = [rule for *_, rules in CASES.values() for rule in rules]
    assert lines["rule"].tolist() == ["missing_id", *TABLE_A1]
    assert lines["set_aside"].tolist() == [1, *map(planted.count, TABLE_A1)]
    assert linked.manifest["unidentified"] == {"2021-06-01": 1}


def test_lengths(linked):
    stays = read(linked, "stays").set_index("person_id")
    columns = ["days", "end", "ward_days", "critical_days", "critical_ended"]
    assert stays.loc["plain", columns].tolist() == [9, moment(9), 5, 4, True]
    assert stays.loc["in and out", columns].tolist() == [0, moment(0), 0, None, None]
    assert stays.loc["still there", columns].tolist() == [10, None, 6, 4, False]
    assert stays.loc[["transfer", "home death", "emergency for a day"], "days"].tolist() == [6, 3, 2]


def test_a_death_outside_acute_care_is_an_episode_but_no_stay(linked):
    episode = read(linked, "episodes").set_index("person_id").loc["rehabilitation"]
    assert episode[["pathway", "acute", "death"]].tolist() == ["SSR-DC", False, moment(5)]


def test_a_stay_takes_the_nearest_screened_test_and_the_status_on_admission(linked):
    stays = read(linked, "stays").set_index("person_id")
    for who, (_, number, variant) in TESTED.items():
        assert stays.loc[who, ["test_date", "variant"]].tolist() == [number and day(number), variant], who
    assert stays.loc[["15 before", "plain"], "status"].tolist() == ["dose1_effective", None]


def test_stay_lengths_as_they_stood_on_a_day(linked):
    whole = linked.stay_lengths(day(20), day(20))
    assert len(whole) == len(TESTED) - 1, "one of them is 19 at the census"
    assert whole["variant"].tolist() == ["", *["delta"] * 5]
    assert whole.drop(columns="variant").drop_duplicates().to_dict("records") == [
        {
            "reason": "covid",
            "region": "IDF",
            "days": 10,
            "ended": True,
            "critical_days": 3,
            "critical_ended": True,
        }
    ]
    early = linked.stay_lengths(day(20), day(20), min_age=0, extraction=day(23))
    assert len(early) == 5, "two of them were not yet tested"
    assert early.iloc[0, 3:].tolist() == pytest.approx([3.5, False, 1.5, False], abs=1e-4)
    assert linked.stay_lengths(day(21), day(40)).empty
