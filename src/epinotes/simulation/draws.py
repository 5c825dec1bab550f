"""Small vectorised helpers for drawing at random."""

from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np
from numpy.random import Generator

from epinotes.simulation.parameters import Array

Rows = TypeVar("Rows")


def chance(rng: Generator, probability: Any, size: int) -> Array:
    """`size` coin flips. They are drawn even at probability 0, so that an override shifts no later draw."""
    return np.asarray(rng.random(size, dtype=np.float32) < probability)


def quantile(weights: Any, rank: Array) -> Array:
    """The index at each rank (0 to 1) of a distribution given by its weights."""
    total = np.cumsum(weights, dtype=float)
    index = np.searchsorted(total / total[-1], rank, side="right")
    return np.asarray(np.minimum(index, np.flatnonzero(weights)[-1]))


def choose(rng: Generator, weights: Any, size: int) -> Array:
    """`size` indices, in proportion to `weights`."""
    return quantile(weights, rng.random(size))


def select(rows: Rows, which: Array) -> Rows:
    """Some rows of a dataclass whose fields are columns."""
    table: Any = rows
    chosen: Rows = replace(table, **{field.name: getattr(rows, field.name)[which] for field in fields(table)})
    return chosen
