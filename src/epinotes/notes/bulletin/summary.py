"""The headline, the key points and the English summary."""

from epinotes.domain import variants
from epinotes.domain.results import WITHHELD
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
    WITHHELD: "changed by an amount that is withheld for confidentiality",
}
_ENGLISH_STATUSES = {
    "dose1_effective": "a first dose",
    "complete": "a complete scheme",
    "complete_0_3m": "a complete scheme under three months old",
    "complete_3_6m": "a complete scheme three to six months old",
    "booster": "a booster",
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
    tested = b.who if edition.ages and b.design.min_age else "personnes"
    shares = statuses.unvaccinated_shares(b)
    points = {
        "À l’hôpital": f"{french.capital(b.week_span)}, parmi les {tested} testées positives, "
        f"on compte {events}.",
        "Variant": dynamics.omicron_shares(b),
        "Motif": motives.last_week(b),
        "Protection vaccinale": wording.sentences(
            *(findings.protection(b, variant, "ward") for variant in reversed(_estimated(b)))
        ),
        "Statut vaccinal": wording.sentences(
            shares, statuses.rates_at_equal_age(b) or (shares and statuses.CRUDE)
        ),
        "Séjours": stays.medians(b, "hospital") if edition.stays else "",
    }
    return wording.bullets(f"**{topic}.** {text}" for topic, text in points.items() if text)


def _estimated(b: Bulletin) -> tuple[str, ...]:
    return b.edition.variants if findings.has_protection(b) else ()


def english(b: Bulletin) -> Text:
    change = b.week.one(measure="change", outcome="ward", scope="pcr")
    parts = [
        "All figures come from simulated data." * b.simulated,
        f"In the week to {french.english_day(b.edition.end)}, ward admissions with a positive PCR test "
        + _ENGLISH_TRENDS[dynamics.trend(b, "ward")]
        + (f" ({french.english(change.text(signed=True))} on the week before)." if change else "."),
    ]
    if omicron := b.week.get(measure="share", outcome="positive", scope="pcr", variant="omicron"):
        parts.append(f"Omicron made up {french.english(omicron.text())} of positive tests.")
    for variant in reversed(_estimated(b)):
        status = findings.leading_status(b, variant)
        if known := sorted(filter(None, findings.by_age(b, variant, status).values()), key=lambda f: f.value):
            bounds = " to ".join(dict.fromkeys(french.english(f.text()) for f in (known[0], known[-1])))
            caution = "" if all(f.side() > 0 for f in known) else "; not every estimate is clearly above zero"
            every = b.edition.ages
            bands = [age for age in every if age in {f.key["age"] for f in known}]
            where = (
                "across age groups"
                if len(bands) == len(every) > 1
                else f"at ages {french.join(bands, 'and')}"
            )
            parts.append(
                f"With {_ENGLISH_STATUSES[status]}, protection against ward admission with "
                f"{variants.LABELS[variant]} is put at {bounds} {where}{caution}."
            )
    return wording.sentences(*parts)
