"""Bias and coverage of Dossier 96's estimates over several `clean` simulations.

python benchmarks/dossier96_recovery.py [SEEDS] [PEOPLE]
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

from epinotes.domain.results import KEY
from epinotes.linkage import link
from epinotes.simulation import simulate
from epinotes.studies import dossier96
from epinotes.studies.data import open_data


def one(seed, people):
    overrides = {"calendar.end": "2022-01-31"}
    with tempfile.TemporaryDirectory() as scratch:
        folder = simulate(
            Path(scratch, "in"), people=people, seed=seed, scenario="clean", overrides=overrides
        )
        linked = link(folder, Path(scratch, "linked"), threads=1)
        design = dossier96.Design(imputations=1)
        results = dossier96.run(open_data([linked.folder]), design).results
        truth = pd.read_csv(folder / "truth.csv", keep_default_na=False).query("note == 'dossier-96'")
    truth = truth[list(KEY)].assign(truth=pd.to_numeric(truth["value"]))
    return truth.merge(results[(results["item"] == "") & results["date"].isna()], on=list(KEY))


def main(seeds=10, people=300_000):
    rows = pd.concat(one(seed, int(people)) for seed in range(1, int(seeds) + 1))
    rows = rows[rows["low"].notna()]
    rows["ratio"], rows["width"] = rows["value"] / rows["truth"], rows["high"] / rows["low"]
    rows["held"] = 100 * rows["truth"].between(rows["low"], rows["high"])
    for keys in (["measure"], ["measure", "outcome", "status"]):
        summary = rows.groupby(keys).agg(
            estimates=("value", "size"),
            median_over_truth=("ratio", "median"),
            coverage=("held", "mean"),
            high_over_low=("width", "median"),
        )
        print(summary.round(3).to_string(), end="\n\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
