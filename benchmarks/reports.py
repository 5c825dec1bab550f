"""Where the time of `make reports` goes, from an empty work folder.

    python benchmarks/reports.py [--out DIR]

Memory is the peak of all the run's processes together, sampled five times a second.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from measure import machine, measure, table

EPINOTES = [sys.executable, "-m", "epinotes"]


def run(arguments, work):
    """Wall seconds and peak megabytes of one command with its children."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([*EPINOTES, *arguments], env=os.environ | {"EPINOTES_WORK": str(work)})
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.2)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, arguments)
    return time.perf_counter() - start, peak / 2**20


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", type=Path, help="keep the site and its work folder here")
    kept = parser.parse_args().out
    with tempfile.TemporaryDirectory() as scratch:
        folder = kept or Path(scratch)
        site, work = folder / "site", folder / "work"
        if work.exists():
            sys.exit(f"{work} exists, and the first run must find nothing done. Give another --out.")
        hardware, started = machine(), time.time()
        whole, peak = run(["render", "--notebooks", "--out", str(site)], work)
        (description,) = work.glob("linked-*/linked.json")
        simulated = (work / "simulated" / "simulation.json").stat().st_mtime
        linked = description.stat().st_mtime
        rows = [("simulate", simulated - started, ""), ("link", linked - simulated, "")]
        for manifest in sorted(site.rglob("manifest.json")):
            timings = json.loads(manifest.read_text(encoding="utf-8"))["timings"]
            rows.append((manifest.parent.relative_to(site), sum(timings.values()), ""))
        rows.append(("the whole site", whole, round(peak)))
        again, peak = run(["render", "--out", str(site)], work)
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
