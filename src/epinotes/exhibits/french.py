"""French numbers, dates and small pieces of grammar."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from math import floor, log10

from babel.dates import format_date
from babel.numbers import format_decimal

NBSP = "\u00a0"
THIN = "\u202f"
MINUS = "\u2212"


class Text(str):
    """Markdown that an inline `{python}` expression prints as it is."""

    def _repr_markdown_(self) -> str:
        return str(self) or "[]{}"  # Quarto refuses an empty result; this is an empty span


def plain(text: object) -> Text:
    """Text that came from data or a parameter, with every Markdown sign disarmed."""
    return Text(re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(str(text).split())))


def typeset(text: str) -> str:
    """No-break spaces around French punctuation, and true apostrophes."""
    return re.sub(r" ([:;?!%»])", NBSP + r"\1", text).replace("« ", "«" + NBSP).replace("'", "’")


def number(value: float, decimals: int = 0, *, signed: bool = False) -> Text:
    """`1 234,5`, `−3`. Halves round away from zero, and there is no `−0`."""
    size = floor(abs(value) * 10**decimals + 0.5 + 1e-9) / 10**decimals
    digits = format_decimal(size, format="#,##0" + ("." + "0" * decimals if decimals else ""), locale="fr")
    sign = "" if not size else MINUS if value < 0 else "+" if signed else ""
    return Text(sign + digits)


def decimals_for(value: float, digits: int = 2, most: int = 3) -> int:
    """How many decimals show `digits` significant digits."""
    return min(most, max(0, digits - 1 - floor(log10(abs(value))))) if value else 0


def short(value: float) -> Text:
    """A round number without trailing zeros, as on an axis or for a parameter: `0,05`, `1`, `2 500`."""
    return number(value, len(f"{value:.8f}".rstrip("0").partition(".")[2]))


def percent(value: float, decimals: int = 0, *, signed: bool = False) -> Text:
    return Text(f"{number(value, decimals, signed=signed)}{NBSP}%")


def agree(value: float, singular: str, plural: str | None = None) -> Text:
    """The form that goes with a number: French keeps the singular below two."""
    return Text(singular if abs(value) < 2 else plural or singular + "s")


def counted(value: float, singular: str, plural: str | None = None, decimals: int = 0) -> Text:
    """`1 entrée`, `1 204 entrées`."""
    shown = floor(abs(value) * 10**decimals + 0.5) / 10**decimals
    return Text(f"{number(value, decimals)}{NBSP}{agree(shown, singular, plural)}")


def day(when: date, *, year: bool = True, month: bool = True) -> Text:
    """`1er février 2022`."""
    text = "1er" if when.day == 1 else str(when.day)
    if month:
        text += NBSP + format_date(when, "MMMM", locale="fr")
    return Text(f"{text} {when.year}" if year else text)


def month(when: date, *, abbreviated: bool = False, year: bool = True) -> Text:
    """`février 2022`, `févr.`."""
    return Text(format_date(when, ("MMM" if abbreviated else "MMMM") + (" y" if year else ""), locale="fr"))


def span(start: date, end: date) -> Text:
    """`du 3 au 30 janvier 2022`: what the two days share is said once."""
    if start == end:
        return Text(f"le {day(end)}")
    other_year = start.year != end.year
    return Text(
        f"du {day(start, year=other_year, month=other_year or start.month != end.month)} au {day(end)}"
    )


def week_of(end: date) -> Text:
    """The seven days that end on a day."""
    return span(end - timedelta(6), end)


def english(text: str) -> Text:
    """Numbers printed by this module, for an English summary: `1,234.5%`."""
    return Text(
        re.sub(r"(?<=\d),(?=\d)", ".", text)
        .replace("plus de ", "over ")
        .replace("moins de ", "under ")
        .replace(THIN, ",")
        .replace(NBSP + "%", "%")
        .replace(NBSP + ";", ";")
    )


def english_day(when: date) -> Text:
    return Text(format_date(when, "d MMMM y", locale="en"))


def join(items: Iterable[str], last: str = "et") -> Text:
    """`a, b et c`."""
    *first, final = list(items) or [""]
    return Text(f"{', '.join(first)} {last} {final}" if first else final)


def capital(text: str) -> Text:
    """The first letter in capitals, the rest untouched."""
    return Text(text[:1].upper() + text[1:])


def lower(text: str) -> Text:
    """A label inside a sentence."""
    return Text(text[:1].lower() + text[1:])


def of(noun: str) -> Text:
    """`de décès`, `d’entrées`, `d’hospitalisation`."""
    return Text(f"d’{noun}" if noun[:1].lower() in "aâeéèêiîoôuh" else f"de {noun}")
