"""Words that follow the figures: a direction is stated only when the interval allows it."""

from collections.abc import Iterable, Sequence
from typing import Literal

from epinotes.domain import ages
from epinotes.exhibits import french
from epinotes.exhibits.figures import Figure
from epinotes.exhibits.french import Text

Trend = Literal["rising", "falling", "stable", "unclear", "unknown"]


def trend(change: Figure, threshold: float) -> Trend:
    """What a change in percent shows. Calling it stable also takes an interval that rules out a large one."""
    if not change:
        return "unknown"
    if change.side() and abs(change.value) >= threshold:
        return "rising" if change.value > 0 else "falling"
    narrow = max(abs(change.low), abs(change.high)) <= 3 * threshold
    return "stable" if narrow and abs(change.value) < threshold else "unclear"


def spread(figures: Iterable[Figure], decimals: int | None = None, *, across: str = "selon l’âge") -> Text:
    """`de 86 % à 95 % selon l’âge`, or `de 86 %` when they all print alike."""
    known = sorted(filter(None, figures), key=lambda figure: figure.value)
    if not known:
        return Text("n.d.")
    low, high = known[0].text(decimals), known[-1].text(decimals)
    return Text(f"de {low}" if low == high else f"de {low} à {high} {across}".strip())


def people(band: str) -> Text:
    """`les 20-39 ans`, `les 80 ans ou plus`, `les moins de 20 ans`."""
    return Text(
        f"les {french.lower(ages.label(band))}"
        if ages.bounds(band) != ages.bounds("")
        else "les personnes de tous âges"
    )


def among_ages(bands: Sequence[str], every: Sequence[str]) -> Text:
    """`à tous les âges`, or `chez les 20-39 ans et les 60 ans ou plus`: neighbouring bands merge."""
    if len(every) > 1 and set(bands) >= set(every):
        return Text("à tous les âges")
    runs: list[tuple[int, int]] = []
    for low, high in sorted(map(ages.bounds, bands)):
        runs.append((runs.pop()[0], high) if runs and runs[-1][1] + 1 == low else (low, high))
    return Text("chez " + french.join(people(ages.band(*run)) for run in runs))


def sentences(*parts: str) -> Text:
    """The parts that have something to say, as one paragraph."""
    return Text(" ".join(part.strip() for part in parts if part))


def bullets(points: Iterable[str]) -> Text:
    return Text("\n".join(f"- {point}" for point in points if point))
