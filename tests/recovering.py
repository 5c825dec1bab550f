"""A reader who tries to get withheld counts back from a note's files. It shares no code with secrecy.

Every number comes from the files. The unprotected results only tell the reader which sums and quotients
really hold, as the methods would, and at the end whether a count that was worked out is right.
"""

import re
from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import permutations

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.stats import chi2

KEYS = ["measure", "outcome", "scope", "variant", "age", "status", "group", "period", "item", "date"]
COUNTING = ("count", "share", "rate", "daily_mean")
OVERSEAS = {"GUA", "MAR", "GUY", "LRE", "MAY"}
WIDER = {
    "for_covid": ("pcr", "all"),
    "other_motive": ("pcr", "all"),
    "pcr": ("all",),
    "symptomatic": ("positive", "tests"),
    "positive": ("tests",),
    "negative": ("tests",),
    "ward": ("hospital",),
    "critical": ("hospital",),
    "dose1_recent": ("partial",),
    "dose1_effective": ("partial",),
    "infection_omicron": ("infection",),
    "infection_not_omicron": ("infection",),
}
FAMILIES = {
    "sex": "(fe)?male|sex:.*",
    "zone": "north|south",
    "region": "[A-Z]{3}|mainland|region:.*",
    "stay": "ended|ongoing",
    "infection": "(no_)?infection.*",
}
# An estimate in percent, then what its key becomes above and below the line.
QUOTIENTS = [
    ("hospitalisation_rate", {"outcome": "hospital"}, {"outcome": "infections"}),
    ("hospitalisation_rate", {"outcome": "hospital"}, {"outcome": "positive"}),
    ("hospitalisation_rate", {"outcome": "declared_admissions"}, {"outcome": "declared_cases"}),
    *(
        ("hospitalisation_rate", *({"outcome": o, "period": p} for o in ("hospital", "infections")))
        for p in ("p1", "p2", "p3", "p4")
    ),
    ("detection", {"outcome": "positive", "group": ""}, {"outcome": "infections"}),
    ("change", {}, {"period": "previous_week"}),
    ("change", {"item": ""}, {"item": "", "variant": "delta"}),
]


def small(count):
    return 1e-4 < count < 11 - 1e-4


def printed(folder):
    """Every figure of results.csv, of the exhibits' files and of the workbook."""
    frames = [pd.read_csv(path, dtype=str) for path in (folder / "results.csv", *folder.glob("data/*.csv"))]
    (workbook,) = folder.glob("*.xlsx")
    for sheet in pd.read_excel(workbook, sheet_name=None, header=None, dtype=str, engine="calamine").values():
        for top in sheet.index[(sheet == "value").any(axis=1)]:
            frames.append(sheet.iloc[top + 1 :].set_axis(sheet.iloc[top], axis=1))
    rows = pd.concat(frames).reindex(columns=[*KEYS, "value", "low"]).fillna(dict.fromkeys(KEYS, ""))
    return rows.astype({"value": float, "low": float}).dropna(subset="value").drop_duplicates()


def small_counts_in(text):
    """Phrases such as « 7 décès », other than the thresholds that a method states."""
    nouns = "séjour|décès|admission|entrée|patient|cas\\b|test|personne|témoin|hospitalis|répondant|ligne"
    found = re.finditer(rf"(?<![\d,] )(?<![\d,])\b([1-9]|10) ({nouns})", text)
    rule = re.compile(r"(moins de|au moins|1 à|pour|en deçà de|dessous de) $", re.I)
    phrases = [(text[max(each.start() - 40, 0) : each.start()], each[0]) for each in found]
    return [before + phrase for before, phrase in phrases if not rule.search(before)]


@cache
def inside(axis, part, whole):
    if part == whole or not part:
        return False
    if axis == "time":
        spans = isinstance(part, range) and isinstance(whole, range)
        return spans and whole.start <= part.start and part.stop <= whole.stop
    if not whole:
        return axis in ("variant", "age", "status", "comorbidity", *FAMILIES) or axis.startswith("item")
    if axis == "age":
        (low, high), (youngest, oldest) = (map(int, b.replace("+", "-200").split("-")) for b in (part, whole))
        return youngest <= low and high <= oldest
    if whole == "mainland":
        return part.isupper() and part not in OVERSEAS
    return whole in WIDER.get(part, ()) or (axis == "status" and part.startswith(whole))


class Reader:
    def __init__(self, truth, periods):
        self.periods = {name: range(a.toordinal(), b.toordinal() + 1) for name, (a, b) in periods.items()}
        truth = truth.assign(date=truth["date"].dt.strftime("%Y-%m-%d").fillna(""))
        self.days = dict(zip(truth[KEYS].itertuples(index=False), truth["days"], strict=True))
        counting = truth[truth["measure"].isin(COUNTING) & truth["n"].notna()]
        self.truth, self.bases = {}, {}
        for row in counting.sort_values("measure").to_dict("records"):
            self.truth.setdefault(cell := self.cell(row), row["n"])
            if row["measure"] == "share" and row["base"] > 0:
                self.bases[cell] = row["base"]
        self.steps = list(dict.fromkeys(re.findall(r"remaining:(\w+)", " ".join(truth["item"]))))

    def cell(self, row):
        facets = {axis: row[axis] for axis in ("outcome", "scope", "variant", "age", "status")}
        facets["time"] = self.periods.get(row["period"], row["period"])
        if row["date"]:
            end, days = pd.Timestamp(row["date"]).toordinal() + 1, self.days.get(tuple(map(row.get, KEYS)), 7)
            facets["time"] = range(end - int(days), end)
        family = next((f for f, codes in FAMILIES.items() if re.fullmatch(codes, row["group"])), row["group"])
        facets[family] = row["group"]
        facets |= {f"item {part.split(':')[0]}": part.split(":")[-1] for part in row["item"].split("|")}
        facets.pop("item unprinted", None)
        return frozenset((axis, code) for axis, code in facets.items() if code)

    def sums(self, cells):
        """Each (total, parts) among these cells that differ by one key. A total may be None."""
        lines = defaultdict(dict)
        for cell in cells:
            for axis, code in cell:
                lines[axis, cell - {(axis, code)}][code] = cell
        for (axis, rest), line in lines.items():
            line |= {"": rest} if rest in self.truth else {}
            if axis == "item remaining":
                for a, b in permutations(line, 2):
                    if a and (not b or self.steps.index(a) < self.steps.index(b)):
                        yield line[a], [line[b]]
                continue
            for whole in (None, *line):
                parts = [code for code in line if code and (whole is None or inside(axis, code, whole))]
                widest = [a for a in parts if not any(inside(axis, a, b) for b in parts)]
                finest = [a for a in parts if not any(inside(axis, b, a) for b in parts)]
                for chosen in {tuple(widest), tuple(finest), *((code,) for code in parts)} - {()}:
                    if axis == "time" and whole and len(chosen) > 1:
                        days = [day for span in chosen for day in span]
                        chosen = chosen if len(days) == len(set(days)) else None
                    if chosen and not (axis == "outcome" and {"ward", "critical"} <= set(chosen)):
                        yield line.get(whole), [line[code] for code in chosen]

    def recovered(self, rows):
        """The counts from 1 to 10 that are printed, or that follow from what is."""
        records = rows.to_dict("records")
        dates = set(rows["date"])
        ends = {pd.Timestamp(day).toordinal() + 1 for day in dates - {""}}
        spans = set(self.periods.values())
        cells = [
            cell
            for cell in self.truth
            if not isinstance(time := dict(cell).get("time"), range) or time in spans or time.stop in ends
        ]
        truth, equations, wholes = dict(self.truth), [], defaultdict(set)
        for total, parts in self.sums(cells):
            size = sum(truth[part] for part in parts)
            base = ("base", dict(parts[0]).get("time"), round(size, 5))
            if len(parts) > 1 and all(abs(self.bases.get(part, -1) - size) < 1e-5 for part in parts):
                truth[base] = size
                equations.append({base: 1} | dict.fromkeys(parts, -1))
                for part in parts:
                    wholes[part].add(base)
            if total is not None and (rest := truth[total] - size) > -1e-5:
                equations.append({total: 1} | dict.fromkeys(parts, -1))
                if rest > 1e-5:
                    truth[left := ("rest", total, *parts)] = rest
                    equations[-1][left] = -1
                for part in parts:
                    wholes[part].add(total)

        known, quotients = {}, []
        for row in records:
            cell, measure, value = self.cell(row), row["measure"], row["value"]
            if measure in ("count", "daily_mean"):
                known[cell] = value * (7 if measure == "daily_mean" else 1)
            elif measure == "share":
                quotients += [(cell, whole, value / 100) for whole in wholes[cell]]
            elif measure == "rate":
                people = self.cell(row | {"measure": "count", "outcome": "population", "scope": ""})
                quotients += [(cell, people, value / unit) for unit in (1e5, 1e6)]
                if value > 0 and row["low"] > 0:
                    known[cell] = _count_behind(row["low"] / value)
            known |= {each: truth[each] for each in map(self.cell, _modelled(row)) if each in truth}
            for _, above, below in (each for each in QUOTIENTS if each[0] == measure):
                ratio = value / 100 + (measure == "change")
                quotients.append((self.cell(row | above), self.cell(row | below), ratio))

        def right(cell, count):
            return cell in truth and abs(truth[cell] - count) < 1e-3

        quotients = [(a, b, ratio) for a, b, ratio in quotients if b in truth and right(a, ratio * truth[b])]
        known = {cell: count for cell, count in known.items() if right(cell, count)}
        # Shares alone have no scale: the reader is granted the base of those that are printed.
        known |= {below: truth[below] for _, below, _ in quotients if isinstance(below, tuple)}
        for above, below, ratio in quotients:
            # Unrounded, a share is a fraction.
            top, bottom = Fraction(ratio).limit_denominator(10_000).as_integer_ratio()
            if top and right(above, top) and right(below, bottom):
                known |= {above: top, below: bottom}
            equations.append({above: 1, below: -ratio} if ratio else {above: 1})
        solved = _solve(equations, known)
        assert all(abs(truth[cell] - count) < 0.05 for cell, count in solved.items())
        return {cell: truth[cell] for cell in (*known, *solved) if small(truth[cell])} | _rolling(rows)


def _modelled(row):
    """The keys of the counts behind an estimate of Dossier 90 or 96, which the reader is granted exactly."""
    measure, outcome, pair = row["measure"], row["outcome"], {row["status"], "unvaccinated"}
    if row["scope"] or row["date"]:
        return
    if measure in ("hazard_ratio", "protection") and outcome != "symptomatic" and row["status"]:
        items = [f"{outcome}:yes", *filter(None, [row["item"]])]
        for status in pair if row["group"] != "one_step" else ():
            month = [f"month:{status}"] * ("month" in status)
            key = {"status": "complete" if month else status, "item": "|".join([*items, *month])}
            yield (
                row
                | key
                | {"outcome": "symptomatic", "group": "comorbidity" * (row["group"] == "comorbidity")}
            )
    elif measure in ("relative_risk", "conditional_risk", "time_ratio") and not row["period"]:
        cells = {
            "relative_risk": [(status, outcome) for status in pair],
            "conditional_risk": [(row["status"], "hospital"), (row["status"], "death")],
            "time_ratio": [(status, outcome) for status in (pair if row["status"] else [""])],
        }
        for status, event in (
            cells[measure] if row["group"] != "male" and "dose1" not in row["status"] else ()
        ):
            key = {"outcome": "hospital", "item": "exit:DC"} if event == "death" else {"outcome": event}
            yield row | key | {"status": status, "period": "waves", "group": ""}


def _count_behind(ratio):
    """The count whose exact interval starts at this multiple of it."""
    counts = np.arange(1, 3000)
    return counts[np.abs(_lower_bounds() / counts - ratio).argmin()]


@cache
def _lower_bounds():
    return chi2.ppf(0.025, 2 * np.arange(1, 3000)) / 2


def _rolling(rows):
    """Two neighbouring points of a seven-day mean differ by single days' counts."""
    points = rows[rows["measure"] == "daily_mean"].sort_values("date")
    steps = points.assign(day=pd.to_datetime(points["date"])).groupby(KEYS[:-1])[["day", "value"]].diff()
    gaps = 7 * steps["value"][steps["day"].dt.days.between(1, 6)].abs()
    return {("rolling", rank): gap for rank, gap in enumerate(gaps) if small(gap)}


def _solve(equations, known):
    """The unknowns that have one value in every solution. Each equation's terms sum to zero."""
    equations = [terms for terms in equations if not terms.keys() <= known.keys()]
    unknowns = list({cell for terms in equations for cell in terms} - known.keys())
    if not unknowns:
        return {}
    column = {cell: rank for rank, cell in enumerate(unknowns)}
    entries = [
        (k, i, column[c]) for i, terms in enumerate(equations) for c, k in terms.items() if c in column
    ]
    factors, rows, columns = zip(*entries, strict=True)
    matrix = csr_array((np.array(factors, float), (rows, columns)))
    sides = np.array([-sum(k * known.get(c, 0) for c, k in terms.items()) for terms in equations])
    # An equation with an unknown of its own tells nothing of the others, and only slows the work.
    alone = np.bincount(columns) == 1
    useful = (matrix != 0) @ alone.astype(int) == 0
    labels = connected_components(abs(matrix[useful]).T @ abs(matrix[useful]), directed=False)[1]
    free, values = [], np.zeros(len(unknowns))
    for label in np.unique(labels):
        members = np.flatnonzero(labels == label)
        block = matrix[:, members]
        used = np.flatnonzero(useful & (abs(block).sum(axis=1) > 0))
        dense = block[used].toarray()
        inverse = np.linalg.pinv(dense, rcond=1e-8)
        values[members] = inverse @ sides[used]
        free.append((members, np.eye(len(members)) - inverse @ dense))
    freedom = np.zeros((len(unknowns),) * 2, np.float32)
    for members, block in free:
        freedom[np.ix_(members, members)] = block
    fixed = np.abs(freedom.diagonal()) < 1e-9
    solved = {unknowns[at]: values[at] for at in np.flatnonzero(fixed)}
    for row in np.flatnonzero((matrix != 0) @ alone.astype(int) == 1):
        at, k = (each[matrix.indptr[row] : matrix.indptr[row + 1]] for each in (matrix.indices, matrix.data))
        own = alone[at]
        if abs(k[~own] @ freedom[np.ix_(at[~own], at[~own])] @ k[~own]) < 1e-6 * min(k**2):
            solved[unknowns[at[own][0]]] = (sides[row] - k[~own] @ values[at[~own]]) / k[own][0]
    return solved
