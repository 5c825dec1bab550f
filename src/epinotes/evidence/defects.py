"""The flaws of real registers that only a known truth can measure, each switched on alone."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from epinotes.evidence.coverage import shifts
from epinotes.evidence.replicates import Experiment

BASELINE = "no-defect"

DEFECTS: dict[str, dict[str, float]] = {
    "unlinked-at-random": {
        "defects.unlinked_people": 0.11,
        "defects.unlinked_tests": 0.05,
        "defects.unlinked_stays": 0.13,
    },
    "unlinked-unvaccinated": {"defects.unlinked_never_vaccinated": 0.2},
    "census-too-high": {"defects.census_error": 0.01},
    "incidental-admissions": {"defects.incidental_admissions": 0.009},
    "unseen-infections": {"defects.immunity_unseen": 0.85},
}
"""The sizes are those of the `realistic` scenario, except the second, which it does not have."""

_PROTECTED = "status.str.match('complete|booster')"
_BULLETIN = f"model == 'bulletin' and {_PROTECTED} and measure == 'relative_risk'"
_DOSSIER_90 = f"model == 'dossier-90' and {_PROTECTED} and group == '' and status != 'complete'"
_DOSSIER_96 = f"model == 'dossier-96' and {_PROTECTED} and measure == 'relative_risk'"

TARGETS = {
    "Bulletin: symptoms, Delta": f"{_BULLETIN} and outcome == 'symptomatic' and variant == 'delta'",
    "Bulletin: symptoms, Omicron": f"{_BULLETIN} and outcome == 'symptomatic' and variant == 'omicron'",
    "Bulletin: ward, both variants": f"{_BULLETIN} and outcome == 'ward'",
    "Bulletin: ward after a test": f"{_PROTECTED} and measure == 'conditional_risk' and outcome == 'ward'",
    "Boosters: ward": "model == 'boosters' and outcome == 'ward' and status.str.match('booster')",
    "Dossier 90: OR": f"{_DOSSIER_90} and measure == 'odds_ratio'",
    "Dossier 90: OR × HR, hospital": f"{_DOSSIER_90} and measure == 'protection' and outcome == 'hospital'",
    "Dossier 96: admission": f"{_DOSSIER_96} and outcome == 'hospital'",
}
"""The risks of those with a complete scheme or a booster. A positive shift understates their protection."""


def experiments(people: int, overrides: Mapping[str, Any] | None = None) -> list[Experiment]:
    """The baseline, then each defect. With one seed they have the same people, doses and exposures."""
    return [
        Experiment(name, people, {**(overrides or {}), **DEFECTS.get(name, {})})
        for name in (BASELINE, *DEFECTS)
    ]


def summarise(replicates: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """`shift` and `shift_error` by defect and target, from each experiment's replicates."""
    parts = {
        name: shifts(rows, replicates[BASELINE], TARGETS)
        for name, rows in replicates.items()
        if name != BASELINE
    }
    return pd.concat(parts, names=["defect", "target"])
