"""Bias and coverage of Dossier 72's estimates over several `clean` simulations.

python benchmarks/dossier72_recovery.py [SEEDS] [PEOPLE]
"""

import os
import sys
import tempfile
from pathlib import Path

import pandas as pd

from epinotes.domain.results import KEY
from epinotes.simulation import simulate
from epinotes.studies import dossier72
from epinotes.studies.data import open_data

# Nothing after 2020 is read. A sample of 4,000 keeps the sampling fraction low, as the variance assumes.
OVERRIDES = {"calendar.end": "2021-01-31", "serosurvey.respondents": 4000}


def one(seed, people):
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["EPINOTES_WORK"] = scratch
        folder = simulate(
            Path(scratch, "in"), people=people, seed=seed, scenario="clean", overrides=OVERRIDES
        )
        (folder / "population.parquet").unlink()  # spares the bulletins' counts
        results = dossier72.run(open_data([folder]), dossier72.Design()).results
        truth = pd.read_csv(folder / "truth.csv", keep_default_na=False).query("note == 'dossier-72'")
    estimates = results[(results["item"] == "") & results["date"].isna()]
    return truth.rename(columns={"value": "truth"}).merge(estimates, on=list(KEY))


def main(seeds=20, people=300_000):
    rows = pd.concat((one(seed, people) for seed in range(1, seeds + 1)), ignore_index=True)
    rows["level"] = "all"
    rows.loc[rows["age"].str.contains("-|70"), "level"] = "by age"
    rows.loc[rows["group"] != "", "level"] += (
        rows["group"]
        .replace({"(fe)?male|north|south": "sex or zone", "[A-Z]{3}": "region"}, regex=True)
        .radd(", ")
    )
    rows["bias"] = 100 * (rows["value"] / rows["truth"] - 1)
    rows["width"] = 100 * (rows["high"] - rows["low"]) / rows["truth"]
    rows["held"] = (100.0 * rows["truth"].between(rows["low"], rows["high"])).where(rows["low"].notna())
    summary = rows.groupby(["measure", "outcome", "level"]).agg(
        figures=("value", "size"),
        estimated=("value", "count"),
        bias_percent=("bias", "mean"),
        median_width_percent=("width", "median"),
        coverage_percent=("held", "mean"),
    )
    print(summary.round(1).to_string())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
