"""Whether Dossier 90's intervals hold the truth of `clean` simulations, over seeds 1, 2, 3…

python benchmarks/dossier90_recovery.py [--seeds 4] [--people 300000] [--useless-vaccine]
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from epinotes import link, simulate
from epinotes.domain.results import KEY
from epinotes.studies.dossier90 import Design
from epinotes.studies.dossier90.study import analyse


def compared(seed, people, effect):
    """Each estimate beside its truth, as ratios. An effectiveness against a severe outcome is OR × HR."""
    with tempfile.TemporaryDirectory() as folder:
        registers = simulate(
            Path(folder) / "registers",
            people=people,
            seed=seed,
            scenario="clean",
            overrides={"vaccine.effect": effect},
        )
        results = analyse(link(registers, Path(folder) / "linked", threads=1), Design(seed=seed)).results
        truth = pd.read_csv(registers / "truth.csv", keep_default_na=False).query("note == 'dossier-90'")
    rows = truth.merge(results.query("item == ''"), on=list(KEY), suffixes=("_true", "")).dropna(
        subset="value"
    )
    rows = rows.query("measure != 'protection' or outcome != 'symptomatic'")
    ratios = rows[["value", "value_true"]].mask(
        rows["measure"] == "protection", lambda x: 1 - x / 100, axis=0
    )
    return rows.assign(
        covered=100.0 * rows["value_true"].between(rows["low"], rows["high"]),
        error=np.log(ratios["value"] / ratios["value_true"]),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--people", type=int, default=300_000)
    parser.add_argument("--useless-vaccine", action="store_true")
    given = parser.parse_args()
    effect = float(not given.useless_vaccine)
    rows = pd.concat([compared(seed, given.people, effect) for seed in range(1, given.seeds + 1)])
    whole = rows.query("age == '50+' and group == '' and variant == ''")
    for title, part in (("Every estimate", rows), ("All aged 50 or over", whole)):
        summary = part.groupby(["measure", "outcome"]).agg(
            estimates=("covered", "size"), coverage=("covered", "mean"), median_log_error=("error", "median")
        )
        print(f"{title}: {len(part)} intervals, {part['covered'].mean():.1f} % hold the truth")
        print(summary.round(3).to_string(), end="\n\n")


if __name__ == "__main__":
    main()
