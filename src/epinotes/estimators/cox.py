"""Cox's model: hazard(t) = baseline(t) × exp(xβ), with Efron's handling of ties.

The design stays sparse and its moments are summed by event time, so a pass over the rows costs a few
operations a term, however many levels the terms have.
"""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from math import nan
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from epinotes.errors import DataWarning, InputError
from epinotes.estimators import terms as coding
from epinotes.estimators.likelihood import (
    Maximum,
    Point,
    check_engine,
    from_library,
    invert,
    maximise,
    nowhere,
)
from epinotes.estimators.poisson import Engine
from epinotes.estimators.ratios import RatioFit
from epinotes.estimators.terms import Array, Codes, Columns, Mask, Term


class ScoreTest(NamedTuple):
    statistic: float
    freedom: int
    p_value: float


def _cross(codes: Codes, size: int, term: Term, weight: Array) -> Array:
    """For each of `size` codes, the weighted sums of a term's columns."""
    levels = len(term.levels) or 1
    sums = np.bincount(codes * levels + term.codes, term.weigh(weight), size * levels)
    return np.asarray(sums.reshape(size, levels)[:, term.fitted], float)


def _square(terms: Sequence[Term], weight: Array) -> Array:
    """Xᵀ diag(weight) X: each block is a cross-tabulation of two terms."""
    blocks = {
        (i, j): _cross(term.codes, len(term.levels) or 1, terms[j], term.weigh(weight))[term.fitted]
        for i, term in enumerate(terms)
        for j in range(i + 1)
    }
    ranks = range(len(terms))
    return np.block([[blocks[i, j] if j <= i else blocks[j, i].T for j in ranks] for i in ranks])


class _Likelihood:
    """A row's slot is the last event time at which it is still at risk."""

    def __init__(self, terms: Sequence[Term], time: Array, ended: Mask, copies: Array) -> None:
        self.terms, self.ended, self.copies = terms, ended, copies
        self.times = np.unique(time[ended])
        self.slot, slots = np.searchsorted(self.times, time, side="right") - 1, len(self.times)
        self.matrix = coding.design(terms, np.arange(len(time)))
        tied = np.bincount(self.slot, copies * ended, slots).astype(np.intp)
        # Efron: the k-th of d tied events meets a risk set that has lost k/d of each of them.
        self.event_slot = np.repeat(np.arange(slots), tied)
        self.lost = (np.arange(tied.sum()) - (np.cumsum(tied) - tied)[self.event_slot]) / tied[
            self.event_slot
        ]

    def evaluate(self, coefficients: Array, power: int = 0) -> Point:
        """With a `power`, each event time's score and information are multiplied by that power of time."""
        slots, width = len(self.times), len(coefficients)
        if not slots:
            return Point(0.0, np.zeros(width), np.zeros((width, width)))
        linear = self.matrix @ coefficients
        linear -= linear.max()
        risk, side = self.copies * np.exp(linear), 2 * self.slot + self.ended
        totals = np.bincount(side, risk, 2 * slots).reshape(slots, 2)
        sums = np.hstack([_cross(side, 2 * slots, term, risk) for term in self.terms]).reshape(
            slots, 2, width
        )
        at_risk, failing = np.cumsum(sums.sum(1)[::-1], axis=0)[::-1], sums[:, 1]
        size = np.cumsum(totals.sum(1)[::-1])[::-1][self.event_slot] - self.lost * totals[self.event_slot, 1]

        clock = ((self.times - self.times.mean()) / (self.times.std() or 1)) ** power

        def by_slot(lost: int, sizes: int) -> Array:
            return np.asarray(clock * np.bincount(self.event_slot, self.lost**lost / size**sizes))

        expected = risk * (np.cumsum(by_slot(0, 1))[self.slot] - self.ended * by_slot(1, 1)[self.slot])
        events = self.copies * self.ended
        cross = (at_risk.T * by_slot(1, 2)) @ failing
        means = (
            (at_risk.T * by_slot(0, 2)) @ at_risk - cross - cross.T + (failing.T * by_slot(2, 2)) @ failing
        )
        return Point(
            float(events @ linear - np.log(size).sum()),
            (events * clock[self.slot] - expected) @ self.matrix,
            _square(self.terms, expected) - means,
        )


class CoxFit(RatioFit):
    """Hazard ratios. `set_aside` counts the rows that had a negative duration."""

    def __init__(
        self,
        terms: Sequence[Term],
        maximum: Maximum,
        rows: Codes,
        events: Array,
        min_events: float,
        model: _Likelihood,
        set_aside: int,
    ) -> None:
        super().__init__(terms, maximum, rows, events, min_events)
        self._model, self.set_aside = model, set_aside

    def proportional_hazards(self, term: str) -> ScoreTest:
        """Grambsch and Therneau's score test that the term's log ratios do not drift linearly with time."""
        own = self._columns[self._term(term).name]
        first, second = (self._model.evaluate(self._maximum.coefficients, power) for power in (1, 2))
        cross = first.information[own]
        inverse, flat = invert(
            second.information[np.ix_(own, own)] - cross @ self._maximum.covariance @ cross.T
        )
        freedom = len(own) - flat.shape[1]
        if not freedom or self._events[term].sum() < self._min_events or not self._maximum.covariance.any():
            return ScoreTest(nan, 0, nan)
        statistic = float(first.score[own] @ inverse @ first.score[own])
        return ScoreTest(statistic, freedom, float(chdtrc(freedom, statistic)))


def fit_cox(
    data: pd.DataFrame,
    *,
    duration: str,
    event: str,
    terms: Columns,
    reference: Mapping[str, Hashable] | None = None,
    count: str | None = None,
    min_events: float = 5,
    engine: Engine = "fast",
) -> CoxFit:
    """Hazard ratios from right-censored durations.

    An event at time 0 is kept, with everyone at risk. A negative duration is set aside, with a warning.
    `count` says how many people a row stands for: the fit is that of one row a person, which a weight
    would not give under Efron's rule. `engine="reference"` gets the same fit from lifelines.
    """
    check_engine(engine)
    time, ended = coding.numbers(data, duration), coding.flags(data, event)
    copies = np.ones(len(data)) if count is None else coding.numbers(data, count)
    if (copies < 0).any() or (copies != copies.round()).any():
        raise InputError(f"Column '{count}' counts people: it must hold whole numbers, none negative.")
    coded = coding.read_terms(data, terms, reference)
    if set_aside := int((time < 0).sum()):
        message = f"Column '{duration}' is negative in {set_aside} of the rows, which are set aside."
        warnings.warn(message, DataWarning, stacklevel=2)
    rows = np.flatnonzero((time >= 0) & (copies > 0))
    events = (copies * ended)[rows]

    used = rows[time[rows] >= time[rows][events > 0].min(initial=np.inf)]
    for term in coded:
        # A level without events is fitted by a hazard of zero: its rows leave every risk set.
        used = used[np.bincount(term.codes[used], ended[used])[term.codes[used]] > 0]
    model = _Likelihood([term.of(used) for term in coded], time[used], ended[used], copies[used])
    matrix = model.matrix
    width = matrix.shape[1]
    maximum = maximise(model.evaluate, width) if events.sum() >= min_events else nowhere(width)
    if engine == "reference":
        each = np.repeat(np.arange(len(used)), copies[used].astype(np.intp))
        maximum = from_library(
            model.evaluate,
            maximum,
            lambda free: _lifelines(matrix[each][:, free].toarray(), time[used][each], ended[used][each]),
        )
    return CoxFit(coded, maximum, rows, events, min_events, model, set_aside)


def _lifelines(matrix: Array, time: Array, ended: Mask) -> tuple[Array, Array]:
    from lifelines import CoxPHFitter

    frame = pd.DataFrame(matrix).add_prefix("x").assign(time=time, ended=ended)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a coefficient without a finite maximum is already known as such
        fit = CoxPHFitter().fit(
            frame, "time", "ended", fit_options={"precision": 1e-10, "r_precision": 1e-15}
        )
    return fit.params_.to_numpy(), fit.variance_matrix_.to_numpy()
