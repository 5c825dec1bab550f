"""What every section of the note reads: the published figures and the words for its field."""

from epinotes.domain import ages
from epinotes.exhibits import french
from epinotes.exhibits.figures import Figure
from epinotes.exhibits.french import Text
from epinotes.notes.note import Note
from epinotes.notes.vocabulary import STATUS_PHRASES, registers_source
from epinotes.studies import boosters

POPULATIONS = {
    "": "",
    "no_infection": "sans infection antérieure connue",
    "infection": "avec une infection antérieure connue",
    "infection_not_omicron": "déjà infectées, mais pas par Omicron",
}
"""After « les personnes »."""


def named(status: str) -> Text:
    """`un second rappel de moins de trois mois`."""
    return Text(STATUS_PHRASES[status].removeprefix("avec "))


class Boosters:
    """Runs the study and keeps only what may be published."""

    def __init__(self, note: Note[boosters.Design]) -> None:
        study = boosters.run(note.data, note.design)
        self.design, self.edition = note.design, study.edition
        self.figures = note.publish(
            study.results,
            source=registers_source(note.data),
            end=self.edition.span.end,
            min_events=self.design.min_events,
        )
        self.simulated = note.simulated
        self.shares = self.figures.where(measure="share", outcome="population")
        self.risks = self.figures.where(measure="relative_risk", variant="omicron")
        self.age = ages.band(ages.bounds(self.edition.ages[0])[0])
        self.who = Text(f"personnes de {ages.label(self.age)}")
        self.reference = named(self.design.reference)
        self.compared = [status for status in self.edition.statuses if status != self.design.reference]
        # A positive test depends most on who gets tested: it is shown only for want of symptoms.
        shown = set(self.edition.outcomes) - (
            {"positive"} if "symptomatic" in self.edition.outcomes else set()
        )
        self.outcomes = [outcome for outcome in self.edition.outcomes if outcome in shown]

    def ratio(self, outcome: str, age: str, status: str, against: str = "", group: str = "") -> Figure:
        """The risk with a status over that with another, by default the reference."""
        item = "" if against in ("", self.design.reference) else f"against:{against}"
        return self.risks.get(outcome=outcome, scope="pcr", age=age, status=status, group=group, item=item)

    def champ(self, group: str = "", *, dated: bool = True) -> str:
        people = ", ".join(filter(None, [f"{ages.label(self.age)}, schéma complet", POPULATIONS[group]]))
        return f"France, {people}" + f" ; Omicron, {french.span(*self.edition.span)}" * dated + "."
