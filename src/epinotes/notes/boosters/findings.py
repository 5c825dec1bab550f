"""What the figures show, in sentences that hold whichever way they come out.

A direction is stated only when the ratio's own interval excludes 1. Headings rest on one outcome, ward
admission, chosen in advance: the best of several would always find something.
"""

from epinotes.domain import ages
from epinotes.domain.results import WITHHELD
from epinotes.exhibits import french, wording
from epinotes.exhibits.french import Text
from epinotes.notes.boosters.context import Boosters, named
from epinotes.notes.vocabulary import OUTCOMES
from epinotes.studies.boosters.design import CONTRASTS

STEPS = tuple(CONTRASTS)
FIRST, OLD_FIRST, SECOND, OLD_SECOND = STEPS

LOWER, HIGHER = -1, 1
_ENGLISH = {
    FIRST: "a first booster under three months old",
    OLD_FIRST: "a first booster over six months old",
    SECOND: "a second booster under three months old",
    OLD_SECOND: "a second booster over three months old",
    "complete_6m_plus": "a primary course over six months old",
}


def reached(b: Boosters, status: str) -> bool:
    """Whether this step can be compared with the one before."""
    return {status, CONTRASTS[status]} <= set(b.edition.statuses)


def _where(b: Boosters, status: str, side: int, outcome: str = "ward", group: str = "") -> tuple[str, ...]:
    """The ages at which the risk is established as lower, or higher, than at the step before."""
    ratios = {age: b.ratio(outcome, age, status, CONTRASTS[status], group) for age in b.edition.ages}
    return tuple(age for age, ratio in ratios.items() if ratio.side(1) == side)


def _withheld(b: Boosters, status: str, group: str = "") -> bool:
    """Whether secrecy leaves no ratio of ward admissions. As cover, it may take those of many events."""
    ratios = [b.ratio("ward", age, status, CONTRASTS[status], group) for age in b.edition.ages]
    return not any(ratios) and any(ratio.flag == WITHHELD for ratio in ratios)


def _among(bands: tuple[str, ...]) -> Text:
    return wording.among_ages(bands, ())


def change(b: Boosters, status: str, group: str = "") -> Text:
    """`Par rapport à …, … s’accompagne d’un risque plus faible de décès`, for every outcome."""
    if not reached(b, status):
        return Text("")
    before, every = CONTRASTS[status], b.edition.ages
    clauses, settled = [], 0
    for side, word in ((LOWER, "plus faible"), (HIGHER, "plus élevé")):
        by_ages: dict[tuple[str, ...], list[str]] = {}
        for outcome in b.outcomes:
            if bands := _where(b, status, side, outcome, group):
                by_ages.setdefault(bands, []).append(OUTCOMES[outcome].risk)
                settled += len(bands)
        runs = [
            (" " if bands == every else f", {_among(bands)}, ") + french.join(risks)
            for bands, risks in sorted(by_ages.items(), key=lambda item: -len(item[0]))
        ]
        if runs:
            clauses.append(f"d’un risque {word}{runs[0]}" + "".join(f", ainsi que{run}" for run in runs[1:]))
    own = status in (OLD_FIRST, OLD_SECOND)
    start = f"Par rapport à {'ses trois premiers mois' if own else named(before)}, {named(status)}"
    if clauses:
        rest = " Les autres écarts ne sont pas établis." * (settled < len(every) * len(b.outcomes))
        return Text(f"{start} s’accompagne {' ; mais aussi '.join(clauses)}.{rest}")
    if any(b.ratio(outcome, age, status, before, group) for outcome in b.outcomes for age in every):
        return Text(f"{start} ne s’accompagne d’aucun écart de risque établi.")
    why = (
        "Le secret statistique empêche de"
        if _withheld(b, status, group)
        else "Les événements sont trop rares pour"
    )
    return Text(f"{why} comparer {named(status)} à {named(before)}.")


def _factors(b: Boosters, status: str, outcome: str, group: str = "") -> str:
    """`par 0,29 [0,25 ; 0,34] chez les 60-79 ans et par …`."""
    ratios = {age: b.ratio(outcome, age, status, CONTRASTS[status], group) for age in b.edition.ages}
    return french.join(
        f"par {ratio.with_interval()} {_among((age,))}" for age, ratio in ratios.items() if ratio
    )


def size(b: Boosters, status: str) -> Text:
    """The ratios behind `change` for the gravest outcome, as the key points give the ward's."""
    outcome = b.outcomes[-1]
    factors = _factors(b, status, outcome) if reached(b, status) else ""
    return Text(f"Le risque {OUTCOMES[outcome].risk} est multiplié {factors}." * bool(factors))


def _verdict(b: Boosters, status: str, group: str = "") -> str:
    """What a booster does to ward admissions."""
    subject = "premier rappel" if status == FIRST else "second rappel"
    lower, higher = (_where(b, status, side, group=group) for side in (LOWER, HIGHER))
    if not lower and not higher:
        known = "ne peut pas être publié" if _withheld(b, status, group) else "n’est pas établi"
        return f"l’effet du {subject} sur l’hospitalisation {known}"
    parts = [
        f"{word} d’hospitalisations" + f" {_among(bands)}" * (bands != b.edition.ages)
        for word, bands in (("moins", lower), ("plus", higher))
        if bands
    ]
    return f"le {subject} s’accompagne de {french.join(parts, 'mais de')}"


def heading(b: Boosters, status: str) -> Text:
    """A booster's effect on ward admissions, then whether it is seen to fade."""
    text, protected = _verdict(b, status), _where(b, status, LOWER)
    fading = tuple(age for age in _where(b, aged(status), HIGHER) if age in protected)
    if fading and not _where(b, status, HIGHER):
        text += ", mais sa protection s’érode" + f" {_among(fading)}" * (fading != protected)
    return Text(text)


def aged(status: str) -> str:
    """The same booster, months later."""
    return OLD_FIRST if status == FIRST else OLD_SECOND


def latest(b: Boosters) -> str:
    """The most recent booster that the data has reached."""
    return SECOND if reached(b, SECOND) else FIRST


def headline(b: Boosters) -> Text:
    text = heading(b, latest(b))
    return french.capital(text if "chez" in text else f"{_among((b.age,))}, {text}")


def coverage_heading(b: Boosters) -> Text:
    second = latest(b) == SECOND
    shares = [b.shares.get(age=age, status="booster2" if second else "booster") for age in b.edition.ages]
    parts = [f"{share} des {french.lower(ages.label(share.key['age']))}" for share in shares if share]
    if not parts:
        return Text("Où en est la campagne de rappel")
    return Text(f"Parmi les vaccinés, {french.join(parts)} ont reçu un {'second ' * second}rappel")


def coverage(b: Boosters) -> Text:
    """Old first boosters, recent second ones, and earlier infections."""

    def listed(**keys: str) -> str:
        shares = [b.shares.get(age=age, **keys) for age in b.edition.ages]
        return french.join(f"{share} {_among((share.key['age'],))}" for share in shares if share)

    old, recent, never = listed(status=OLD_FIRST), listed(status=SECOND), listed(group="no_infection")
    return wording.sentences(
        f"La part de celles dont l’unique rappel a six mois ou plus est de {old}." * bool(old),
        f"Celles qui ont un second rappel de moins de trois mois sont {recent}." * bool(recent),
        f"La part sans infection antérieure connue est de {never}." * bool(never),
    )


def above_reference(b: Boosters) -> bool:
    """Whether some booster shows more infections than a reference that has none."""
    boosted = [status for status in b.compared if status.startswith("booster")]
    ratios = [b.ratio(b.outcomes[0], age, status) for age in b.edition.ages for status in boosted]
    return b.design.reference.startswith("complete") and any(ratio.side(1) == HIGHER for ratio in ratios)


def second_heading(b: Boosters) -> Text:
    return Text(f"Face à un premier rappel ancien, {_verdict(b, SECOND)}")


def by_infection(b: Boosters) -> Text:
    """The latest booster without, then with, an earlier infection."""
    never, infected = (_verdict(b, latest(b), group) for group in ("no_infection", "infection"))
    if never == infected:
        return Text(f"Avec ou sans infection antérieure connue, {never}.")
    return Text(f"Sans infection antérieure connue, {never}. Après une infection, {infected}.")


def infection_heading(b: Boosters) -> Text:
    never, infected = (_verdict(b, latest(b), group) for group in ("no_infection", "infection"))
    start = "Avec ou sans" if never == infected else "Sans"
    return Text(f"{start} infection antérieure connue, {never}")


def within(b: Boosters, group: str) -> Text:
    """The latest booster's effect on ward admissions in one population, then its course."""
    status, older = latest(b), aged(latest(b))
    if _withheld(b, status, group):
        return Text(
            "L’effet du dernier rappel sur l’hospitalisation y est couvert par le secret statistique."
        )
    if not (factors := _factors(b, status, "ward", group)):
        return Text("Les hospitalisations y sont trop rares pour mesurer l’effet du dernier rappel.")
    course = ""
    if reached(b, older):
        moves = [
            f"{verb} ensuite" + f" {_among(bands)}" * (bands != b.edition.ages)
            for verb, side in (("augmente", HIGHER), ("diminue", LOWER))
            if (bands := _where(b, older, side, group=group))
        ]
        course = (
            f"Il {french.join(moves, 'mais')}." if moves else "Son évolution ultérieure n’est pas établie."
        )
    return wording.sentences(f"Le risque d’hospitalisation y est multiplié {factors}.", course)


def comparison(b: Boosters) -> Text:
    """What `within` compares."""
    return Text(f"{named(latest(b))} à {named(CONTRASTS[latest(b)])}")


def key_points(b: Boosters) -> Text:
    openings = {
        FIRST: "Avec un premier rappel récent plutôt qu’un schéma complet ancien",
        OLD_FIRST: "Six mois après le premier rappel, par rapport à ses trois premiers mois",
        SECOND: "Avec un second rappel récent plutôt qu’un premier rappel ancien",
        OLD_SECOND: "Trois mois après le second rappel, par rapport à ses débuts",
    }
    known = {step: factors for step in STEPS if reached(b, step) and (factors := _factors(b, step, "ward"))}
    points = [
        f"{openings[step]}, {'ce risque' if rank else 'le risque d’hospitalisation'} est multiplié {factors}."
        for rank, (step, factors) in enumerate(known.items())
    ]
    if not points and any(_withheld(b, step) for step in STEPS):
        points.append("L’effet des rappels sur l’hospitalisation est couvert par le secret statistique.")
    elif not points:
        points.append("Les hospitalisations sont trop rares pour mesurer l’effet des rappels.")
    if len(b.edition.populations) > 1:
        points.append(by_infection(b))
    return wording.bullets(points)


def english(b: Boosters) -> Text:
    start, end = map(french.english_day, b.edition.span)
    parts = [
        "All figures come from simulated data." * b.simulated,
        f"This note compares vaccinated people aged {b.age} under Omicron, from {start} to {end}.",
    ]
    for status in (latest(b), aged(latest(b))):
        ratios = {age: b.ratio("ward", age, status, CONTRASTS[status]) for age in b.edition.ages}
        if known := [f"{french.english(r.with_interval())} at ages {age}" for age, r in ratios.items() if r]:
            before = _ENGLISH[CONTRASTS[status]] if status == latest(b) else "a more recent one"
            parts.append(
                f"With {_ENGLISH[status]}, against {before}, the relative risk "
                f"of ward admission was {french.join(known, 'and')}."
            )
    return wording.sentences(*parts)
