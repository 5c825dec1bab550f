"""From reports and data to editions in an output folder."""

import json
import os
import re
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
import yaml

from epinotes.errors import InputError, RenderError
from epinotes.notes.parameters import check_names
from epinotes.progress import Progress, silent
from epinotes.publish import manifest
from epinotes.publish.execute import execute, plain, stop_kernels
from epinotes.publish.project import Project, Report
from epinotes.publish.renderers import FORMATS, Renderer
from epinotes.publish.site import Site
from epinotes.sources.fingerprint import sha256
from epinotes.studies.data import open_data


@dataclass
class Outcome:
    """What a run did with each note."""

    pages: dict[str, Path] = field(default_factory=dict)
    failed: dict[str, Exception] = field(default_factory=dict)
    index: Path | None = None


@dataclass(frozen=True)
class _Run:
    site: Site
    renderer: Renderer
    formats: Sequence[str]
    data: Sequence[str]


def render(
    notes: Sequence[str] = (),
    *,
    data: Sequence[Path] = (),
    out: Path = Path("_site"),
    formats: Sequence[str] = FORMATS,
    parameters: Mapping[str, object] | None = None,
    renderer: str = "auto",
    project: Project | None = None,
    progress: Callable[[str], Progress] = lambda task: silent,
    tell: Callable[[str], None] = silent,
) -> Outcome:
    """Render `notes`, or all those that the data can feed. A note that fails does not stop the others.

    `progress` gives the callback of a named task; `tell` hears of files and notes that are left out.
    """
    project, parameters = project or Project.find(), dict(parameters or {})
    reports = {report.name: report for report in map(project.report, notes or project.names)}
    if not reports:
        raise InputError(f"{project.root / 'reports'} holds no .qmd report.")
    if not formats or set(formats) - set(FORMATS):
        raise InputError(f"Cannot render to '{','.join(formats)}'. Give --to html, pdf or html,pdf.")
    if "data" in parameters:
        data = [*data, Path(str(parameters.pop("data")))]
    check_names(parameters, {name for report in reports.values() for name in report.parameters})
    values = {name: report.read(parameters) for name, report in reports.items()}
    site, chosen = Site(out.absolute()), Renderer.choose(renderer)
    for name in reports:
        site.check(name)

    paths: list[str] = []
    if any(report.reads_data for report in reports.values()):
        source = open_data(data, progress=progress("data"))
        for path, why in source.passed_over:
            tell(f"{path}: {why}")
        reports = _fed_by(source, reports, tell, required=bool(notes))
        for name in parameters:
            if not any(name in report.parameters for report in reports.values()):
                raise InputError(
                    f"Parameter '{name}' is only for notes that this data cannot feed. Leave it out."
                )
        source.prepare()
        paths = [str(path) for path in source.paths]
    elif data:
        raise InputError(
            f"{', '.join(reports)} has no 'data' in its parameters cell. Add it, or leave --data out."
        )

    run = _Run(site, chosen, [name for name in FORMATS if name in formats], paths)
    with site.locked(progress("site")):
        outcome = _in_parallel(run, [(report, values[name]) for name, report in reports.items()], progress)
        if outcome.pages:
            outcome.index = site.write_index(project)
    return outcome


def _fed_by(
    source: object, reports: Mapping[str, Report], tell: Callable[[str], None], *, required: bool
) -> dict[str, Report]:
    lacking = {name: reason for name, report in reports.items() if (reason := report.lacks(source))}
    if lacking and (required or len(lacking) == len(reports)):
        raise InputError("\n".join(f"Cannot render {name}: {reason}" for name, reason in lacking.items()))
    for name, reason in lacking.items():
        tell(f"{name}: {reason}")
    return {name: report for name, report in reports.items() if name not in lacking}


def _in_parallel(
    run: _Run, jobs: Sequence[tuple[Report, Mapping[str, object]]], progress: Callable[[str], Progress]
) -> Outcome:
    outcome, stopping = Outcome(), threading.Event()

    def follow(name: str) -> Progress:
        show = progress(name)

        def report(stage: str) -> None:
            if stopping.is_set():
                raise CancelledError
            show(stage)

        return report

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with ThreadPoolExecutor(cores) as pool:
        futures = {job[0].name: pool.submit(_edition, run, *job, follow(job[0].name)) for job in jobs}
        try:
            for name, future in futures.items():
                try:
                    outcome.pages[name] = future.result()
                except (InputError, RenderError, OSError) as error:
                    outcome.failed[name] = error
        except BaseException:
            stopping.set()
            stop_kernels()
            raise
    return outcome


def _edition(run: _Run, report: Report, values: Mapping[str, object], progress: Progress) -> Path:
    progress("starting")
    started, folder = time.perf_counter(), run.site.stage(report.name)
    work = Path(os.environ.get("EPINOTES_WORK") or ".epinotes").absolute()
    env = {"EPINOTES_OUT": str(folder), "EPINOTES_WORK": str(work)}
    data = {"data": run.data} if report.reads_data else {}
    notebook = execute(report, {**data, **values}, env, progress)
    (folder / f"{report.name}.ipynb").write_text(nbformat.writes(notebook), encoding="utf-8")
    executed = time.perf_counter()

    described = folder / "note.json"
    told = json.loads(described.read_text(encoding="utf-8")) if described.exists() else {}
    described.unlink(missing_ok=True)

    progress("typesetting")
    run.renderer.write(report, notebook, folder, run.formats)
    given = {name: plain(value) for name, value in values.items()}
    manifest.write(
        folder,
        {
            "note": report.name,
            **_heading(report, notebook),
            **{"parameters": given, "seed": given.get("seed"), "inputs": []},
            **told,
            "given": {"data": run.data, "parameters": given},
            "report": {"file": report.path.name, "sha256": sha256(report.path)},
            "renderer": run.renderer.name,
            "renderer_version": run.renderer.version,
            "timings": {
                "execute": round(executed - started, 2),
                "render": round(time.perf_counter() - executed, 2),
            },
        },
    )
    progress("done")
    return run.site.publish(folder) / f"{report.name}.{run.formats[0]}"


def _heading(report: Report, notebook: nbformat.NotebookNode) -> dict[str, Any]:
    """The title block as the page shows it: the front matter, then any YAML block that a cell printed."""
    found = dict(report.front_matter)
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            if block := re.match(r"\s*---\n(\S.*?\n)---\s*(\n|$)", output.data["text/markdown"], re.DOTALL):
                found |= yaml.safe_load(block[1])
    texts = {name: found.get(name) for name in ("title", "subtitle", "series", "date-label")}
    return {
        **{
            name.replace("-", "_"): re.sub(r"\\(\W)", r"\1", str(text))
            for name, text in texts.items()
            if text
        },
        "simulated": found.get("simulated") is True,
    }
