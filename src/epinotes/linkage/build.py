"""From a folder of registers to a linked folder: the order of the SQL files, and when to run them again."""

import hashlib
import json
from collections import Counter
from dataclasses import asdict
from datetime import date, datetime
from pathlib import Path

from epinotes.domain.registers import EVENTS, LINKED
from epinotes.errors import InputError
from epinotes.linkage import attrition, engine, intake, store
from epinotes.linkage.aggregate import Aggregate
from epinotes.linkage.intake import Intake
from epinotes.linkage.linked import Linked
from epinotes.linkage.population import Census
from epinotes.linkage.rules import CountsDesign, Rules, as_parameters
from epinotes.linkage.tables import BY_PERSON, COPIED, Tables, define_schemes, sorted_frame
from epinotes.linkage.template import SQL, render
from epinotes.progress import Progress, silent
from epinotes.sources.fingerprint import sha256
from epinotes.sources.registers import Registers

STEPS = {
    "tests": ("daily_tests", "positives", "infections"),
    "vaccinations": ("listed", "daily_doses", "doses", "persons"),
    "statuses": ("tests", "other_tests"),
    "hospital stays": ("hospital_ordered", "hospital_rows", "segments", "episodes", "stays"),
}
"""`sql/link`, in order. Each makes a table of its name from earlier ones and `raw_<register>`."""

_PUBLISHED = Rules()


def link(
    registers: Path | str,
    out: Path | str,
    *,
    rules: Rules = _PUBLISHED,
    memory: str = engine.DEFAULT_MEMORY,
    threads: int | None = None,
    progress: Progress = silent,
    partial: bool = False,
) -> Linked:
    """Link a folder of registers into `out`, unless `out` already holds that very linkage.

    `memory` and `threads` change no row. A run that fails or is killed leaves `out` as it was.
    With `partial`, tests and hospital rows are enough: nobody then has a status, and there is no `counts`.
    """
    source, out = Registers.open(Path(registers)), Path(out).resolve()
    _check_apart(source, out, EVENTS if partial else LINKED)
    parts = intake.count_parts(source, memory)
    with store.locked(out, progress):
        previous = store.previous(out)
        progress("checking the inputs")
        stamps = _stamps(source)
        manifest = _describe(source, rules)
        if previous and previous.get("key") == manifest["key"] and not store.damaged(out, previous):
            progress("reusing the linked data")
        else:
            with store.replacing(out) as (new, scratch):
                _build(source, Tables(new, parts, memory, threads, scratch), rules, manifest, progress)
                if _stamps(source) != stamps:
                    raise InputError(f"{source.folder}: changed while it was being linked. Run again.")
        return Linked.open(out, memory=memory, threads=threads)


def _check_apart(source: Registers, out: Path, needed: tuple[str, ...]) -> None:
    """`out` must neither hold an input nor become one of a table's parts."""
    folder = source.folder.resolve()
    for table in {*needed, *source.tables}:
        for file in source.files(table):
            file = file.parent.resolve() / file.name
            parts_folders = [parent for parent in file.parents if folder in parent.parents]
            if file.is_relative_to(out) or any(map(out.is_relative_to, parts_folders)):
                raise InputError(f"{out}: lies among the registers, which are only read. Give another --out.")


def _inputs(source: Registers) -> list[tuple[str, Path]]:
    files = [(table, file) for table in source.tables for file in source.files(table)]
    return [*files, ("mapping", source.mapping_file)] if source.mapping_file else files


def _stamps(source: Registers) -> list[tuple[int, int]]:
    return [(file.stat().st_size, file.stat().st_mtime_ns) for _, file in _inputs(source)]


def _code_digest() -> str:
    """Of all the code that a stored row depends on: the SQL, this layer and those below."""
    package = Path(__file__).parent.parent
    files = [*SQL.rglob("*.sql")]
    files += [file for layer in ("linkage", "sources", "domain") for file in (package / layer).glob("*.py")]
    return hashlib.sha256("".join(sorted(map(sha256, files))).encode()).hexdigest()


def _describe(source: Registers, rules: Rules) -> store.Manifest:
    inputs = [{"table": table, "file": file.name, "sha256": sha256(file)} for table, file in _inputs(source)]
    text = json.dumps(
        {"origin": source.origin, "inputs": inputs, "rules": asdict(rules), "code": _code_digest()},
        default=str,
    )
    return {"key": hashlib.sha256(text.encode()).hexdigest(), **json.loads(text)}


def _build(
    source: Registers, tables: Tables, rules: Rules, manifest: store.Manifest, progress: Progress
) -> None:
    manifest |= {"parts": tables.parts, "columns": {table: source.columns(table) for table in source.tables}}
    with tables.connect() as (con, scratch):
        taken = {}
        for table in (*(table for table in COPIED if table in source.tables), *intake.BY_PERSON):
            progress(f"reading {table}")
            parts = 1 if table in COPIED else tables.parts
            if table not in source.tables:
                taken[table] = intake.absent(table, parts)
                continue
            taken[table] = intake.take(con, source, table, scratch, parts, rules)
            if table in COPIED:
                engine.write(con, f"{taken[table].parts[0]} ORDER BY ALL", tables.file(table))
            if table == "population":
                census = Census.of(sorted_frame(con, taken[table].parts[0]), str(source.files(table)[0]))
        if not (taken["tests"].last or taken["hospital"].last):
            raise InputError(f"{source.folder}: 'tests' and 'hospital' are both empty. Export them again.")
        manifest["unidentified"] = intake.unidentified_by_day(con, taken["hospital"])
        account = Counter({(table, "rows"): rows.read for table, rows in taken.items()})
        for part in range(tables.parts):
            account.update(_link_part(con, tables, part, taken, rules, progress))
    manifest["first_day"] = {table: _day(taken[table].first) for table in intake.TIME_COLUMNS}
    manifest["last_day"] = {table: _day(taken[table].last) for table in intake.TIME_COLUMNS}

    if set(LINKED) <= set(source.tables):
        progress("counting events and people")
        aggregate = Aggregate.of(tables, manifest, census, CountsDesign(status=rules.status))
        aggregate.counts().to_parquet(tables.file("counts"), index=False)
        aggregate.denominators().to_parquet(tables.file("denominators"), index=False)
        account.update(aggregate.account())
    lines = attrition.table({table: rows.set_aside for table, rows in taken.items()}, account)
    lines.to_csv(tables.folder / "attrition.csv", index=False, lineterminator="\n")
    store.write(tables.folder, manifest)


def _link_part(
    con: engine.Connection,
    tables: Tables,
    part: int,
    taken: dict[str, Intake],
    rules: Rules,
    progress: Progress,
) -> dict[tuple[str, str], int]:
    for table in intake.BY_PERSON:
        engine.view(con, f"raw_{table}", taken[table].parts[part])
    # The register's last entry stands for the time of its extraction.
    values = as_parameters(rules) | {"extraction": taken["hospital"].last or datetime.max}
    for stage, steps in STEPS.items():
        progress(f"linking {stage}" + (f", part {part + 1} of {tables.parts}" if tables.parts > 1 else ""))
        for step in steps:
            query = render(SQL / "link" / f"{step}.sql", values)
            if step in BY_PERSON:
                engine.write(con, query, tables.file(step, part))
                engine.view(con, step, engine.scan([tables.file(step, part)]))
            else:
                engine.hold(con, step, query)
            if step == "persons":
                define_schemes(con, rules.status)
    counted = con.execute(render(SQL / "link" / "account.sql", values)).fetchall()
    return {(table, rule): rows for table, rule, rows in counted}


def _day(moment: date | None) -> str | None:
    return f"{moment:%Y-%m-%d}" if moment else None
