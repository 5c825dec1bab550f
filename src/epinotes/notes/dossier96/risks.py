"""What the Poisson model gives: figures 12 to 14, and the admissions averted."""

from collections.abc import Sequence
from dataclasses import replace
from math import floor, log10

from matplotlib.axes import Axes

from epinotes.domain import ages
from epinotes.exhibits import charts, french, marks, palette, wording
from epinotes.exhibits.exhibit import Exhibit
from epinotes.exhibits.figures import Figure, Figures
from epinotes.exhibits.french import Text
from epinotes.exhibits.tables import Cell, Row, Table
from epinotes.notes.dossier96.context import (
    STATUS_LABELS,
    VARIANT_LABELS,
    WAVE_LABELS,
    Dossier,
    say,
)
from epinotes.notes.dossier96.curves import highest, mark_waves
from epinotes.studies.dossier96.design import AGES, MODEL_VARIANTS, WAVES
from epinotes.studies.dossier96.risks import UNADJUSTED

_PANELS = {"hospital": "Entrée en MCO", "critical": "Entrée en soins critiques", "death": "Décès à l’hôpital"}


def _relative(d: Dossier) -> Figures:
    return d.totals.where(measure="relative_risk", status="complete", group="")


def admission(d: Dossier) -> dict[str, Figure]:
    return {age: ratio for age in AGES if (ratio := _relative(d).get(outcome="hospital", age=age))}


def direction(d: Dossier) -> int:
    """−1 or 1 when a complete scheme goes with a lower or a higher risk at every age that has an estimate."""
    sides = {ratio.side(1) for ratio in admission(d).values()}
    return sides.pop() if len(sides) == 1 else 0


def heading(d: Dossier) -> Text:
    if not (side := direction(d)):
        return Text("Le risque d’hospitalisation selon le statut vaccinal")
    where = (
        "À âge et à date donnés"
        if len(admission(d)) == len(AGES)
        else french.capital(wording.among_ages(list(admission(d)), AGES))
    )
    return Text(f"{where}, les vaccinés sont {'moins' if side < 0 else 'plus'} souvent hospitalisés")


def admission_risk(d: Dossier) -> Text:
    ratios = admission(d)
    if not ratios:
        return Text("Le risque relatif d’admission des vaccinés ne peut pas être donné.")
    claims = []
    for side, words in ((-1, "plus faible que"), (1, "plus élevé que"), (0, "impossible à distinguer de")):
        if bands := [age for age, ratio in ratios.items() if ratio.side(1) == side]:
            claims.append(f"{words} celui des non-vaccinés {wording.among_ages(bands, AGES)}")
    return Text(
        f"Avec un schéma complet, le risque d’entrer en MCO est {french.join(claims)} : le risque relatif "
        f"{'va' if len({ratio.text() for ratio in ratios.values()}) > 1 else 'est'} "
        f"{wording.spread(ratios.values())}."
    )


def severe_risks(d: Dossier) -> Text:
    critical, death = (_relative(d).get(outcome=outcome, age=AGES[2]) for outcome in ("critical", "death"))
    compared = [
        _relative(d).get(outcome="hospital", age=age, variant="delta").against(alpha)
        for age in AGES
        if (alpha := _relative(d).get(outcome="hospital", age=age, variant="alpha"))
        and _relative(d).get(outcome="hospital", age=age, variant="delta")
    ]
    sides = set(compared) - {0}
    if not sides:
        variants = (
            "Pour l’entrée en MCO, les intervalles obtenus avec Alpha et avec Delta se recouvrent à "
            "chaque âge où les deux sont estimés."
        )
    elif len(sides) == 1:
        bands = french.counted(len(compared) - compared.count(0), "tranche")
        variants = (
            f"Dans {bands} d’âge, le risque relatif d’entrée en MCO est nettement plus "
            f"{'élevé' if 1 in sides else 'faible'} avec Delta qu’avec Alpha."
        )
    else:
        variants = "L’écart entre Alpha et Delta change de sens selon l’âge."
    return wording.sentences(
        say(
            f"Chez les 60-79 ans, le rapport des risques est de {critical.with_interval()} pour "
            f"l’entrée en soins critiques et de {death.with_interval()} pour le décès.",
            critical,
            death,
        ),
        say(variants, compared),
        say(
            "La comparaison des variants est délicate, car ils n’ont pas circulé à la même distance des "
            "injections.",
            d.has_variants,
        ),
    )


def _by_variant(d: Dossier, ax: Axes, figures: Figures) -> None:
    codes = _variants(d)
    for row, age in enumerate(AGES):
        for rank, code in enumerate(codes):
            marks.estimate(
                ax,
                row + 0.28 * (rank - (len(codes) - 1) / 2),
                figures.get(age=age, variant=code),
                _COLOURS[code],
            )
    charts.category_axis(ax, [ages.label(age) for age in AGES], banded=True)


_COLOURS = palette.VARIANT | {"": palette.MUTED}


def _variants(d: Dossier) -> Sequence[str]:
    return MODEL_VARIANTS if d.has_variants else ("",)


def _note(d: Dossier) -> str:
    return (
        f"Intervalles de confiance à 95 %. n.d. : moins de {d.design.min_events} événements, ou "
        "population inconnue."
    )


def relative_risks(d: Dossier) -> Exhibit:
    figures = _relative(d).where(variant=_variants(d))
    chart, axes = charts.canvas(70, 1, 3, sharey=True)
    for ax, (outcome, title) in zip(axes, _PANELS.items(), strict=True):
        panel = figures.where(outcome=outcome)
        _by_variant(d, ax, panel)
        charts.log_axis(ax, marks.bounds(figures))
        ax.set_title(title)
    charts.legend(chart, [(VARIANT_LABELS[code], _COLOURS[code]) for code in _variants(d)], marker="o")
    example = figures.get(outcome="hospital", age=AGES[-1])
    return Exhibit(
        "fig-13",
        "Risque relatif des personnes au schéma complet par rapport aux non-vaccinés",
        chart,
        figures,
        lecture=say(
            f"à 80 ans ou plus, le risque d’entrer en MCO avec un schéma complet vaut {example} fois "
            "celui des non-vaccinés, tous variants confondus.",
            example,
        ),
        note=f"Échelle logarithmique. {_note(d)}",
        champ=d.champ(d.imputed, mainland=True),
    )


def _fatality(d: Dossier) -> Figures:
    return d.totals.where(measure="conditional_risk", outcome="death", status=("unvaccinated", "complete"))


def fatality_findings(d: Dossier) -> Text:
    figures = _fatality(d)
    without, complete = (figures.get(age=AGES[-1], status=status) for status in ("unvaccinated", "complete"))
    pairs = [
        [figures.get(age=age, status=status, variant=code) for code in ("delta", "alpha")]
        for age in AGES
        for status in ("unvaccinated", "complete")
    ]
    sides = [delta.against(alpha) for delta, alpha in pairs if delta and alpha]
    gaps = [
        f"plus {word} avec Delta qu’avec Alpha dans {french.counted(sides.count(side), 'groupe')}"
        for side, word in ((1, "élevée"), (-1, "faible"))
        if side in sides
    ]
    return wording.sentences(
        say(
            f"À 80 ans ou plus, elle est de {without.with_interval()} chez les non-vaccinés et de "
            f"{complete.with_interval()} avec un schéma complet.",
            without,
            complete,
        ),
        say(
            f"À âge et statut donnés, elle est nettement {french.join(gaps)} sur {len(sides)}."
            if gaps
            else "À âge et statut donnés, aucun écart net n’apparaît entre Alpha et Delta.",
            sides,
        ),
    )


def fatality(d: Dossier) -> Exhibit:
    figures = _fatality(d).where(variant=_variants(d))
    chart, axes = charts.canvas(68, 1, 2, sharex=True, sharey=True)
    for ax, status in zip(axes, ("unvaccinated", "complete"), strict=True):
        _by_variant(d, ax, figures.where(status=status))
        ax.set_xlim(0, 1.05 * max([1, *marks.bounds(figures)]))
        charts.value_axis(ax, "x", suffix=" %")
        ax.set_title(STATUS_LABELS[status])
    charts.legend(chart, [(VARIANT_LABELS[code], _COLOURS[code]) for code in _variants(d)], marker="o")
    example = figures.get(age=AGES[2], status="unvaccinated")
    return Exhibit(
        "fig-14",
        "Probabilité de décéder à l’hôpital après une entrée en MCO",
        chart,
        figures,
        lecture=say(
            f"un patient non vacciné de 60 à 79 ans a une probabilité de décès de {example}, tous "
            "variants confondus.",
            example,
        ),
        note=_note(d),
        champ=d.champ(d.imputed, mainland=True),
    )


def _weekly(d: Dossier, group: str = "") -> Figures:
    return d.curves.where(measure="relative_risk", outcome="hospital", group=group)


def weekly_findings(d: Dossier) -> Text:
    third, fourth = (highest(_weekly(d), wave) for wave in d.edition.waves.values())
    # The reference week is the one without an interval of its own.
    if not (third and fourth) or not any(peak.low == peak.high for peak in (third, fourth)):
        return Text("")
    lower, (name, other) = (
        (fourth, ("quatrième", "troisième"))
        if third.low == third.high
        else (third, ("troisième", "quatrième"))
    )
    crude = _weekly(d, UNADJUSTED).get(date=lower.day)
    return wording.sentences(
        say("Les pics sont ceux des semaines observées.", d.edition.truncated),
        f"À âge et statut vaccinal donnés, le risque d’admission au pic de la {name} vague vaut "
        f"{lower.with_interval()} fois celui du pic de la {other}.",
        say(
            "Sans tenir compte de la vaccination, le rapport entre ces deux semaines est de "
            f"{crude.with_interval()}.",
            crude,
        ),
    )


def weekly_risk(d: Dossier) -> Exhibit:
    chart, (ax,) = charts.canvas(52)
    adjusted, crude = _weekly(d), _weekly(d, UNADJUSTED)
    marks.lines(
        ax,
        [
            marks.Curve("À vaccination égale", palette.ACCENT, adjusted.series()),
            marks.Curve("À âge égal seulement", palette.SERIES[1], crude.series()),
        ],
    )
    mark_waves(d, ax, d.edition.both)
    charts.value_axis(ax)
    charts.unit(ax, "Risque de la semaine, rapporté à celui de la semaine de référence")
    example = highest(adjusted, d.edition.waves["wave4"])
    return Exhibit(
        "fig-12",
        "Risque hebdomadaire d’entrée en MCO, à âge et statut vaccinal donnés",
        chart,
        adjusted + crude,
        lecture=say(
            f"dans la semaine qui s’achève le {french.day(example.day) if example else ''}, une "
            f"personne d’âge et de statut donnés court {example} fois le risque de la semaine de "
            "référence.",
            example,
        ),
        note="La semaine de référence est celle où le risque à vaccination égale est le plus élevé. Les "
        "bandes sont les intervalles de confiance à 95 %.",
        champ=d.champ("statut vaccinal imputé lorsqu’il manque", mainland=True),
    )


def averted_in(d: Dossier, wave: str, age: str = "") -> Figure:
    """Rounded to what its interval can bear."""
    figure = d.stays.get(measure="averted", period=wave, age=age)
    if not figure.high > figure.low:
        return figure
    digits = min(0, 1 - floor(log10(figure.high - figure.low)))
    return replace(
        figure, **{name: round(getattr(figure, name), digits) for name in ("value", "low", "high")}
    )


def averted_findings(d: Dossier) -> Text:
    parts: list[str] = []
    for wave, label in WAVE_LABELS.items():
        gain, seen = averted_in(d, wave), d.count(wave, group="mainland")
        when = f"En {french.lower(label)}"
        if gain.side() > 0:
            observed = f", pour {seen} observées" * bool(seen)
            parts.append(
                f"Elle en aurait évité {gain.with_interval()} en quatrième vague{observed}."
                if parts and averted_in(d, "wave3").side() > 0
                else f"{when}, la vaccination aurait évité {gain.with_interval()} admissions en France "
                f"métropolitaine{observed}."
            )
        elif gain.side() < 0:
            parts.append(
                f"{when}, les vaccinés ont été admis plus souvent qu’ils ne l’auraient été au risque "
                f"des non-vaccinés : le solde est de {gain.with_interval()} admissions."
            )
        elif gain:
            parts.append(
                f"{when}, le nombre d’admissions évitées, {gain.with_interval()}, ne se distingue "
                "pas de zéro."
            )
    return wording.sentences(*parts)


def averted(d: Dossier) -> Exhibit:
    rows = []
    for age in (*AGES, ""):
        cells: list[Cell | Figure | str] = []
        for wave in WAVES:
            cells += [d.count(wave, age=age, group="mainland"), Cell(averted_in(d, wave, age), interval=True)]
        rows.append(Row(ages.label(age), cells, "" if age else "total"))
    table = Table(
        "Âge", [(wave, head) for wave in WAVE_LABELS.values() for head in ("Observées", "Évitées")], rows, 16
    )
    example = averted_in(d, "wave4", AGES[2])
    return Exhibit(
        "tbl-averted",
        "Admissions observées, et admissions évitées par l’effet direct du vaccin",
        table,
        Figures.of(table.figures()),
        lecture=say(
            "si les vaccinés de 60 à 79 ans avaient couru le risque des non-vaccinés, la quatrième "
            f"vague aurait compté {example.size()} "
            f"admissions de {'plus' if example.value >= 0 else 'moins'} à cet âge.",
            example,
        ),
        note="Schémas partiels et complets réunis. Intervalles de confiance à 95 % entre crochets ; les "
        "arrondis peuvent écarter le total de la somme des lignes.",
        champ=d.champ("statut vaccinal imputé lorsqu’il manque", mainland=True),
    )
