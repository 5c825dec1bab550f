"""Clauses that follow the estimates. A claim is made only where an interval allows it."""

from collections.abc import Iterable, Mapping

from epinotes.domain.results import WITHHELD
from epinotes.exhibits import french, wording
from epinotes.exhibits.figures import Figure
from epinotes.exhibits.french import Text
from epinotes.notes.dossier90.context import AGAINST, Dossier
from epinotes.notes.vocabulary import OUTCOMES
from epinotes.studies.dossier90.design import COMPLETE

AGED = dict(
    zip(COMPLETE, ("les trois premiers mois", "de trois à six mois", "au-delà de six mois"), strict=True)
)


def _absent(figure: Figure) -> str:
    return "est couverte par le secret statistique" if figure.flag == WITHHELD else "ne peut pas être estimée"


def effect(figure: Figure) -> str:
    """A clause on one effectiveness."""
    against = AGAINST[figure.key["outcome"]]
    if not figure:
        return f"l’efficacité {against} {_absent(figure)}"
    if figure.side() > 0:
        return f"l’efficacité {against} est de {figure.with_interval()}"
    if figure.side() < 0:
        risk = OUTCOMES[figure.key["outcome"]].risk
        return f"le risque {risk} dépasse celui des non-vaccinés (efficacité de {figure.with_interval()})"
    return f"aucune efficacité n’est mise en évidence {against} ({figure.with_interval()})"


def effects(*figures: Figure) -> str:
    """Several outcomes of one status, without repeating what they have in common."""
    listed = [f"de {each.with_interval()} {AGAINST[each.key['outcome']]}" for each in figures]
    if all(each.side() > 0 for each in figures):
        return f"l’efficacité est {french.join(listed)}"
    if len(figures) > 1 and all(each and not each.side() for each in figures):
        return f"aucune efficacité n’est mise en évidence : l’estimation est {french.join(listed)}"
    if not any(figures) and len({each.flag for each in figures}) == 1:
        return f"l’efficacité {_absent(figures[0])}"
    text = " ; ".join(map(effect, figures))
    return text.replace("; l’efficacité ", "; celle ") if text.startswith("l’efficacité") else text


def verdict(d: Dossier, outcome: str, period: str = "full") -> Text:
    """A heading on a complete scheme."""
    figure, risk = d.effect(outcome, "complete", period), OUTCOMES[outcome].risk
    if not figure:
        return Text(f"l’efficacité {AGAINST[outcome]} {_absent(figure)}")
    return Text(
        {
            1: f"un schéma vaccinal complet réduit de {figure} le risque {risk}",
            0: f"aucune efficacité du vaccin n’est mise en évidence {AGAINST[outcome]}",
            -1: f"le risque {risk} est plus élevé chez les vaccinés",
        }[figure.side()]
    )


def varies(figures: Iterable[Figure], across: str) -> str:
    text = wording.spread(figures, across=across)
    return f"{'va' if text.endswith(across) else 'est'} {text}"


def furthest_apart(figures: Mapping[str, Figure]) -> str:
    """The two groups whose intervals lie furthest apart, if any two are disjoint."""
    known = {name: figure for name, figure in figures.items() if figure}
    best = max(known, key=lambda name: known[name].low, default="")
    worst = min(known, key=lambda name: known[name].high, default="")
    if not known or known[best].against(known[worst]) < 1:
        return ""
    return f"est plus faible {worst} ({known[worst]}) que {best} ({known[best]})"


def contrast(figures: Mapping[str, Figure], subject: str, across: str) -> str:
    if sum(map(bool, figures.values())) < 2:
        return ""
    return f"{subject} {furthest_apart(figures) or varies(figures.values(), across) + ', sans écart établi'}."


def by_band(d: Dossier, outcome: str, status: str, period: str = "full") -> dict[str, Figure]:
    return {f"chez {wording.people(b)}": d.effect(outcome, status, period, age=b) for b in d.edition.bands}


def ends(d: Dossier, outcome: str, **keys: str) -> tuple[Figure, Figure]:
    """The youngest schemes, and the oldest that differ from them, or else the oldest with an estimate."""
    first, *later = (d.effect(outcome, status, **keys) for status in COMPLETE)
    known = list(filter(None, reversed(later)))
    return first, next((each for each in known if each.against(first)), known[0] if known else later[-1])


def wanes(d: Dossier, outcome: str, **keys: str) -> bool:
    first, last = ends(d, outcome, **keys)
    return first.side() > 0 and last.against(first) < 0
