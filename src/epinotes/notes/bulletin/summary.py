"""The headline, the key points and the English summary."""

from epinotes.domain import variants
from epinotes.exhibits import french, wording
from epinotes.exhibits.french import Text
from epinotes.notes.bulletin import dynamics, findings, motives, statuses, stays
from epinotes.notes.bulletin.context import Bulletin

_ENGLISH_TRENDS = {
    "rising": "rose",
    "falling": "fell",
    "stable": "were stable",
    "unclear": "showed no clear trend",
    "unknown": "were too few to show a trend",
}


def headline(b: Bulletin) -> Text:
    """Ward admissions over the last week, and Omicron once it makes most of the positive tests."""
    text = f"Les entrées à l’hôpital avec le Covid-19 {dynamics.state(b, 'ward')}"
    if (
        omicron := b.week.get(measure="share", outcome="positive", scope="pcr", variant="omicron")
    ).value > 50:
        text += f" ; Omicron représente {omicron} des tests positifs"
    return Text(f"{b.place} : {french.lower(text)}" if b.design.region else text)


def key_points(b: Bulletin) -> Text:
    edition = b.edition
    events = french.join(dynamics.last_week(b, outcome) for outcome in edition.hospital_outcomes)
    points = [
        f"{french.capital(b.week_span)}, on compte {events} parmi les {b.who} testées positives.",
        dynamics.omicron_shares(b),
    ]
    if edition.has_motive:
        points.append(motives.last_week(b))
    if findings.has_protection(b):
        points += [findings.protection(b, variant, "ward", "death") for variant in reversed(edition.variants)]
    points.append(wording.sentences(statuses.unvaccinated_shares(b), statuses.rates_at_equal_age(b)))
    if edition.stays:
        points.append(stays.medians(b, "hospital"))
    return wording.bullets(points)


def english(b: Bulletin) -> Text:
    end, change = b.edition.end, b.week.one(measure="change", outcome="ward", scope="pcr")
    parts = [
        "All figures come from simulated data." * b.simulated,
        f"In the week to {french.english_day(end)}, ward admissions with a positive PCR test {_ENGLISH_TRENDS[dynamics.trend(b, 'ward')]}"
        + (f" ({french.english(change.text(signed=True))} on the week before)." if change else "."),
    ]
    if omicron := b.week.get(measure="share", outcome="positive", scope="pcr", variant="omicron"):
        parts.append(f"Omicron made up {french.english(omicron.text())} of positive tests.")
    for variant in b.edition.variants if findings.has_protection(b) else ():
        status = findings.leading_status(b, variant)
        cells = b.figures.where(
            measure="protection", variant=variant, outcome="ward", scope="pcr", status=status, group=""
        )
        if known := sorted(cells.known(), key=lambda figure: figure.value):
            dose = {"booster": "a booster", "dose1_effective": "a first dose"}.get(
                status, "a complete scheme"
            )
            bounds = " to ".join(
                dict.fromkeys(french.english(figure.text()) for figure in (known[0], known[-1]))
            )
            caution = (
                ""
                if all(figure.side() > 0 for figure in known)
                else "; not every estimate is clearly above zero"
            )
            parts.append(
                f"Estimated protection from {dose} against ward admission with {variants.LABELS[variant]} was {bounds}, depending on age{caution}."
            )
    return wording.sentences(*parts)
