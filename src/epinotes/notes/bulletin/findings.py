"""What the risk model shows, in sentences that hold whichever way it comes out."""

from collections.abc import Mapping

from epinotes.domain import variants
from epinotes.domain.results import WITHHELD
from epinotes.exhibits import french, wording
from epinotes.exhibits.figures import Figure
from epinotes.exhibits.french import Text
from epinotes.notes.bulletin.context import Bulletin
from epinotes.notes.bulletin.risks import against, shown_statuses
from epinotes.notes.vocabulary import OUTCOMES, STATUS_PHRASES
from epinotes.studies.bulletin.protection import model_period

_HARMS = {
    "symptomatic": "l’infection symptomatique",
    "ward": "l’hospitalisation conventionnelle",
    "critical": "l’entrée en soins critiques",
    "death": "le décès à l’hôpital",
}


def has_risks(b: Bulletin) -> bool:
    return bool(b.figures.where(measure="conditional_risk").known())


def has_protection(b: Bulletin) -> bool:
    shown = b.figures.where(measure="protection", outcome="ward", status=shown_statuses(b), group="")
    return bool(shown.known())


def by_age(
    b: Bulletin, variant: str, status: str, outcome: str = "ward", measure: str = "protection"
) -> dict[str, Figure]:
    figures = b.figures.where(measure=measure, scope="pcr", variant=variant, status=status, outcome=outcome)
    return {age: figures.get(age=age) for age in b.edition.ages}


def leading_status(b: Bulletin, variant: str) -> str:
    """The most advanced status among those estimated at the most ages. Its result plays no part."""
    codes = [status for status in reversed(shown_statuses(b)) if status != "complete_6m_plus"]
    return max(codes, key=lambda status: sum(map(bool, by_age(b, variant, status).values())))


def _opening(b: Bulletin, variant: str) -> str:
    return f"{against(b, variant).strip()}, " if against(b, variant) else ""


def _ages(figures: Mapping[str, Figure], side: int) -> list[str]:
    return [age for age, figure in figures.items() if figure and figure.side() == side]


def heading(b: Bulletin) -> Text:
    variant = b.edition.variants[-1]
    status = leading_status(b, variant)
    figures = by_age(b, variant, status)
    subject = {"booster": "le rappel", "dose1_effective": "une dose"}.get(status, "un schéma complet")
    if _ages(figures, -1):
        return Text("À certains âges, les vaccinés sont plus souvent hospitalisés que les non-vaccinés")
    if lower := _ages(figures, 1):
        text = f"{subject} protège de l’hospitalisation {wording.among_ages(lower, b.edition.ages)}"
    else:
        text = (
            f"rien n’établit {'qu’' if subject[0] == 'u' else 'que '}{subject} protège de l’hospitalisation"
        )
    return french.capital(_opening(b, variant) + text)


def protection(b: Bulletin, variant: str, *outcomes: str) -> Text:
    """The range over ages for each outcome, then what the intervals do not allow or contradict."""
    status, every = leading_status(b, variant), b.edition.ages
    shown, doubtful, unknown, withheld, reversed_ = [], [], [], [], []
    # An outcome whose Omicron share is borrowed stays in the tables, under its note, but out of the prose.
    borrowed = b.edition.borrowed if variant == "omicron" else ()
    for outcome in (outcome for outcome in outcomes if b.edition.has(outcome) and outcome not in borrowed):
        figures, harm = by_age(b, variant, status, outcome), f"contre {_HARMS[outcome]}"
        if lower := _ages(figures, 1):
            where = "" if len(lower) == len(every) else f" {wording.among_ages(lower, every)}"
            shown.append(f"{wording.spread((figures[age] for age in lower), across='')} {harm}{where}")
        if unclear := _ages(figures, 0):
            doubtful.append(harm + (f" {wording.among_ages(unclear, every)}" if lower else ""))
        if higher := _ages(figures, -1):
            where = french.capital(wording.among_ages(higher, every))
            reversed_.append(f"{where}, le risque {OUTCOMES[outcome].risk} dépasse celui des non-vaccinés.")
        if any(figures.values()):
            continue
        if any(figure.flag == WITHHELD for figure in figures.values()):
            withheld.append(harm)
        else:
            unknown.append(harm)
    clauses = [
        shown and f"est{', selon l’âge,' * (len(every) > 1)} {french.join(shown)}",
        doubtful and f"n’est pas établie {', ni '.join(doubtful)}",
        unknown and f"ne peut pas être estimée {', ni '.join(unknown)}",
        withheld and f"ne peut pas être publiée {', ni '.join(withheld)}",
    ]
    said = ". Elle ".join(clause for clause in clauses if clause) or "est négative"
    return wording.sentences(
        french.capital(f"{_opening(b, variant)}la protection {STATUS_PHRASES[status]} {said}."), *reversed_
    )


def _contrast(
    b: Bulletin, figures: Mapping[str, Figure], others: Mapping[str, Figure], above: str, below: str
) -> str | None:
    """Where some estimates lie above or below others, their intervals being apart. None if none compare."""
    if not any(figures[age] and others[age] for age in figures):
        return None
    parts = []
    for side, word in ((1, above), (-1, below)):
        if bands := [age for age in figures if figures[age].against(others[age]) == side]:
            parts.append(f"{word} {wording.among_ages(bands, b.edition.ages)}")
    return french.join(parts, "mais")


def waning(b: Bulletin, variant: str) -> Text:
    """Old schemes against recent ones, then boosters against old schemes."""
    recent, old, boosted = (
        by_age(b, variant, status) for status in ("complete_0_3m", "complete_6m_plus", "booster")
    )
    parts = []
    if (aged := _contrast(b, old, recent, "a progressé", "s’est érodée")) is not None:
        parts.append(
            "Six mois après le schéma complet, la protection contre "
            f"{_HARMS['ward']} {aged or 'ne diffère pas nettement de son niveau initial'}."
        )
    if (boost := _contrast(b, boosted, old, "plus forte", "plus faible")) is not None:
        parts.append(
            f"Par rapport à un schéma de six mois ou plus, le rappel donne une protection {boost}."
            if boost
            else "L’apport du rappel, par rapport à un schéma de six mois ou plus, n’est pas établi."
        )
    return wording.sentences(*parts)


def severity(b: Bulletin) -> Text:
    """The risk after a positive test among the unvaccinated: by age, then by variant."""
    risks = {
        variant: by_age(b, variant, "unvaccinated", measure="conditional_risk")
        for variant in b.edition.variants
    }
    ranges = [
        wording.spread(figures.values(), across="")
        + f" avec {variants.LABELS[variant]}" * b.edition.omicron_period
        for variant, figures in risks.items()
        if any(figures.values())
    ]
    if not ranges:
        return Text("")
    level = (
        "Pour une personne non vaccinée testée positive, le risque d’hospitalisation conventionnelle est"
        f"{', selon l’âge,' * (len(b.edition.ages) > 1)} {french.join(ranges)}."
    )
    if (
        len(risks) < 2
        or (gap := _contrast(b, risks["omicron"], risks["delta"], "plus élevé", "plus faible")) is None
    ):
        return Text(level)
    return wording.sentences(
        level, f"Avec Omicron, il est {gap}." if gap else "L’écart entre les variants n’est pas établi."
    )


def short_history(b: Bulletin, variant: str) -> Text:
    """A warning while a variant has been followed for less than three times the longest lag."""
    days = model_period(variant, b.edition, b.design).days
    if variant not in b.edition.variants or days >= 3 * max(b.design.lags.values()):
        return Text("")
    return Text(
        f"Avec {french.counted(days // 7, 'semaine')} de recul seulement, les estimations pour "
        f"{variants.LABELS[variant]} sont fragiles : elles dépendent beaucoup du délai supposé entre le test "
        "et l’hôpital."
    )


def motive_effect(b: Bulletin) -> Text:
    """How far protection moves when only admissions for Covid-19 are kept."""
    gaps = b.figures.where(measure="protection_gap", outcome="ward", status=shown_statuses(b)).known()
    parts = []
    for variant in gaps.values("variant"):
        ordered = sorted(gaps.where(variant=variant), key=lambda gap: gap.value)
        bounds = " à ".join(dict.fromkeys(gap.number(signed=True) for gap in (ordered[0], ordered[-1])))
        parts.append(f"de {bounds} {french.agree(round(ordered[-1].value), 'point')}{against(b, variant)}")
    start = f"Ne retenir que les admissions pour Covid-19 déplace la protection contre {_HARMS['ward']}"
    return Text(f"{start} {french.join(parts)}." if parts else "")


def dispersion(b: Bulletin) -> Text:
    """By how much the model's variances were widened."""
    factors = b.figures.where(measure="dispersion").known()
    size = wording.spread(factors, 1, across="selon le cas")
    return Text(f"Les variances sont ici multipliées par un facteur {size}." if factors else "")
