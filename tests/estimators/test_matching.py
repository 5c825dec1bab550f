import numpy as np
import pandas as pd
import pytest

from epinotes import InputError, match


def people(**strata):
    """`a=(2, 5)`: two cases and five controls in place a."""
    rows = [
        (place, i < cases) for place, (cases, controls) in strata.items() for i in range(cases + controls)
    ]
    return pd.DataFrame(rows, columns=["place", "case"]).assign(id=range(len(rows)))


DATA = people(a=(4, 5), b=(2, 1), c=(1, 0), d=(0, 3), e=(3, 40))


@pytest.mark.parametrize(("replace", "unmatched"), [(True, "bbc"), (False, "aabbc")])
def test_a_set_is_one_case_and_two_different_controls_of_its_stratum(replace, unmatched):
    found = match(DATA, case="case", on="place", replace=replace)
    sets = found.data.groupby("matched_set").agg({"case": "sum", "id": "nunique", "place": "nunique"})
    assert sets.to_numpy().tolist() == [[1, 3, 1]] * (10 - len(unmatched))
    assert "".join(found.unmatched["place"]) == unmatched
    assert found.data["id"].is_unique != replace


@pytest.mark.parametrize("replace", [True, False])
def test_the_draw_follows_the_seed_and_not_the_order_of_rows(replace):
    def drawn(data, seed):
        return list(match(data, case="case", on="place", seed=seed, replace=replace).data["id"])

    assert drawn(DATA, 1) == drawn(DATA.sample(frac=1, random_state=0), 1) != drawn(DATA, 2)


def test_every_pair_of_controls_is_as_likely():
    drawn = match(people(a=(12_000, 4)), case="case", on="place").data["id"].to_numpy().reshape(-1, 3)
    _, counts = np.unique(np.sort(drawn[:, 1:]), axis=0, return_counts=True)
    assert counts == pytest.approx([2000] * 6, abs=150)


def test_balance():
    found = match(people(a=(3, 2), b=(1, 6)), case="case", on="place").balance("place").loc["place", "a"]
    assert list(found) == pytest.approx([0.75, 0.25, 0.5 / (3 / 16) ** 0.5, 0.75, 0.75, 0])


def test_nobody_to_match():
    assert repr(match(DATA[DATA["case"]], case="case", on="place")) == "Matched(0 sets, 10 cases unmatched)"
    assert match(DATA.iloc[:0], case="case", on=["place", "id"]).data.empty


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (DATA, {"controls": 0}, "1 or more"),
        (DATA.assign(place=DATA["place"].shift()), {}, "'place' is empty in 1"),
        (DATA.assign(stratum=1), {}, "Rename it"),
    ],
)
def test_bad_input_is_named(data, options, message):
    with pytest.raises(InputError, match=message):
        match(data, case="case", on="place", **options)
