"""The layouts that several charts of the dossier share."""

from collections.abc import Mapping, Sequence, Sized

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Chart

from epinotes.domain import ages
from epinotes.exhibits import charts, french, marks, palette
from epinotes.exhibits.figures import Figure
from epinotes.studies.dossier72.design import SURVEYED

GROUPS = {
    "male": ("Hommes", palette.SERIES[2]),
    "female": ("Femmes", palette.SERIES[3]),
    "north": ("Nord", palette.SERIES[0]),
    "south": ("Sud", palette.SERIES[1]),
}
FIRST_WAVE = palette.SERIES[4]


def age_label(band: str) -> str:
    return "Ensemble" if band == SURVEYED else ages.label(band)


def period_colours(periods: Sized) -> list[str]:
    """Darker as time passes."""
    return [charts.lighter(palette.ACCENT, amount) for amount in np.linspace(0, 0.62, len(periods))[::-1]]


def reach(figures: Sequence[Figure]) -> float:
    """The far end of the longest interval."""
    return float(max((np.fmax(each.value, each.high) for each in figures if each), default=1)) or 1


def bar_panels(
    bands: Sequence[str],
    panels: Mapping[tuple[str, str], Sequence[Figure]],
    colours: Sequence[str],
    *,
    decimals: int | None = None,
    margin: float = 1.25,
) -> tuple[Chart, list[Axes]]:
    """A panel for each (title, line under it), and in each a bar for every age band."""
    chart, axes = charts.canvas(14 + 6 * len(bands), columns=len(panels), sharey=True)
    longest = reach([figure for figures in panels.values() for figure in figures])
    for ax, (title, figures), colour in zip(axes, panels.items(), colours, strict=True):
        marks.bars(ax, figures, [colour] * len(bands), decimals=decimals)
        charts.category_axis(ax, [age_label(band) for band in bands])
        charts.panel_title(ax, *title)
        ax.set_xlim(0, margin * longest)
    return chart, axes


def listed_estimates(
    ax: Axes, rows: Sequence[tuple[str, Figure, str]], *, totals: Sequence[str] = ()
) -> None:
    """A dot and its interval for each (label, figure, colour), with the numbers in a column on the right."""
    for row, (label, figure, colour) in enumerate(rows):
        if figure:
            marks.estimate(ax, row, figure, colour, marker="D" if label in totals else "o")
        text = french.typeset(f"{figure.number(1)}  {figure.interval(1)}")
        weight = 600 if label in totals else "normal"
        ax.text(1.015, row, text, transform=ax.get_yaxis_transform(), va="center", size=8, weight=weight)
    charts.category_axis(ax, [label for label, _, _ in rows], banded=True)
    for tick in ax.get_yticklabels():
        tick.set_fontweight(600 if tick.get_text() in totals else "normal")
    # One very wide interval must not crush the others: its bounds are written beside it.
    highest = max((figure.value for _, figure, _ in rows if figure), default=1)
    ax.set_xlim(0, min(1.04 * reach([figure for _, figure, _ in rows]), 2 * highest))
    charts.value_axis(ax, "x", suffix=" %", ticks=7)
