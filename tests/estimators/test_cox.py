from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epinotes import InputError, fit_cox
from epinotes.errors import DataWarning

FROZEN = Path(__file__).parent / "frozen"
CASES = pd.read_csv(FROZEN / "cox_cases.csv")
ANSWERS = pd.read_csv(FROZEN / "matched_and_cox_answers.csv").set_index("model")
TERMS = ["status", "male", "age", "place"]


def fit(data, **options):
    return fit_cox(data, **{"duration": "days", "event": "admitted", "terms": TERMS} | options)


def same(one, other):
    pd.testing.assert_frame_equal(one, other, rtol=0, atol=1e-7)


@pytest.mark.parametrize(("model", "duration"), [("tied", "days"), ("untied", "exact")])
def test_equals_coxph(model, duration):
    assert len(CASES.query("days == 0 and admitted == 1")) > 50
    found = fit(CASES, duration=duration).summary()[["coefficient", "model_error"]]
    np.testing.assert_allclose(found, ANSWERS.loc[model, ["coefficient", "error"]], atol=1e-8, rtol=0)


def test_proportional_hazards_equals_cox_zph():
    found = fit(CASES)
    for term, *expected in pd.read_csv(FROZEN / "cox_drift.csv").itertuples(index=False):
        assert found.proportional_hazards(term) == pytest.approx(tuple(expected), abs=1e-6)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10**6), step=st.sampled_from([0.01, 1, 8]))
def test_engines_agree(seed, step):
    data = CASES.sample(150, random_state=seed).assign(days=lambda rows: rows["exact"] // step)
    fast, reference = (fit(data, engine=engine).summary() for engine in ("fast", "reference"))
    assert fast["ratio"].notna().any()
    pd.testing.assert_frame_equal(fast, reference, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("engine", ["fast", "reference"])
def test_counted_rows_are_one_row_a_person(engine):
    counted = CASES.value_counts(["days", "admitted", "status"]).reset_index()
    found = fit(counted, terms="status", count="count", engine=engine)
    same(found.summary(), fit(CASES, terms="status").summary())


def test_a_negative_duration_is_set_aside_and_counted():
    with pytest.warns(DataWarning, match="negative in 3 of the rows"):
        found = fit(pd.concat([CASES, CASES.head(3).assign(days=-2, admitted=1)]))
    assert found.set_aside == 3
    same(found.summary(), fit(CASES).summary())


@pytest.mark.parametrize("engine", ["fast", "reference"])
def test_a_cell_without_events_or_people_has_no_estimate_and_spoils_no_other(engine):
    data = pd.concat([CASES, CASES.head(40).assign(status="three", admitted=0)])
    data["status"] = pd.Categorical(data["status"], ["none", "one", "two", "three", "four"])
    found = fit(data, engine=engine).summary()
    assert list(found.loc["status", "reason"]) == ["", "", "too few events", "nobody exposed"]
    same(found.dropna(), fit(CASES).summary())


def test_a_reference_without_events_gives_no_ratio():
    data = CASES.assign(admitted=CASES["admitted"] * (CASES["status"] != "none"))
    found = fit(data, min_events=0)
    assert found.ratio("status", "two").reason == "no finite estimate"
    assert found.ratio("male")[:3] == pytest.approx(fit(data.query("status != 'none'")).ratio("male")[:3])


def test_a_group_that_fails_before_all_others_has_no_finite_ratio():
    data = pd.concat(
        [CASES.assign(days=CASES["days"] + 1), CASES.head(9).assign(status="x", days=0, admitted=1)]
    )
    assert fit(data, terms="status").ratio("status", "x").reason == "no finite estimate"
    assert fit(data, terms="status").ratio("status", "two")[:3] == pytest.approx(
        fit(CASES, terms="status").ratio("status", "two")[:3]
    )


def test_two_terms_that_say_the_same_have_no_estimate():
    found = fit(CASES.assign(female=1 - CASES["male"]), terms=[*TERMS, "female"])
    assert found.ratio("male").reason == found.ratio("female").reason == "no finite estimate"
    assert found.ratio("age")[:3] == pytest.approx(fit(CASES).ratio("age")[:3])


def test_no_event_at_all():
    found = fit(CASES.assign(admitted=0))
    assert set(found.summary()["reason"]) == {"too few events"}
    assert np.isnan(found.proportional_hazards("status").p_value)


def test_fractional_counts_are_refused():
    with pytest.raises(InputError, match="whole numbers"):
        fit(CASES, count="age")
