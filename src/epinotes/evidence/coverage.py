"""Bias and coverage over replicates, and the shift that a defect causes between paired ones.

The cells of one replicate share their people, so every Monte-Carlo error takes replicates as its units.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import nan, sqrt
from typing import TypeAlias

import numpy as np
import pandas as pd

from epinotes.domain.results import KEY

Values: TypeAlias = "pd.Series[float]"

_TESTS = "outcome in ('positive', 'symptomatic')"
_RISK = "measure == 'relative_risk'"
_RATE = "measure == 'hospitalisation_rate'"
_ODDS = "measure == 'odds_ratio'"
_TWO_STEPS = f"model == 'dossier-90' and measure == 'protection' and not {_TESTS}"
_POOLED = "status == 'complete'"
"""Schemes of all ages together. Their effect wanes, so no single ratio is the true one."""

ESTIMATORS = {
    "Bulletin: relative risk, tests": f"model == 'bulletin' and {_RISK} and {_TESTS}",
    "Bulletin: relative risk, hospital": f"model == 'bulletin' and {_RISK} and not {_TESTS}",
    "Bulletin: conditional risk": "model == 'bulletin' and measure == 'conditional_risk'",
    "Boosters: relative risk, tests": f"model == 'boosters' and {_TESTS}",
    "Boosters: relative risk, hospital": f"model == 'boosters' and not {_TESTS}",
    "Dossier 72: rate, all ages": f"{_RATE} and age == '15+' and not group.str.isupper()",
    "Dossier 72: rate, by age": f"{_RATE} and age not in ('15+', '')",
    "Dossier 72: rate, care homes": f"{_RATE} and group == 'care_home'",
    "Dossier 72: infections": "measure == 'count' and outcome == 'infections'",
    "Dossier 72: detection, all ages": "measure == 'detection' and age == '15+'",
    "Dossier 72: detection, by age": "measure == 'detection' and age != '15+'",
    "Dossier 90: matched logit": f"{_ODDS} and group != 'all_controls' and not {_POOLED}",
    "Dossier 90: stratified logit": f"{_ODDS} and group == 'all_controls' and not {_POOLED}",
    "Dossier 90: Cox": "measure == 'hazard_ratio'",
    "Dossier 90: 1 − OR × HR": f"{_TWO_STEPS} and not {_POOLED}",
    "Dossier 90: matched logit, pooled": f"{_ODDS} and group != 'all_controls' and {_POOLED}",
    "Dossier 90: stratified logit, pooled": f"{_ODDS} and group == 'all_controls' and {_POOLED}",
    "Dossier 90: 1 − OR × HR, pooled": f"{_TWO_STEPS} and {_POOLED}",
    "Dossier 96: relative risk": f"model == 'dossier-96' and {_RISK}",
    "Dossier 96: deaths a stay": "model == 'dossier-96' and measure == 'conditional_risk'",
    "Dossier 96: time ratio": "measure == 'time_ratio'",
}
"""Which rows of a replicate each estimator gives. Dossier 72's regions are left out: here each is a zone."""

USUAL = 0.9
"""A cell is usual when it is estimated in this share of the replicates. A rarer one is printed only when
chance gives it enough events, so it errs upward whatever the estimator."""

_CELL = ["model", *KEY]


def as_ratios(rows: pd.DataFrame) -> pd.DataFrame:
    """Adds `error`, log(estimate / truth); `held`; and `estimated`, how often the cell has a value.

    A protection is turned back into its ratio.
    """
    rows = rows.copy()
    protection = rows["measure"] == "protection"
    turned = 1 - rows.loc[protection, ["value", "high", "low", "truth"]].to_numpy() / 100
    rows.loc[protection, ["value", "low", "high", "truth"]] = turned
    # A drawn population may have had no such event: there is then no ratio to the truth.
    rows = rows[rows["truth"] > 0]
    held = rows["truth"].between(rows["low"], rows["high"])
    return rows.assign(
        estimated=rows["value"].notna().groupby([rows[name] for name in _CELL]).transform("mean"),
        error=np.log(rows["value"].where(rows["value"] > 0) / rows["truth"]),
        held=held.astype(float).where(rows["low"].notna()),
    )


def mean_by_replicate(
    values: Values, seeds: pd.Series[int], weights: Values | float = 1
) -> tuple[float, float]:
    """The mean of the known values, and its standard error with each seed as a cluster."""
    terms = pd.DataFrame({"sum": values * weights, "count": values.notna() * weights})
    sums = terms.groupby(seeds).sum().query("count > 0")
    if sums.empty:
        return nan, nan
    mean, size = sums["sum"].sum() / sums["count"].sum(), len(sums)
    squares = ((sums["sum"] - mean * sums["count"]) ** 2).sum()
    return mean, sqrt(squares * size / (size - 1)) / sums["count"].sum() if size > 1 else nan


def _percent(name: str, logs: Values, seeds: pd.Series[int], weights: Values | float = 1) -> dict[str, float]:
    mean, error = mean_by_replicate(logs, seeds, weights)
    return {name: 100 * np.expm1(mean), f"{name}_error": 100 * np.exp(mean) * error}


def selections(rows: pd.DataFrame, queries: Mapping[str, str]) -> Iterator[tuple[str, pd.DataFrame]]:
    for name, query in queries.items():
        if len(chosen := rows.query(query)):
            yield name, chosen


def summarise(replicates: pd.DataFrame, estimators: Mapping[str, str] = ESTIMATORS) -> pd.DataFrame:
    """A row an estimator, in percent. `width` is the median of upper bound / lower bound.

    `coverage` is over every interval that a note would print; `bias`, a geometric mean, is over the usual
    cells, and `rare_bias` over the others.
    """
    rows = as_ratios(replicates)
    summary = {}
    for name, part in selections(rows.assign(usual=rows["estimated"] >= USUAL), estimators):
        coverage, error = mean_by_replicate(100 * part["held"], part["seed"])
        summary[name] = {
            "replicates": part["seed"].nunique(),
            "cells": len(part.drop_duplicates(_CELL)),
            "not_estimable": 100 * part["value"].isna().mean(),
            "coverage": coverage,
            "coverage_error": error,
            **_percent("bias", part["error"].where(part["usual"]), part["seed"]),
            **_percent("rare_bias", part["error"].mask(part["usual"]), part["seed"]),
            "width": (part["high"] / part["low"]).dropna().median() if part["low"].notna().any() else nan,
        }
    return pd.DataFrame.from_dict(summary, orient="index")


def shifts(altered: pd.DataFrame, clean: pd.DataFrame, targets: Mapping[str, str]) -> pd.DataFrame:
    """By target, the percentage by which estimate / truth moves from `clean`, on the same seeds and cells.

    A cell weighs by its precision over all the runs, so that sparse ones do not drown the others.
    """
    both = as_ratios(altered).merge(as_ratios(clean), on=["seed", *_CELL], suffixes=("", "_clean"))
    spread = np.log(both["high"] / both["low"]) + np.log(both["high_clean"] / both["low_clean"])
    both["weight"] = both.assign(spread=spread).groupby(_CELL)["spread"].transform("mean") ** -2
    summary = {
        name: {"replicates": part["seed"].nunique()}
        | _percent("shift", part["error"] - part["error_clean"], part["seed"], part["weight"])
        for name, part in selections(both, targets)
    }
    return pd.DataFrame.from_dict(summary, orient="index")
