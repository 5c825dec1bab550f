from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from epinotes.estimators.survey import Sample, clustered_proportion

DATA = pd.read_csv(Path(__file__).with_name("survey_data.csv"))
EXPECTED = pd.read_csv(Path(__file__).with_name("survey_expected.csv"), index_col=["design", "what"])
DESIGNS = {"simple": [], "strata": ["stratum"], "clusters": ["stratum", "cluster"]}


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("order", [1, -1])
def test_totals_and_errors_are_those_of_r(design, order):
    data = DATA[::order]
    sample = Sample(data["weight"], *(data[name] for name in DESIGNS[design]))
    domains = data[["old", "rare", "empty"]].assign(all=1, young=1 - data["old"])
    totals = sample.totals(domains.mul(data["y"], axis=0))
    found = {name: (totals.values[name], totals.errors[name]) for name in domains}
    contrast = pd.Series({"old": 1, "young": -3}).reindex(domains.columns, fill_value=0)
    found["contrast"] = (contrast @ totals.values, np.sqrt(contrast @ totals.covariance @ contrast))
    found["ratio"] = sample.ratio(data["y"] * data["old"], data["y"])
    for what, expected in EXPECTED.loc[design].iterrows():
        assert found[what] == approx(tuple(expected), abs=1e-6, rel=0), what


def test_a_stratum_of_one_respondent_adds_its_squared_total():
    sample = Sample([10, 10, 7], ["a", "a", "b"])
    totals = sample.totals(pd.DataFrame({"y": [1, 0, 1]}))
    assert sample.lonely_strata == 1
    assert totals.covariance.loc["y", "y"] == approx(2 * (5**2 + 5**2) + 7**2)


def test_a_respondent_without_a_cluster_is_their_own():
    values, weights, strata = pd.DataFrame({"y": [1, 1, 0, 1]}), [3, 4, 5, 6], ["a"] * 4
    blank, named = (Sample(weights, strata, ["x", "x", *last]) for last in ([None, None], ["y", "z"]))
    assert blank.totals(values).errors["y"] == approx(named.totals(values).errors["y"])


@pytest.mark.parametrize("arguments", [([],), ([1, -1],), ([1, np.nan],), ([1, 1], ["a", None])])
def test_an_unsound_design_is_refused(arguments):
    with pytest.raises(ValueError, match="respondent"):
        Sample(*arguments)


def test_a_missing_value_is_not_taken_for_zero():
    with pytest.raises(ValueError, match="missing value"):
        Sample([1, 1]).totals(pd.DataFrame({"y": [1, np.nan]}))


def test_a_proportion_widens_with_its_clusters_but_is_never_narrower_than_a_binomial():
    alike, unlike = (clustered_proportion(events, [50] * 4) for events in ([10] * 4, [0, 5, 10, 25]))
    assert alike[:3] == approx((0.2, 0.15023, 0.26118), abs=1e-4)  # logit(0.2) ± 1.96 / √32
    assert unlike.value == approx(0.2)
    assert unlike.low < 0.07 and unlike.high > 0.45
    assert not clustered_proportion([2, 2], [50, 50]).known
    assert not clustered_proportion([6, 6], [6, 5]).known
