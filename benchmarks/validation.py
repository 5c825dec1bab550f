"""Bias and coverage of every estimator against the simulation's truth, and the bias that each defect causes.

    python benchmarks/validation.py coverage|imputation|subgroups|defects [--replicates N] [--models NOTE ...]

Replicates are kept under --store, so a run resumes. To redo one note, delete its folder there.
Several processes can share the seeds: --share 1/2 and --share 2/2. docs/validation.md has the results.
"""

import argparse
import math
import sys
import time
from dataclasses import replace
from pathlib import Path

from measure import machine, table

from epinotes.evidence import coverage, defects
from epinotes.evidence.models import MODELS
from epinotes.evidence.replicates import Experiment, Store
from epinotes.simulation.parameters import parse

UNLINKED = {"defects.unlinked_stays": 0.25, "defects.unscreened": 0.35, "calendar.end": "2022-01-31"}

# Experiments for a number of people; then the default people, replicates and models.
PLANS = {
    "coverage": (lambda people: [Experiment("clean", people)], 60_000, 200, list(MODELS)),
    "imputation": (lambda people: [Experiment("imputed", people, UNLINKED)], 60_000, 40, ["dossier-96"]),
    "subgroups": (
        lambda people: [Experiment("whole", people, whole=True)],
        120_000,
        10,
        ["boosters", "dossier-90"],
    ),
    "defects": (defects.experiments, 120_000, 4, [name for name in MODELS if name != "dossier-72"]),
}

CLOSER = {
    "Cells estimated in 10 to 90 % of replicates": "0.1 <= estimated < 0.9",
    "Cells estimated in under 10 %": "estimated < 0.1",
    "Dossier 90: Cox, deaths": "measure == 'hazard_ratio' and outcome == 'death'",
    "Dossier 72: rate by age, south": "group == 'south' and age != '15+'",
    "Dossier 72: care homes, against the mean truth": "group == 'care_home'",
}


def closer_table(rows):
    """The weak spots. Care homes declare every case, so their interval aims at the risk, not at one draw."""
    homes = rows["group"] == "care_home"
    return coverage_table(rows.assign(truth=rows["truth"].mask(homes, rows["truth"][homes].mean())), CLOSER)


def with_error(value, error, sign=""):
    if math.isnan(value):
        return ""
    return f"{value:{sign}.1f} ± {error:.1f}".replace("-", "−").removesuffix(" ± nan")


def coverage_table(rows, estimators=coverage.ESTIMATORS):
    header = (
        "Estimator",
        "Replicates",
        "Cells",
        "Not estimable, %",
        "Coverage, %",
        "Bias, %",
        "In rare cells",
        "High / low",
    )
    lines = [
        (
            row.Index,
            row.replicates,
            row.cells,
            f"{row.not_estimable:.0f}",
            with_error(row.coverage, row.coverage_error),
            with_error(row.bias, row.bias_error, "+"),
            with_error(row.rare_bias, row.rare_bias_error, "+"),
            f"{row.width:.2f}",
        )
        for row in coverage.summarise(rows, estimators).itertuples()
    ]
    return table(header, lines)


def defects_table(replicates):
    summary = defects.summarise(replicates)
    cells = summary.apply(lambda row: with_error(row["shift"], row["shift_error"], "+"), axis=1)
    names, targets = map(summary.index.unique, ("defect", "target"))
    lines = [(target, *(cells.get((name, target), "") for name in names)) for target in targets]
    return table((f"Shift, % ({summary['replicates'].min()} seeds)", *names), lines)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("plan", choices=PLANS)
    parser.add_argument("--replicates", type=int, help="seeds 1 to N")
    parser.add_argument("--people", type=int)
    parser.add_argument("--models", nargs="+", choices=MODELS)
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="as in simulate")
    parser.add_argument("--store", type=Path, default=Path(".epinotes/validation"))
    parser.add_argument("--share", default="1/1", metavar="I/N")
    parser.add_argument("--report", action="store_true", help="summarise what is stored, and run nothing")
    args = parser.parse_args()
    make, people, replicates, models = PLANS[args.plan]
    changes = dict(map(parse, args.set))
    stores = [
        Store(args.store, replace(each, overrides={**each.overrides, **changes}))
        for each in make(args.people or people)
    ]
    seeds, models = range(1, (args.replicates or replicates) + 1), args.models or models
    rank, processes = map(int, args.share.split("/"))
    for seed in () if args.report else seeds[rank - 1 :: processes]:
        for store in stores:
            start = time.process_time()
            if store.fill(seed, models):
                spent = time.process_time() - start
                print(f"{store.experiment.name}, seed {seed}: {spent:.1f} s of CPU", file=sys.stderr)
    found = {store.experiment.name: store.read(models, seeds) for store in stores}
    print(machine())
    print(defects_table(found) if args.plan == "defects" else coverage_table(*found.values()))
    if args.plan == "coverage":
        print("", closer_table(*found.values()), sep="\n")


if __name__ == "__main__":
    main()
