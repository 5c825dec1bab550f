"""Events split between Omicron and the rest, which the bulletins call Delta."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from epinotes.domain import variants


@dataclass(frozen=True)
class Eras:
    omicron_from: date = variants.OMICRON_FROM
    omicron_only_after: date = variants.OMICRON_ONLY_AFTER


def omicron_part(table: pd.DataFrame, event: str, lag: int, eras: Eras) -> "pd.Series[float]":
    """How many of each row's events are Omicron; NaN for every row of a day on which nothing tells.

    A row without a screened share takes that of its day and age, then of its day. An event `lag` days after
    its infection may still be Delta that long after screening stopped mattering, so a known share holds
    until then.
    """
    total, day = table[event], table["date"]
    part = table.get(f"{event}_omicron", pd.Series(np.nan, table.index))
    screened = total.where(part.notna())
    for keys in ([day, table["age"]], [day]):
        share = part.where(screened.notna()).groupby(keys).transform("sum") / screened.groupby(
            keys
        ).transform("sum")
        part = part.fillna(total * share)
    part = part.where(total.groupby(day).transform("sum") > 0, 0.0 if f"{event}_omicron" in table else np.nan)
    after = pd.Timestamp(eras.omicron_only_after)
    settled = (day > after + timedelta(lag)) | ((day > after) & part.isna())
    return part.mask(settled, total).mask(day < pd.Timestamp(eras.omicron_from), 0.0)


def of_variant(table: pd.DataFrame, event: str, variant: str, lag: int, eras: Eras) -> "pd.Series[float]":
    """Each row's events of one variant, or of both for the empty code."""
    if not variant:
        return table[event]
    omicron = omicron_part(table, event, lag, eras)
    return omicron if variant == "omicron" else (table[event] - omicron).clip(lower=0)
