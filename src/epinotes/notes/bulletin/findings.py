"""What the risk model shows, in sentences that hold whichever way it comes out."""

from collections.abc import Mapping

from epinotes.domain import variants
from epinotes.exhibits import french, wording
from epinotes.exhibits.figures import Figure
from epinotes.exhibits.french import Text
from epinotes.notes.bulletin.context import Bulletin
from epinotes.notes.bulletin.risks import against, shown_statuses
from epinotes.notes.vocabulary import OUTCOMES, STATUS_PHRASES


def has_risks(b: Bulletin) -> bool:
    return bool(b.figures.where(measure="conditional_risk").known())


def has_protection(b: Bulletin) -> bool:
    return bool(b.figures.where(measure="protection", status=shown_statuses(b), group="").known())


def _by_age(b: Bulletin, **keys: str) -> dict[str, Figure]:
    figures = b.figures.where(**({"measure": "protection", "scope": "pcr"} | keys))
    return {age: figures.get(age=age) for age in b.edition.ages}


def leading_status(b: Bulletin, variant: str) -> str:
    """The most advanced status that has an estimate at every age, or else the one that has most."""
    codes = [status for status in reversed(shown_statuses(b)) if status != "complete_6m_plus"]
    return max(
        codes,
        key=lambda status: sum(
            map(bool, _by_age(b, variant=variant, outcome="ward", status=status).values())
        ),
    )


def heading(b: Bulletin) -> Text:
    variant = b.edition.variants[-1]
    status = leading_status(b, variant)
    sides = {
        age: figure.side()
        for age, figure in _by_age(b, variant=variant, outcome="ward", status=status).items()
    }
    subject = {"booster": "le rappel", "dose1_effective": "la première dose"}.get(status, "un schéma complet")
    start = f"{against(b, variant).strip()}, " if against(b, variant) else ""
    if lower := [age for age, side in sides.items() if side > 0]:
        return french.capital(
            f"{start}{subject} réduit le risque d’hospitalisation {wording.among_ages(lower, b.edition.ages)}"
        )
    return french.capital(
        f"{start}les données n’établissent pas que {subject} réduise le risque d’hospitalisation"
    )


def _effect(b: Bulletin, variant: str, outcome: str, status: str) -> str:
    """`le risque de décès est réduit de 88 % à 96 % selon l’âge`, with the ages where that cannot be said."""
    figures, every = _by_age(b, variant=variant, outcome=outcome, status=status), b.edition.ages
    lower, higher = ([age for age, figure in figures.items() if figure.side() == side] for side in (1, -1))
    risk, parts = f"le risque {OUTCOMES[outcome].risk}", []
    if len(lower) == len(every):
        parts.append(f"réduit {wording.spread(figures.values())}")
    elif lower:
        parts.append(
            f"réduit {wording.spread((figures[age] for age in lower), across='')} {wording.among_ages(lower, every)}"
        )
    if higher:
        parts.append(f"accru {wording.among_ages(higher, every)}")
    if parts:
        return f"{risk} est {french.join(parts, 'mais')}"
    return f"{risk} ne diffère pas nettement" if any(figures.values()) else f"{risk} ne peut pas être estimé"


def protection(b: Bulletin, variant: str, *outcomes: str) -> Text:
    status = leading_status(b, variant)
    effects = [_effect(b, variant, outcome, status) for outcome in outcomes if b.edition.has(outcome)]
    start = f"{against(b, variant).strip()}, " if against(b, variant) else ""
    return french.capital(
        f"{start}{STATUS_PHRASES[status]} et par rapport aux non-vaccinés du même âge, {' ; '.join(effects)}."
    )


def _contrast(
    b: Bulletin,
    subject: str,
    figures: Mapping[str, Figure],
    others: Mapping[str, Figure],
    words: tuple[str, str],
    unclear: str,
) -> str:
    """Where one set of estimates lies above or below another, their intervals being apart."""
    if not any(figures[age] and others[age] for age in figures):
        return ""
    parts = []
    for side, word in zip((1, -1), words, strict=True):
        if bands := [age for age in figures if figures[age].against(others[age]) == side]:
            parts.append(f"{word} {wording.among_ages(bands, b.edition.ages)}")
    return f"{subject} {french.join(parts, 'mais')}." if parts else unclear


def waning(b: Bulletin, variant: str) -> Text:
    """Old schemes against recent ones, then boosters against old schemes."""
    recent, old, boosted = (
        _by_age(b, variant=variant, outcome="ward", status=status)
        for status in ("complete_0_3m", "complete_6m_plus", "booster")
    )
    return wording.sentences(
        _contrast(
            b,
            "Six mois après le schéma complet, la protection contre l’hospitalisation conventionnelle est, comparée à celle des trois premiers mois,",
            old,
            recent,
            ("plus forte", "plus faible"),
            "Les intervalles ne permettent pas de dire si la protection contre l’hospitalisation conventionnelle change avec l’ancienneté du schéma.",
        ),
        _contrast(
            b,
            "Par rapport à un schéma de six mois ou plus, le rappel s’accompagne d’une protection",
            boosted,
            old,
            ("plus forte", "plus faible"),
            "L’apport du rappel par rapport à un schéma de six mois ou plus n’est pas établi.",
        ),
    )


def severity(b: Bulletin) -> Text:
    """The risk after a positive test among the unvaccinated: by age, then by variant."""
    risks = {
        variant: _by_age(
            b, measure="conditional_risk", variant=variant, outcome="ward", status="unvaccinated"
        )
        for variant in b.edition.variants
    }
    ranges = [
        wording.spread(figures.values())
        + (f" avec {variants.LABELS[variant]}" if b.edition.omicron_period else "")
        for variant, figures in risks.items()
        if any(figures.values())
    ]
    if not ranges:
        return Text("")
    level = f"Pour une personne non vaccinée testée positive, le risque d’hospitalisation conventionnelle est {french.join(ranges)}."
    if len(risks) < 2:
        return Text(level)
    words, unclear = ("plus élevé", "plus faible"), "L’écart entre les deux variants n’est pas établi."
    return wording.sentences(
        level, _contrast(b, "Avec Omicron, il est", risks["omicron"], risks["delta"], words, unclear)
    )


def motive_effect(b: Bulletin) -> Text:
    """How far protection moves when only admissions for Covid-19 are kept."""
    gaps = b.figures.where(measure="protection_gap", outcome="ward", status=shown_statuses(b)).known()
    parts = []
    for variant in gaps.values("variant"):
        low, *_, high = sorted(list(gaps.where(variant=variant)) * 2, key=lambda gap: gap.value)
        bounds = " à ".join(dict.fromkeys(gap.number(signed=True) for gap in (low, high)))
        parts.append(f"de {bounds} {french.agree(abs(round(high.value)), 'point')}{against(b, variant)}")
    start = "Ne retenir que les admissions pour Covid-19 déplace la protection contre l’hospitalisation conventionnelle"
    return Text(f"{start} {french.join(parts)}." if parts else "")
