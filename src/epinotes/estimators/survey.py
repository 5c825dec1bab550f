"""Weighted totals of a stratified cluster sample, with their design covariance.

The first-stage units (clusters, or else respondents) are taken as drawn with replacement. With `z` the
weighted total of a unit and `n` the number of units in its stratum,

    V = Σ over strata of n / (n − 1) × Σ over units of (z − mean z)(z − mean z)ᵀ

as in `svytotal` of R's survey package, with `nest = TRUE` and no finite-population correction.

A stratum of one unit has no variance of its own. It adds z zᵀ, which errs on the wide side: this is
`survey.lonely.psu = "adjust"` in version 4.1 of that package.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from epinotes.estimators.intervals import Estimate, Z


@dataclass(frozen=True)
class Totals:
    values: "pd.Series[float]"
    covariance: pd.DataFrame

    @property
    def errors(self) -> "pd.Series[float]":
        return pd.Series(np.sqrt(np.diag(self.covariance)), self.values.index)


class Sample:
    """A survey's design. Cluster labels may repeat across strata; a respondent without one is their own."""

    def __init__(
        self, weights: ArrayLike, strata: ArrayLike | None = None, clusters: ArrayLike | None = None
    ) -> None:
        self._weights = np.asarray(weights, float)
        size = len(self._weights)
        if not size or not (np.isfinite(self._weights) & (self._weights >= 0)).all():
            raise ValueError("A sample needs at least one respondent, and finite weights of zero or more.")
        stratum = np.zeros(size, int) if strata is None else pd.factorize(np.asarray(strata, object))[0]
        if (stratum < 0).any():
            raise ValueError("Every respondent needs a stratum.")
        cluster = np.full(size, -1) if clusters is None else pd.factorize(np.asarray(clusters, object))[0]
        cluster = np.where(cluster < 0, size + np.arange(size), cluster)
        units, self._unit = np.unique(stratum * 2 * size + cluster, return_inverse=True)
        self._stratum = units // (2 * size)
        self._units_beside = np.bincount(self._stratum)[self._stratum]

    @property
    def lonely_strata(self) -> int:
        """How many strata have a single first-stage unit."""
        return int((self._units_beside == 1).sum())

    def totals(self, values: pd.DataFrame) -> Totals:
        """The total of each column, which has a row for every respondent.

        For a domain, put zero outside it rather than dropping rows: how many respondents fall in it is
        itself random. A column of zeros gets a total and an error of zero, which is no proof of absence.
        """
        weighted = values.to_numpy(float) * self._weights[:, None]
        if np.isnan(weighted).any():
            raise ValueError("A missing value has no total: put zero outside the domain.")
        units = pd.DataFrame(weighted).groupby(self._unit).sum()
        size = self._units_beside[:, None]
        means = units.groupby(self._stratum).transform("mean").to_numpy()
        deviations = (units.to_numpy() - means * (size > 1)) * np.sqrt(size / np.maximum(size - 1, 1))
        names = values.columns
        return Totals(
            pd.Series(weighted.sum(axis=0), names), pd.DataFrame(deviations.T @ deviations, names, names)
        )

    def ratio(self, numerator: ArrayLike, denominator: ArrayLike) -> tuple[float, float]:
        """The ratio of two totals and its linearised standard error, as in `svyratio`."""
        top, bottom = np.asarray(numerator, float), np.asarray(denominator, float)
        whole = float(self._weights @ bottom)
        if not whole:
            return np.nan, np.nan
        ratio = float(self._weights @ top) / whole
        return ratio, float(self.totals(pd.DataFrame((top - ratio * bottom) / whole)).errors.iloc[0])


def clustered_proportion(events: ArrayLike, sizes: ArrayLike, min_events: float = 5) -> Estimate:
    """A proportion from the counts of each cluster, with an interval on the logit scale.

    A few clusters can agree by chance, so the error is never taken below the binomial one.
    """
    hits, trials = np.asarray(events, float), np.asarray(sizes, float)
    if hits.sum() < max(min_events, 1):
        return Estimate.missing("too few events")
    if hits.sum() >= trials.sum():
        return Estimate.missing("no finite estimate")
    share, error = Sample(np.ones(len(hits))).ratio(hits, trials)
    half = Z * max(error, sqrt(share * (1 - share) / trials.sum())) / (share * (1 - share))
    return Estimate(share, float(expit(logit(share) - half)), float(expit(logit(share) + half)))
