"""Every date, lag and threshold of Dossier 72."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from epinotes.errors import InputError
from epinotes.studies.periods import End, Period, check_at_least

PUBLISHED_END = date(2020, 11, 22)

CHILDREN = "0-14"
AGES = ("15-29", "30-39", "40-49", "50-59", "60-69", "70+")
"""The serosurvey's bands. Care-home residents are all taken to be in the last."""
SURVEYED = "15+"


@dataclass(frozen=True)
class Design:
    end: End = None
    """The last day of tests. Weeks are whole, so it moves back to a Sunday."""
    period_starts: tuple[date, ...] = (
        date(2020, 5, 25),
        date(2020, 6, 22),
        date(2020, 8, 31),
        date(2020, 10, 12),
    )
    """The Monday on which each period of tests begins."""
    lag_weeks: int = 1
    """From the test to the admission."""
    first_wave_start: date = date(2020, 2, 24)
    first_wave_end: date = date(2020, 5, 31)
    """The admissions of these weeks are those of the infections that the serosurvey can see."""
    elisa_borderline: float = 0.7
    elisa_positive: float = 1.1
    borderline_fraction: tuple[float, ...] = (0.5,)
    """The infected among unconfirmed borderline sera: one value, one a band, or men's six then women's six.

    DREES's own fractions are unpublished. A half is no estimate, only the middle of what is possible.
    """
    care_home_men: float = 0.26
    """Men's part of the admissions from care homes."""
    care_home_first_wave_end: date = date(2020, 5, 17)
    """An episode opened by this day is of the first wave; a later one, of the second."""
    closing_days: int = 14
    """An episode has ended when its last declaration is older than this."""
    extraction_delay: int = 17
    """Days from `end` to the last care-home declaration that is read."""
    rate_changes: tuple[int, ...] = (-40, -20, 20)
    """Changes of the hospitalisation rates after the first wave, in percent, for the sensitivity analysis."""
    min_events: int = 5
    """An estimate on fewer admissions, or fewer respondents with antibodies, is not determined."""

    def __post_init__(self) -> None:
        check_at_least(self, 1, "min_events")
        check_at_least(self, 0, "lag_weeks", "closing_days", "extraction_delay", "elisa_borderline")
        check_at_least(self, self.elisa_borderline, "elisa_positive")
        starts, fractions = self.period_starts, self.borderline_fraction
        for name, sound, mend in (
            (
                "period_starts",
                1 <= len(starts) <= 6
                and all(day.weekday() == 0 for day in starts)
                and all(first < second for first, second in pairwise(starts)),
                "one to six Mondays, in order",
            ),
            ("first_wave_start", self.first_wave_start.weekday() == 0, "a Monday"),
            (
                "first_wave_end",
                self.first_wave_end.weekday() == 6 and self.first_wave_end > self.first_wave_start,
                "a Sunday after 'first_wave_start'",
            ),
            (
                "borderline_fraction",
                len(fractions) in (1, len(AGES), 2 * len(AGES)) and all(0 <= part <= 1 for part in fractions),
                f"numbers from 0 to 1: one, six ({', '.join(AGES)}), or men's six then women's six",
            ),
            ("care_home_men", 0 <= self.care_home_men <= 1, "a number from 0 to 1"),
            (
                "rate_changes",
                all(change > -100 and change for change in self.rate_changes)
                and len(set(self.rate_changes)) == len(self.rate_changes),
                "distinct percentages above -100, without 0",
            ),
            ("lag_weeks", self.lag_weeks <= 8, "8 weeks at most"),
            ("extraction_delay", self.extraction_delay <= 3650, "3650 days at most"),
        ):
            if not sound:
                raise InputError(f"Parameter '{name}' must be {mend}.")

    @property
    def first_wave(self) -> Period:
        return Period(self.first_wave_start, self.first_wave_end)

    @property
    def lag(self) -> timedelta:
        return timedelta(weeks=self.lag_weeks)

    def periods(self, end: date) -> dict[str, Period]:
        """`p1`, `p2`…: those that begin by `end`, the last one running up to it."""
        starts = [day for day in self.period_starts if day <= end]
        ends = [*(day - timedelta(1) for day in starts[1:]), end]
        return {f"p{rank}": Period(*days) for rank, days in enumerate(zip(starts, ends, strict=False), 1)}

    def admitted(self, tested: Period) -> Period:
        """When the people tested in a period are admitted."""
        return Period(tested.start + self.lag, tested.end + self.lag)
