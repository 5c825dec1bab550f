"""This dossier's estimates are quotients of its counts, so each is withheld along with any count in it."""

from collections.abc import Mapping
from datetime import date
from itertools import product

import numpy as np
import pandas as pd

from epinotes.domain.results import VALUES, WITHHELD
from epinotes.exhibits.secrecy import protect
from epinotes.studies.dossier72.design import AGES, SURVEYED
from epinotes.studies.dossier72.serosurvey import DOMAINS

_COUNTED = ("hospital", "positive", "antibodies", "declared_cases", "declared_admissions")
_GROUPS = {"care_home", *(group for _, group in DOMAINS)}
"""Any other group is a sensitivity analysis, on the counts of the whole field."""


def withhold_derived(
    results: pd.DataFrame, secrecy: int, periods: Mapping[str, tuple[date, date]]
) -> pd.DataFrame:
    """The results, without the estimates that would give back a count which `protect` withholds."""
    out = protect(results, secrecy, periods)
    counts = out[(out["measure"] == "count") & out["outcome"].isin(_COUNTED) & (out["flag"] == WITHHELD)]
    hidden = set(zip(counts["age"], counts["group"], counts["period"], counts["item"], strict=True))

    def reveals(measure: str, outcome: str, age: str, group: str, period: str, item: str) -> bool:
        inferred = measure == "detection" or outcome == "infections"
        if not inferred and measure not in ("hospitalisation_rate", "relative_risk"):
            return False
        bands = [age, *AGES] if inferred and age == SURVEYED else [age]
        spans = list(periods) if period == "full" else [period]
        if inferred or period == "wave1":
            spans += ["wave1", "survey"]
        place = item.removeprefix("adjusted:age")
        return not hidden.isdisjoint(product(bands, [group if group in _GROUPS else ""], spans, [place]))

    keys = results[["measure", "outcome", "age", "group", "period", "item"]].itertuples(index=False)
    derived = np.array([reveals(*key) for key in keys])
    masked = results.copy()
    masked.loc[derived, list(VALUES)] = np.nan
    masked.loc[derived, "flag"] = WITHHELD
    return masked
