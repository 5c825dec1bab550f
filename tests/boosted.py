"""A campaign of boosters whose events are exactly those that its risks lead one to expect."""

import numpy as np
import pandas as pd

from epinotes.domain.counts import Counts

RISKS = {
    "complete_6m_plus": 1.0,
    "booster1_0_3m": 0.25,
    "booster1_6m_plus": 0.5,
    "booster2_0_3m": 0.2,
    "booster2_3m_plus": 0.4,
}
LAGS = {"positive": 0, "symptomatic": 0, "ward_pcr": 7, "critical_pcr": 7, "death_pcr": 14}


def campaign(risks=RISKS, infected=None, people=100_000):
    """A rising epidemic while people move to later statuses. `infected`: the risks after an infection."""
    days = pd.date_range("2022-03-07", periods=70)
    parts = []
    for infection, ratios, size, level in [("none", risks, 3, 1), ("other", infected or risks, 1, 0.5)]:
        for age, frailty in [("40-59", 0.5), ("60-79", 1), ("80+", 2)]:
            for rank, (status, ratio) in enumerate([*ratios.items(), ("unvaccinated", 9)]):

                def stock(day, rank=rank, size=size):
                    return size * people * (1 + (rank - 2) * day / 300)

                day, part = np.arange(len(days)), {}
                for event, lag in LAGS.items():
                    rate = 1e-4 * level * frailty * ratio * 1.15 ** ((day - lag) // 7)
                    part[event] = stock(day - lag) * rate * (10 if event == "positive" else 1)
                keys = {"date": days, "region": "", "age": age, "status": status, "scheme": ""}
                parts.append(pd.DataFrame(keys | {"infection": infection, "population": stock(day)} | part))
    return Counts(pd.concat(parts, ignore_index=True), "simulated")
