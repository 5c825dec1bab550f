from math import log
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats.contingency import odds_ratio

from epinotes import InputError, effectiveness, fit_conditional_logit
from epinotes.estimators.intervals import Estimate, from_log

FROZEN = Path(__file__).parent / "frozen"
TESTS = pd.read_csv(FROZEN / "matched_tests.csv")
ANSWERS = pd.read_csv(FROZEN / "matched_and_cox_answers.csv").set_index("model")
TERMS = ["status", "male", "age"]


def pairs(**counts):
    """`a_b=3`: three sets whose case has status a and whose control has status b."""
    statuses = [status for pair, n in counts.items() for status in pair.split("_") * n]
    rank = np.arange(len(statuses))
    return pd.DataFrame({"status": statuses, "case": rank % 2 == 0, "matched_set": rank // 2})


def fit(data, **options):
    return fit_conditional_logit(data, case="case", terms="status", reference={"status": "no"}, **options)


@pytest.mark.parametrize(
    ("model", "case", "sets", "terms"),
    [
        ("matched", "matched", "set", TERMS),
        ("status_only", "matched", "set", "status"),
        ("strata", "positive", "stratum", TERMS),
    ],
)
def test_equals_clogit(model, case, sets, terms):
    found = fit_conditional_logit(TESTS, case=case, sets=sets, terms=terms).summary()
    expected = ANSWERS.loc[model, ["coefficient", "error"]]
    np.testing.assert_allclose(found[["coefficient", "model_error"]], expected, atol=1e-8, rtol=0)


def test_clustered_error_is_survivals_sandwich_but_never_below_the_models():
    found = fit_conditional_logit(TESTS, case="matched", sets="set", terms=TERMS, cluster="cluster").summary()
    sandwich, model = (ANSWERS.loc[name, "error"].to_numpy() for name in ("clustered", "matched"))
    assert (sandwich > model).any() and (sandwich < model).any()
    np.testing.assert_allclose(found["error"], np.maximum(sandwich, model), atol=1e-8, rtol=0)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10**6), size=st.integers(2, 6), terms=st.sampled_from([["status"], TERMS]))
def test_engines_agree(seed, size, terms):
    data = TESTS.sample(120, random_state=seed).assign(matched_set=np.arange(120) // size)
    fast, reference = (
        fit_conditional_logit(data, case="positive", terms=terms, engine=engine).summary()
        for engine in ("fast", "reference")
    )
    assert fast["ratio"].notna().any()
    pd.testing.assert_frame_equal(fast, reference, rtol=1e-4, atol=1e-6)


def test_pairs_give_the_ratio_of_discordant_ones():
    found = fit(pairs(yes_no=10, no_yes=40, no_no=99)).summary().loc["status", "yes"]
    assert found["ratio"] == pytest.approx(0.25)
    assert found["error"] == pytest.approx((1 / 10 + 1 / 40) ** 0.5)


@pytest.mark.parametrize("table", [[[90, 410], [330, 370]], [[7, 60_000], [9_000, 11_000]]])
def test_a_stratum_of_1200_tests_or_more_has_its_exact_estimate(table):
    rows = np.repeat(np.arange(4), np.ravel(table))
    data = pd.DataFrame({"status": np.where(rows < 2, "yes", "no"), "case": rows % 2 == 0, "matched_set": 1})
    assert fit(data).ratio("status").value == pytest.approx(odds_ratio(table).statistic, rel=1e-7)
    with pytest.raises(InputError, match="Use engine 'fast'"):
        fit(data, engine="reference")


@pytest.mark.parametrize("engine", ["fast", "reference"])
def test_no_vaccinated_case_is_not_full_protection(engine):
    data = pairs(no_boosted=30, yes_no=10, no_yes=40)
    found = fit(data, engine=engine)
    protection = effectiveness(found.ratio("status", "boosted"))
    assert (protection.known, protection.reason) == (False, "too few events")
    assert found.ratio("status", "yes").value == pytest.approx(0.25, abs=1e-6)
    assert fit(data, min_events=0).ratio("status", "boosted").reason == "no finite estimate"


@pytest.mark.parametrize(
    "more",
    [{"boosted_no": 30}, {"boosted_boosted": 30}, {"boosted_boosted": 30, "no_boosted": 9}],
    ids=["no control", "never discordant", "cases only in concordant sets"],
)
def test_enough_cases_are_not_enough_without_a_finite_maximum(more):
    found = fit(pairs(yes_no=10, no_yes=40, **more))
    assert found.ratio("status", "boosted").reason == "no finite estimate"
    assert found.ratio("status", "yes").value == pytest.approx(0.25, abs=1e-7)


def test_a_number_that_separates_has_no_estimate():
    data = TESTS.assign(age=TESTS["age"] + 46 * TESTS["matched"])
    assert fit_conditional_logit(data, case="matched", sets="set", terms="age").ratio("age").reason == (
        "no finite estimate"
    )


def test_a_level_with_nobody_inherits_nothing():
    data = pairs(yes_no=10, no_yes=40).astype({"status": pd.CategoricalDtype(["boosted", "no", "yes"])})
    assert fit(data).ratio("status", "boosted").reason == "nobody exposed"
    assert fit(data.iloc[:0]).ratio("status", "yes").reason == "nobody exposed"


def test_effectiveness_adds_variances_on_the_log_scale():
    found = effectiveness(from_log(log(0.2), 0.03), from_log(log(0.5), 0.04))
    assert found[:3] == pytest.approx(from_log(log(0.1), 0.05).reduction()[:3])
    assert found.value == pytest.approx(90)
    assert effectiveness(from_log(0, 1), Estimate.missing("too few events")).reason == "too few events"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"terms": "statut"}, "no column 'statut'. Did you mean 'status'"),
        ({"case": "age"}, "only 0 and 1"),
        ({"reference": {"status": "non"}}, "Did you mean 'none'"),
        ({"reference": "none"}, "maps a column to its level"),
        ({"terms": "gap"}, "empty in 1 of the rows"),
        ({"cluster": "male"}, "two clusters"),
        ({"engine": "quick"}, "Unknown engine"),
    ],
)
def test_bad_input_is_named(change, message):
    data = TESTS.assign(gap=TESTS["age"].shift())
    with pytest.raises(InputError, match=message):
        fit_conditional_logit(data, **{"case": "matched", "sets": "set", "terms": "status"} | change)
