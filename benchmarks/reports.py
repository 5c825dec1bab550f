"""Where the time of `make reports` goes, from an empty work folder.

    python benchmarks/reports.py [--out DIR]

Memory is the peak of all the run's processes together.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from measure import EPINOTES, machine, measure, note_times, table, together


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", type=Path, help="keep the site and its work folder here")
    kept = parser.parse_args().out
    with tempfile.TemporaryDirectory() as scratch:
        folder = kept or Path(scratch)
        site, work = folder / "site", folder / "work"
        if work.exists():
            sys.exit(f"{work} exists, and the first run must find nothing done. Give another --out.")
        env = {"EPINOTES_WORK": str(work)}
        hardware, started = machine(), time.time()
        whole, peak = together([*EPINOTES, "render", "--notebooks", "--out", site], env)
        (description,) = work.glob("linked-*/linked.json")
        simulated = (work / "simulated" / "simulation.json").stat().st_mtime
        linked = description.stat().st_mtime
        rows = [("simulate", simulated - started, ""), ("link", linked - simulated, "")]
        rows += [(name, seconds, "") for name, seconds in note_times(site).items()]
        rows.append(("the whole site", whole, round(peak)))
        again, peak = together([*EPINOTES, "render", "--out", site], env)
        if description.stat().st_mtime != linked:
            sys.exit("The second render linked again.")
        rows.append(("the five notes again, same data", again, round(peak)))
    rows.append(("epinotes --help", measure([*EPINOTES, "--help"]).wall, ""))
    print(
        hardware,
        table(("Stage", "Wall, s", "Peak, MB"), [(a, f"{b:.1f}", c) for a, b, c in rows]),
        sep="\n\n",
    )


if __name__ == "__main__":
    main()
