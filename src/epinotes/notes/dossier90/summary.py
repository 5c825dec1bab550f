"""The headline, the summaries and the conclusion."""

from epinotes.domain import ages
from epinotes.exhibits import french, wording
from epinotes.exhibits.french import Text
from epinotes.exhibits.wording import sentences
from epinotes.notes.dossier90.clauses import AGED, by_band, effects, ends, furthest_apart, verdict, wanes
from epinotes.notes.dossier90.context import AGAINST, Dossier
from epinotes.notes.dossier90.findings import booster, booster_helps, waning
from epinotes.studies.dossier90.design import COMPLETE, SEVERE


def headline(d: Dossier) -> Text:
    outcome = "hospital" if d.effect("hospital", "complete") else "symptomatic"
    return Text(f"Chez {wording.people(d.age)}, {verdict(d, outcome)}")


def key_points(d: Dossier) -> Text:
    outcomes = ("symptomatic", "hospital") if d.whole else ("symptomatic",)
    complete = effects(*(d.effect(outcome, "complete") for outcome in outcomes))
    severe = [d.effect(outcome, "complete") for outcome in SEVERE[1:]]
    early = [d.effect(outcome, "complete", "wave3") for outcome in outcomes]
    two_periods = len(set(d.edition.periods.values())) > 1 and all(early)
    by_age = furthest_apart(by_band(d, outcomes[-1], COMPLETE[-1]))
    return wording.bullets(
        [
            sentences(
                f"**Schéma complet.** Sur l’ensemble de la période, {complete}.",
                f"{french.capital(d.months('wave3'))}, ces estimations étaient de "
                f"{french.join(map(str, early))}."
                if two_periods
                else "",
            ),
            f"**Formes les plus graves.** Pour ce même schéma, {effects(*severe)}." * d.whole,
            sentences("**Durée.**", *(waning(d, outcome) for outcome in outcomes)),
            f"**Âge.** Au-delà de six mois, l’estimation {AGAINST[outcomes[-1]]} {by_age}." * bool(by_age),
            f"**Rappel.** {booster(d).replace('Avec un rappel', 'Après cette dose')}",
        ]
    )


def conclusion(d: Dossier) -> Text:
    boosted = booster_helps(d)
    last, mild_last = ends(d, "hospital")[1], ends(d, "symptomatic")[1]
    holds = last.key["status"] == mild_last.key["status"] and last.side() > 0 and last.against(mild_last) > 0
    return sentences(
        f"{french.capital(d.months())}, chez {wording.people(d.age)}, {verdict(d, 'hospital')}.",
        "La protection contre les formes symptomatiques s’érode à mesure que la dose finale s’éloigne."
        * wanes(d, "symptomatic"),
        "Un rappel la relève, au moins dans les semaines qui suivent."
        * (boosted and wanes(d, "symptomatic")),
        f"{french.capital(AGED[last.key['status']])}, un schéma complet protège mieux de l’hospitalisation "
        f"({last}) que de la maladie elle-même ({mild_last})."
        if holds and wanes(d, "symptomatic")
        else "",
    )


def english(d: Dossier) -> Text:
    def clause(outcome: str, name: str) -> str:
        figure = d.effect(outcome, "complete")
        if not figure:
            return f"No estimate can be given against {name}."
        value = french.english(figure.with_interval())
        if figure.side() > 0:
            subject = "A complete primary course" if outcome == "symptomatic" else "The course"
            return f"{subject} was {value} effective against {name}."
        return f"No protection against {name} was found ({value})."

    start, end = map(french.english_day, d.edition.periods["full"])
    first, last = (french.english(each.text()) for each in ends(d, "symptomatic"))
    boosted = d.effect("symptomatic", "booster")
    return sentences(
        f"A test-negative study of Covid-19 vaccines among people aged {ages.bounds(d.age)[0]} or over "
        "in France,",
        f"{start} to {end}," + (" on simulated" if d.simulated else " on"),
        "linked registers, with Cox models for severe outcomes."
        if d.whole
        else "aggregated counts of tests.",
        clause("symptomatic", "symptomatic infection"),
        clause("hospital", "hospital admission") * d.whole,
        f"Effectiveness against symptomatic infection fell from {first} to {last} with time since "
        "vaccination." * wanes(d, "symptomatic"),
        f"After a booster it was {french.english(boosted.text())} against symptomatic infection."
        * (boosted.side() > 0),
    )
