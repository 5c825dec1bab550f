"""Secrecy for a note's tidy results."""

import json
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from datetime import date
from itertools import product

import numpy as np
import pandas as pd

from epinotes.domain.results import FULL_KEY, UNPRINTED, VALUES, WITHHELD
from epinotes.exhibits.secrecy.nesting import dimensions
from epinotes.exhibits.secrecy.sums import DUST, find_sums
from epinotes.exhibits.secrecy.suppression import withhold

COUNTS = ("count", "share", "rate", "daily_mean")
"""Measures that give away `n`, the count of the cell that their key names."""

_NAMES = [name for name in FULL_KEY if name not in ("measure", "date")]

Periods = Mapping[str, tuple[date, date]]


def protect(results: pd.DataFrame, secrecy: int, periods: Periods) -> pd.DataFrame:
    """The results without the counts from 1 to `secrecy` − 1, nor anything that gives one back."""
    if secrecy <= 1:
        return results
    out = _without_overlaps(results).copy()
    n, base = out["n"], out["base"]
    others = (base - n).where(out["measure"].isin(["share", "conditional_risk"]))
    withheld = _small(n, secrecy) | _small(base, secrecy) | _small(others, secrecy)
    withheld |= _revealing(out, secrecy, periods)
    withheld |= _worked_out(out, withheld)
    out.loc[withheld, list(VALUES)] = np.nan
    out.loc[withheld, "flag"] = WITHHELD
    return out


def _small(counts: "pd.Series[float]", secrecy: int) -> "pd.Series[bool]":
    return (counts > DUST) & (counts < secrecy)


def _without_overlaps(results: pd.DataFrame) -> pd.DataFrame:
    """Rolling series cut down to points that share no day: two neighbours differ by single days' counts."""
    dated = results[results["days"] > 1].sort_values("date")
    series = [dated[name] for name in FULL_KEY if name != "date"]
    step = dated["date"].groupby(series).diff().dt.days
    rolling = dated[(step < dated["days"]).groupby(series).transform("any").astype(bool)]
    behind = (rolling["date"].max() - rolling["date"]).dt.days
    return results.drop(rolling.index[behind % rolling["days"] != 0])


def _revealing(results: pd.DataFrame, secrecy: int, periods: Periods) -> "pd.Series[bool]":
    """The rows on a cell that must be hidden, and the ratios of which such a cell is a term."""
    extents = dimensions(results, periods)
    places = list(extents.itertuples(index=False, name=None))
    n, base = results["n"].round(6).tolist(), results["base"].round(6).tolist()
    counting = np.flatnonzero(results["measure"].isin(COUNTS) & results["n"].notna()).tolist()
    cells: dict[tuple[object, float], int] = {}
    for row in sorted(counting, key=lambda row: results["measure"].iat[row] != "share"):
        cells.setdefault((places[row], n[row]), row)
    rows = sorted(cells.values())
    shared = results["base"].where(results["measure"] == "share").to_numpy()
    sums = find_sums(
        [places[row] for row in rows], results["n"].to_numpy()[rows].tolist(), shared[rows].tolist(), secrecy
    )

    # A ratio does not say which cell its base is, so the base is recognised by its value.
    time, outcome = extents["time"].tolist(), results["outcome"].tolist()
    telling: dict[Hashable, set[int]] = defaultdict(set)
    for row, measure in enumerate(results["measure"]):
        signs: list[Hashable] = [(time[row], base[row])]
        signs += [places[row]] if n[row] == n[row] else []
        signs += [(outcome[row], n[row]), (outcome[row], base[row])] if measure == "change" else []
        for sign in signs:
            telling[sign].add(row)
    lost = [telling[places[row]] | telling[time[row], n[row]] | telling[outcome[row], n[row]] for row in rows]
    # An unprinted count is no free cover: the estimates on it go too.
    users = Counter(key for keys in _used(results.dropna(subset="value")) for key in keys)
    named = results[_NAMES].itertuples(index=False, name=None)
    weight = [users[key] if key[-1].endswith(UNPRINTED) else 1 for key in named]
    hidden = np.zeros(len(results), bool)
    for cell in withhold(sums, secrecy, [sum(weight[row] for row in each) for each in lost]):
        if cell < len(rows):
            hidden[list(lost[cell])] = True
    return pd.Series(hidden, results.index, dtype=bool)


def _used(results: pd.DataFrame) -> list[set[tuple[str, ...]]]:
    """For each row, the keys of the counts that it says it uses."""

    def keys(used: str, *own: str) -> set[tuple[str, ...]]:
        others = json.loads(used)
        return set(product(*(others.get(name, [code]) for name, code in zip(_NAMES, own, strict=True))))

    rows = results[["uses", *_NAMES]].itertuples(index=False, name=None)
    return [keys(*row) if row[0] else set() for row in rows]


def _worked_out(results: pd.DataFrame, withheld: "pd.Series[bool]") -> "pd.Series[bool]":
    """The rows that say they use a count which is withheld, be it only as cover."""
    counts = results.loc[withheld & results["measure"].isin(COUNTS), ["date", *_NAMES]]
    hidden: dict[tuple[str, ...], set[pd.Timestamp]] = defaultdict(set)
    for day, *key in counts.itertuples(index=False, name=None):
        hidden[tuple(key)].add(day)
    reveals = [
        any(pd.isna(day) or day in hidden[key] for key in keys if key in hidden)
        for day, keys in zip(results["date"], _used(results), strict=True)
    ]
    return pd.Series(reveals, results.index, dtype=bool)
