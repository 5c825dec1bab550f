from math import log, nan

import pandas as pd
import pytest

from epinotes.domain.results import KEY
from epinotes.evidence import coverage

EVERY = {"all": "model == 'bulletin'"}


def frame(*rows, measure="relative_risk"):
    table = pd.DataFrame(rows, columns=["seed", "age", "value", "low", "high", "truth"])
    return table.assign(**{name: "" for name in KEY if name != "age"}).assign(
        measure=measure, model="bulletin"
    )


def test_the_error_takes_replicates_as_its_units():
    # Four cells that always agree tell no more than one: the error is that of the mean of 1, 1, 0.
    values, seeds = pd.Series([1.0] * 8 + [0.0] * 4), pd.Series([1] * 4 + [2] * 4 + [3] * 4)
    assert coverage.mean_by_replicate(values, seeds) == pytest.approx((2 / 3, 1 / 3))


def test_one_replicate_has_no_error():
    assert coverage.mean_by_replicate(pd.Series([1.0, 0.0]), pd.Series([1, 1])) == pytest.approx(
        (0.5, nan), nan_ok=True
    )


def test_a_rare_cell_counts_for_coverage_and_has_its_own_bias():
    rows = frame(
        (1, "60-79", 0.2, 0.1, 0.4, 0.2),
        (2, "60-79", 0.8, 0.4, 1.6, 0.2),
        (1, "80+", 3.0, 0.1, 9.0, 0.2),
        (2, "80+", nan, nan, nan, 0.2),
    )
    found = coverage.summarise(rows, EVERY).loc["all"]
    expected = {
        "cells": 2,
        "not_estimable": 25,
        "coverage": 200 / 3,
        "bias": 100,
        "rare_bias": 1400,
        "width": 4,
    }
    assert found[list(expected)].to_dict() == pytest.approx(expected)


def test_a_protection_is_judged_as_its_ratio():
    found = coverage.as_ratios(frame((1, "", 80.0, 70.0, 85.0, 90.0), measure="protection")).iloc[0]
    assert list(found[["value", "low", "high", "error", "held"]]) == pytest.approx(
        [0.2, 0.15, 0.3, log(2), 0]
    )


def test_a_shift_is_paired_by_seed_and_cell():
    clean = frame((1, "a", 0.1, 0.1, 1, 0.2), (2, "a", 0.4, 0.1, 1, 0.2), (2, "b", nan, nan, nan, 0.2))
    altered = frame((2, "a", 0.44, 0.1, 1, 0.2), (1, "a", 0.11, 0.1, 1, 0.2), (2, "b", 5.0, 1, 9, 0.2))
    found = coverage.shifts(altered, clean, EVERY).loc["all"]
    assert found.to_dict() == pytest.approx({"replicates": 2, "shift": 10, "shift_error": 0})


def test_a_cell_twice_as_precise_weighs_four_times_as_much():
    clean = frame((1, "a", 1.0, 1 / 2, 2, 1.0), (1, "b", 1.0, 1 / 4, 4, 1.0))
    altered = clean.assign(value=[1.0, 2.0**5])
    assert coverage.shifts(altered, clean, EVERY).loc["all", "shift"] == pytest.approx(100)
