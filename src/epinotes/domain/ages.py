"""Age bands, written `20-39` or `80+`, both bounds included."""

OLDEST = 130

TWENTY_YEARS = ("0-19", "20-39", "40-59", "60-79", "80+")


def bounds(band: str) -> tuple[int, int]:
    """The youngest and oldest age of a band; the empty band holds every age."""
    if not band:
        return 0, OLDEST
    if band.endswith("+"):
        return int(band[:-1]), OLDEST
    low, high = band.split("-")
    return int(low), int(high)


def band(low: int, high: int = OLDEST) -> str:
    """The band with these bounds."""
    return f"{low}+" if high >= OLDEST else f"{low}-{high}"


def within(inner: str, outer: str) -> bool:
    """Whether one band lies inside another."""
    return bounds(outer)[0] <= bounds(inner)[0] and bounds(inner)[1] <= bounds(outer)[1]


def label(band: str) -> str:
    """`20-39 ans`, `80 ans ou plus`, `Moins de 20 ans`."""
    low, high = bounds(band)
    if high == OLDEST:
        return f"{low}\u00a0ans ou plus" if low else "Tous âges"
    return f"{low}-{high}\u00a0ans" if low else f"Moins de {high + 1}\u00a0ans"
