"""Lengths of stay by variant (tables 1 and 2)."""

from epinotes.domain import variants
from epinotes.domain.results import WITHHELD
from epinotes.exhibits import french
from epinotes.exhibits.exhibit import Exhibit
from epinotes.exhibits.figures import Figure, Figures
from epinotes.exhibits.french import Text
from epinotes.exhibits.tables import Cell, Row, Table
from epinotes.notes.bulletin.context import Bulletin
from epinotes.studies.periods import Period

_SUBSETS = {
    ("pcr", ""): "Tous les séjours",
    ("pcr", "ended"): "Séjours terminés",
    ("pcr", "ongoing"): "Séjours en cours",
    ("for_covid", ""): "Admis pour Covid-19",
    ("other_motive", ""): "Admis pour un autre motif",
}
_PLACES = {"hospital": "à l’hôpital", "critical": "en soins critiques"}


def _figures(b: Bulletin, outcome: str) -> Figures:
    return b.figures.where(period="stays", age=b.edition.age, outcome=outcome)


def _change(b: Bulletin, outcome: str) -> Figure:
    return _figures(b, outcome).one(measure="change", scope="pcr", variant="omicron", item="median")


def heading(b: Bulletin) -> Text:
    """On Kaplan-Meier's medians: the open stays, more often Omicron's, would shorten the others."""
    medians = _figures(b, "hospital").where(measure="median_days", scope="pcr", group="kaplan_meier")
    omicron, delta = medians.one(variant="omicron"), medians.one(variant="delta")
    if not (omicron and delta):
        return Text("La durée des séjours selon le variant")
    if not (side := omicron.against(delta)):
        return Text("Aucun écart net de durée de séjour n’apparaît entre Omicron et Delta")
    return Text(f"Les séjours sont plus {'longs' if side > 0 else 'courts'} avec Omicron qu’avec Delta")


def medians(b: Bulletin, outcome: str) -> Text:
    figures = _figures(b, outcome).where(measure="median_days", scope="pcr")
    omicron, delta = figures.one(variant="omicron"), figures.one(variant="delta")
    if WITHHELD in (omicron.flag, delta.flag):
        return Text(f"Le secret statistique empêche de comparer les durées {_PLACES[outcome]}.")
    if not (omicron and delta):
        return Text(f"Les séjours {_PLACES[outcome]} sont trop peu nombreux pour être comparés.")
    gap = f", soit un écart de {change.with_interval(signed=True)}" if (change := _change(b, outcome)) else ""
    return Text(
        f"La durée médiane {_PLACES[outcome]} est de {omicron.counted('jour')} avec Omicron "
        f"et de {delta.counted('jour')} avec Delta{gap}."
    )


def lengths(b: Bulletin, period: Period) -> list[Exhibit]:
    return [_lengths(b, f"tbl-{rank}", outcome, period) for rank, outcome in enumerate(_PLACES, 1)]


def _lengths(b: Bulletin, name: str, outcome: str, period: Period) -> Exhibit:
    figures, rows = _figures(b, outcome), []
    for (scope, group), label in _SUBSETS.items():
        if scope not in figures.values("scope"):
            continue
        rows.append(Row(label, kind="section"))
        for variant in ("delta", "omicron"):
            cells = figures.where(scope=scope, variant=variant)
            row: list[Cell | Figure | str] = [
                cells.one(measure=measure, group=group) for measure in ("count", "share")
            ]
            row += [cells.one(measure=measure, group=group) for measure in ("median_days", "mean_days")]
            row.append(
                "" if group else Cell(cells.one(measure="median_days", group="kaplan_meier"), interval=True)
            )
            for item in ("median", "mean"):
                row.append(
                    ""
                    if variant == "delta"
                    else Cell(cells.one(measure="change", group=group, item=item), interval=True, signed=True)
                )
            rows.append(Row(variants.LABELS[variant], row))
    columns = [("Séjours", "Nombre"), ("Séjours", "En %")]
    columns += [("Durée, en jours", head) for head in ("Médiane", "Moyenne", "Médiane de Kaplan-Meier")]
    columns += [("Écart à Delta, en %", head) for head in ("Médiane", "Moyenne")]
    omicron = figures.where(scope="pcr", variant="omicron")
    count, mean = omicron.one(measure="count"), omicron.one(measure="mean_days")
    cut = french.day(b.edition.extraction or b.edition.end)
    return Exhibit(
        name,
        f"Durée passée {_PLACES[outcome]} selon le variant, pour les admissions {french.span(*period)}",
        Table("Variant", columns, rows, stub_width=12, dense=True),
        figures,
        lecture=f"les {count.counted('séjour')} avec Omicron ont duré "
        f"{mean.counted('jour')} en moyenne {_PLACES[outcome]}."
        if count and mean
        else "",
        note=f"Un séjour en cours le {cut} compte pour sa durée à cette date, "
        "sauf dans la médiane de Kaplan-Meier, qui tient compte de ce qu’il se prolonge.",
        champ=b.champ("séjours avec un test PCR positif criblé"),
    )
