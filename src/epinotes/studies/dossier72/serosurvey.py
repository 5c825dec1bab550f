"""The serosurvey: who had been infected, and how many people they stand for in each domain."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from epinotes.domain import geography
from epinotes.estimators.survey import Sample, Totals
from epinotes.studies.dossier72.design import AGES, SURVEYED, Design
from epinotes.studies.dossier72.events import band_of

SERA = ("positive", "confirmed", "unconfirmed", "negative")
"""By ELISA; the two in the middle are borderline, with or without a positive neutralisation test."""

SEXES = {"male": "M", "female": "F"}
ZONES = {
    "north": geography.NORTH,
    "south": tuple(code for code in geography.MAINLAND if code not in geography.NORTH),
}

Domain = tuple[str, str]
"""An `age` and a `group` of the results."""

DOMAINS: list[Domain] = [
    *((age, group) for age in (SURVEYED, *AGES) for group in ("", *SEXES, *ZONES)),
    *((SURVEYED, region) for region in geography.MAINLAND),
]


def belongs(rows: pd.DataFrame, domain: Domain) -> "pd.Series[bool]":
    """Which rows, with their `age` band, `sex` and `region`, lie in a domain."""
    age, group = domain
    inside = rows["age"].isin(AGES if age == SURVEYED else [age])
    if group in SEXES:
        return inside & (rows["sex"] == SEXES[group])
    return inside & rows["region"].isin(ZONES.get(group, [group])) if group else inside


def classify(table: pd.DataFrame, design: Design) -> "pd.Series[str]":
    """The class of each serum. Neutralisation decides only between the two thresholds."""
    # A titre stored in single precision must not slip under its threshold.
    titre = table["elisa"].round(6)
    borderline = titre >= design.elisa_borderline
    tests = [titre >= design.elisa_positive, borderline & (table["neutralisation"] == "positive"), borderline]
    return pd.Series(np.select(tests, SERA[:-1], SERA[-1]), table.index)


class Serosurvey:
    """Respondents outside the field (under 15, overseas) stay in the design, and count for zero."""

    def __init__(self, table: pd.DataFrame, design: Design) -> None:
        self.sample = Sample(table["weight"], table["stratum"], table.get("cluster"))
        self.rows = table.assign(
            age=band_of(table["age"]),
            region=table["department"].map(geography.REGION_OF),
            serum=classify(table, design),
        )
        field = self.rows["region"].isin(geography.MAINLAND) & (table["weight"] > 0)
        self.members = pd.DataFrame({domain: field * self._part(domain) for domain in DOMAINS})
        # The hospital register counts the hospitalised, including those too ill to answer.
        self._at_home = (table["hospitalised"] == "no").astype(float)
        self._certain = self.rows["serum"].isin(SERA[:2])

    def _part(self, domain: Domain) -> "pd.Series[float]":
        """A respondent of unknown sex is half a man and half a woman, so that the sexes add up."""
        unknown = self.rows["sex"].isna() & belongs(self.rows, (domain[0], "")) & (domain[1] in SEXES)
        return belongs(self.rows, domain) + 0.5 * unknown

    def infected(self, fractions: Sequence[float]) -> Totals:
        """The infected who were not hospitalised, by domain. See `Design.borderline_fraction`."""
        men, women = (
            self.rows["age"].map(dict(zip(AGES, values, strict=True))).astype(float).fillna(0)
            for values in np.resize(fractions, (2, len(AGES)))
        )
        male = self.rows["sex"].map({"M": 1.0, "F": 0.0}).astype(float).fillna(0.5)
        chance = self._certain + (self.rows["serum"] == "unconfirmed") * (male * men + (1 - male) * women)
        return self.sample.totals(self.members.mul(chance * self._at_home, axis=0))

    @property
    def with_antibodies(self) -> "pd.Series[float]":
        """By domain, the respondents who were surely infected and not hospitalised, unweighted."""
        return self.members.mul(self._certain * self._at_home, axis=0).sum()

    @property
    def in_field(self) -> pd.DataFrame:
        return self.rows[self.members[SURVEYED, ""] > 0]
