import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.random import default_rng

from epinotes.estimators.imputation import HotDeck, Stratum, pool
from epinotes.estimators.intervals import Estimate, Z, from_log

STRATA = [Stratum(["week", "place"], 2), Stratum(["week"])]


def records(rows):
    return pd.DataFrame(rows, columns=["week", "place", "value"])


def test_each_record_takes_the_first_stratum_with_enough_donors():
    data = records(
        [
            *[(1, "a", "x"), (1, "a", "x"), (1, "b", "y"), (1, "a", None)],
            *[(2, "a", "z"), (2, "b", None), (2, None, None)],
            (3, "a", None),
        ]
    )
    for seed in range(10):
        drawn = HotDeck(data, "value", STRATA).draw(default_rng(seed))
        assert list(drawn.fillna("-")) == list("xxyxzzz-")


@settings(max_examples=30, deadline=None)
@given(
    st.lists(
        st.tuples(st.integers(0, 3), st.sampled_from(["a", "b", None]), st.sampled_from(["x", "y", None]))
    ),
    st.booleans(),
)
def test_known_values_stay_none_is_lost_and_row_order_is_nothing(rows, bootstrap):
    data = records([(0, "a", "x"), *rows])
    first, second = (
        HotDeck(frame, "value", [*STRATA, Stratum([])]).draw(default_rng(1), bootstrap=bootstrap)
        for frame in (data, data[::-1])
    )
    assert first.notna().all() and first.index.equals(data.index)
    assert first[data["value"].notna()].equals(data["value"].dropna())
    assert second[::-1].equals(first)


def test_draws_follow_the_donors_and_the_bootstrap_adds_their_uncertainty():
    deck = HotDeck(records([(1, "a", v) for v in ["x"] * 5 + ["y"] * 15 + [None] * 500]), "value", STRATA)
    plain, weighted = (
        [(deck.draw(default_rng(seed), bootstrap=bootstrap)[20:] == "x").mean() for seed in range(300)]
        for bootstrap in (False, True)
    )
    assert [np.mean(plain), np.mean(weighted)] == pytest.approx([0.25, 0.25], abs=0.015)
    # Binomial; then beta-binomial, with a Beta(5, 15).
    variances = [0.1875 / 500, 0.1875 / 500 * 520 / 21]
    assert [np.var(plain), np.var(weighted)] == pytest.approx(variances, rel=0.25)


def test_rubins_rules_on_a_worked_example():
    # W = 1 and B = 1, so T = 7/3 on 2 × (7/4)² = 6.125 degrees of freedom: qt(0.975, 6.125) in R.
    half = 2.434858 * np.sqrt(7 / 3)
    assert pool([Estimate(q, q - Z, q + Z) for q in (1, 2, 3)])[:3] == pytest.approx([2, 2 - half, 2 + half])
    ratios = pool([from_log(q, 1) for q in (1, 2, 3)], ratio=True)
    assert np.log(ratios[:3]) == pytest.approx([2, 2 - half, 2 + half])


def test_pooling_equal_estimates_changes_nothing_and_a_missing_one_leaves_none():
    one = from_log(0.2, 0.1)
    assert pool([one] * 3, ratio=True)[:3] == pytest.approx(one[:3])
    assert pool([one, Estimate.missing("too few events")]).reason == "too few events"
