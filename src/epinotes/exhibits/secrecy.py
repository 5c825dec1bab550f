"""Statistical secrecy: which figures are withheld."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from epinotes.domain.results import VALUES, WITHHELD


def protect(results: pd.DataFrame, secrecy: int, periods: Mapping[str, tuple[date, date]]) -> pd.DataFrame:
    """The results, with no value for a figure that rests on 1 to `secrecy` − 1 people."""
    out = results.copy()
    supports = (out["n"], out["base"], out["base"] - out["n"])
    small = np.any([(each > 1e-6) & (each < secrecy) for each in supports], axis=0) & (secrecy > 1)
    out.loc[small, list(VALUES)] = np.nan
    out.loc[small, "flag"] = WITHHELD
    return out
