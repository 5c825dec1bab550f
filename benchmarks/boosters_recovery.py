"""Bias and coverage of the boosters note's relative risks over several `clean` simulations.

python benchmarks/boosters_recovery.py [SEEDS] [PEOPLE]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from epinotes.domain.results import KEY
from epinotes.linkage import link
from epinotes.simulation import simulate
from epinotes.studies import boosters
from epinotes.studies.data import open_data


def one(seed, people):
    with tempfile.TemporaryDirectory() as scratch:
        folder = simulate(Path(scratch, "in"), people=people, seed=seed, scenario="clean")
        linked = link(folder, Path(scratch, "linked"), threads=1)
        results = boosters.run(open_data([linked.folder]), boosters.Design()).results
        truth = pd.read_csv(folder / "truth.csv", keep_default_na=False).query("note == 'boosters'")
    truth = truth[list(KEY)].assign(truth=pd.to_numeric(truth["value"]))
    return truth.merge(results[results["item"] == ""], on=list(KEY))


def main(seeds=10, people=300_000):
    rows = pd.concat(one(seed, people) for seed in range(1, seeds + 1)).query("scope == 'pcr'")
    rows["ratio"], rows["width"] = rows["value"] / rows["truth"], rows["high"] / rows["low"]
    rows["held"] = np.where(
        rows["ratio"].isna(), np.nan, 100 * rows["truth"].between(rows["low"], rows["high"])
    )
    for key in ("outcome", "group"):
        summary = rows.groupby(key).agg(
            figures=("value", "size"),
            estimated=("value", "count"),
            median_over_truth=("ratio", "median"),
            median_high_over_low=("width", "median"),
            coverage_percent=("held", "mean"),
        )
        print(summary.round(2).to_string())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
