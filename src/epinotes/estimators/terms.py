"""A data frame's columns, checked and coded for a regression."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array

from epinotes.errors import InputError, nearest

Array = NDArray[np.float64]
Codes = NDArray[np.intp]
Mask = NDArray[np.bool_]
Columns = str | Sequence[str]


def names(columns: Columns) -> list[str]:
    return [columns] if isinstance(columns, str) else list(columns)


def column(data: pd.DataFrame, name: str) -> pd.Series:
    """A column that exists, once, and has no gap."""
    if name not in data:
        raise InputError(f"The data has no column '{name}'. {nearest(str(name), map(str, data.columns))}")
    values = data[name]
    if values.ndim > 1:
        raise InputError(f"The data has several columns named '{name}'. Rename all but one.")
    if missing := int(values.isna().sum()):
        raise InputError(f"Column '{name}' is empty in {missing} of the rows. Drop them or fill it in.")
    return values


def numbers(data: pd.DataFrame, name: str) -> Array:
    values = column(data, name)
    if len(values) and not (pd.api.types.is_numeric_dtype(values) and np.isfinite(values).all()):
        raise InputError(f"Column '{name}' must hold finite numbers; its type is {values.dtype}. Convert it.")
    return values.to_numpy(float)


def flags(data: pd.DataFrame, name: str) -> Mask:
    values = column(data, name)
    if values.dtype != bool and not values.isin([0, 1]).all():
        raise InputError(f"Column '{name}' must hold only 0 and 1, or False and True. Recode it.")
    return values.to_numpy(bool)


def combine(codes: Sequence[Codes], *, sort: bool = False) -> Codes:
    """One code, from 0 up, for each combination of several."""
    joined = codes[0]
    for more in codes[1:]:
        joined = pd.factorize(joined * (more.max(initial=0) + 1) + more, sort=sort)[0]
    return joined


def groups(data: pd.DataFrame, columns: Columns, *, sort: bool = False) -> Codes:
    """A code for each combination of these columns' values; with `sort`, whatever the order of the rows."""
    if not names(columns):
        raise InputError("No column is named to group the rows. Name at least one.")
    return combine([pd.factorize(column(data, name), sort=sort)[0] for name in names(columns)], sort=sort)


@dataclass(frozen=True)
class Term:
    """One column of the data: a factor, with a coefficient for each level but its reference, or a number."""

    name: str
    levels: list[Hashable]
    """A factor's levels; empty for a number."""
    reference: int
    codes: Codes
    """Each row's level; all 0 for a number."""
    values: Array | None = None
    """A number, centred and divided by `scale`, so that one tolerance suits every coefficient."""
    scale: float = 1.0

    @property
    def width(self) -> int:
        return 1 if self.values is not None else len(self.levels) - 1

    @property
    def fitted(self) -> Codes:
        """The codes that have a coefficient."""
        return np.arange(self.width) + (np.arange(self.width) >= self.reference) * bool(self.levels)

    def of(self, rows: Codes) -> "Term":
        return replace(
            self, codes=self.codes[rows], values=None if self.values is None else self.values[rows]
        )

    def weigh(self, weight: Array) -> Array:
        return weight if self.values is None else weight * self.values


def read_terms(data: pd.DataFrame, terms: Columns, reference: Mapping[str, Hashable] | None) -> list[Term]:
    """Text, categories, yes-or-no columns and those in `reference` are factors; the rest are numbers."""
    wanted, reference = names(terms), reference or {}
    if not wanted or len(set(wanted)) < len(wanted):
        raise InputError("'terms' must name at least one column, and each only once.")
    if not isinstance(reference, Mapping):
        raise InputError(f"'reference' maps a column to its level: write {{'{wanted[0]}': {reference!r}}}.")
    for name in reference:
        if name not in wanted:
            raise InputError(f"'reference' names '{name}', which is not a term. {nearest(name, wanted)}")
    return [_term(data, name, reference.get(name)) for name in wanted]


def _term(data: pd.DataFrame, name: str, reference: Hashable) -> Term:
    values = column(data, name)
    codes: Codes
    levels: list[Hashable]
    if isinstance(values.dtype, pd.CategoricalDtype):
        codes, levels = np.asarray(values.cat.codes, np.intp), list(values.cat.categories)
    elif values.dtype.kind in "biuf" and (values.dtype == bool or values.isin([0, 1]).all()):
        codes, levels = values.to_numpy(np.intp), [False, True] if values.dtype.kind == "b" else [0, 1]
    elif reference is None and values.dtype.kind in "iufmM":
        found = numbers(data, name)
        centre, scale = (found.mean(), float(found.std()) or 1.0) if len(found) else (0.0, 1.0)
        return Term(name, [], 0, np.zeros(len(found), np.intp), (found - centre) / scale, scale)
    else:
        ranks, distinct = pd.factorize(values, sort=True)
        codes, levels = ranks.astype(np.intp), list(distinct) or [reference]
    if reference is not None and reference not in levels:
        hint = nearest(str(reference), map(str, levels)) if len(levels) <= 20 else "Name one of its values."
        raise InputError(f"Column '{name}' has no level {reference!r} to serve as the reference. {hint}")
    return Term(name, levels, 0 if reference is None else levels.index(reference), codes)


def design(terms: Sequence[Term], rows: Codes) -> csr_array:
    """The design matrix of these rows, without an intercept."""
    place, value = np.empty((len(rows), len(terms)), np.int32), np.empty((len(rows), len(terms)))
    first = 0
    for rank, term in enumerate(terms):
        codes = term.codes[rows]
        place[:, rank] = first + codes - (codes > term.reference)
        value[:, rank] = codes != term.reference if term.values is None else term.values[rows]
        first += term.width
    filled = value != 0
    starts = np.concatenate([[0], np.cumsum(filled.sum(1))]).astype(np.int32)
    return csr_array((value[filled], place[filled], starts), shape=(len(rows), first))
