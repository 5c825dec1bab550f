"""Who lives in the simulated country, and the census that counts them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

from epinotes.domain.geography import OVERSEAS, REGION_OF, REGIONS
from epinotes.simulation.draws import chance, choose
from epinotes.simulation.parameters import NEVER, NEW_YEAR_2021, Array, Parameters

DEPARTMENTS = sorted(REGION_OF)
REGION_CODES = list(REGIONS)
REGION_INDEX = np.array([REGION_CODES.index(REGION_OF[code]) for code in DEPARTMENTS])
IS_OVERSEAS = np.isin(REGION_CODES, OVERSEAS)
IS_NORTH = np.isin(REGION_CODES, ["HDF", "NOR", "IDF", "CVL", "BFC", "GES"])

AGES = 100
CENSUS_YEARS = (2020, 2021)


@dataclass
class People:
    """One chunk of the population. Ages are on 1 January 2021."""

    number: Array
    age: Array
    male: Array
    department: Array
    comorbid: Array
    resident: Array
    """Lives in a care home."""
    since_birthday: Array
    """Days from the last birthday to 1 January 2021; negative for someone whose records never age."""
    died: Array
    """The last day on which anything is recorded."""

    def __len__(self) -> int:
        return len(self.number)

    @property
    def region(self) -> Array:
        return np.asarray(REGION_INDEX[self.department])

    @property
    def band(self) -> Array:
        return band(self.age)

    def age_on(self, who: Array, day: Array) -> Array:
        """The age that a record of that day gives."""
        offset = self.since_birthday[who]
        years = np.where(offset < 0, 0, (day - NEW_YEAR_2021 + offset) // 365)
        return np.asarray(np.maximum(self.age[who] + years, 0))


def band(age: Array) -> Array:
    return np.asarray(np.minimum(age // 20, 4))


def decade(age: Array) -> Array:
    return np.asarray(np.minimum(age // 10, 8))


def mortality(p: Parameters) -> Array:
    """The yearly probability of dying of another cause, by band."""
    return np.asarray(np.minimum(p["population.mortality_share"] * p["defects.mortality"], 0.99))


def draw_people(rng: Generator, p: Parameters, first: int, size: int) -> People:
    age = choose(rng, np.repeat(p["population.pyramid"], 5), size)
    male = chance(rng, p["population.male_share"][age // 5], size)
    in_care = p["care_homes.resident_share"][male.astype(int), (age >= 80).astype(int)]
    hazard = -np.log1p(-mortality(p))[band(age)] / 365.25
    with np.errstate(divide="ignore"):
        died = np.minimum(NEW_YEAR_2021 + rng.exponential(size=size) / np.abs(hazard), NEVER)
    return People(
        number=np.arange(first, first + size),
        age=age,
        male=male,
        department=choose(rng, p["population.departments"], size),
        comorbid=chance(rng, p["population.comorbidity_share"][decade(age)], size),
        # From 71, so that a resident's records of 2020 say 70 or more.
        resident=(age > 70) & chance(rng, in_care, size),
        since_birthday=np.where(chance(rng, p["defects.ageing"], size), rng.integers(0, 365, size), -1),
        died=died.astype(int),
    )


def count(people: People) -> Array:
    """Heads by census year, department, sex and five years of age."""
    shape = (len(DEPARTMENTS), 2, AGES // 5)
    years = []
    for age, there in ((people.age - 1, people.age > 0), (people.age, people.died >= NEW_YEAR_2021)):
        cell = np.ravel_multi_index((people.department[there], people.male[there], age[there] // 5), shape)
        years.append(np.bincount(cell, minlength=np.prod(shape)).reshape(shape))
    return np.stack(years)


def census(p: Parameters, heads: Array) -> pd.DataFrame:
    """The `population` table. A department of weight 0 is no part of the country."""
    year, department, male, group = (index.ravel() for index in np.indices(heads.shape))
    table = pd.DataFrame(
        {
            "year": np.array(CENSUS_YEARS)[year],
            "department": np.array(DEPARTMENTS)[department],
            "sex": np.where(male, "M", "F"),
            "age_min": group * 5,
            "age_max": pd.Series(group * 5 + 4, dtype="Int32").mask(group == group.max()),
            "count": (heads.ravel() * (1 + p["defects.census_error"])).round(3),
            "mortality": mortality(p)[band(group * 5)],
        }
    )
    inhabited: pd.DataFrame = table[p["population.departments"][department] > 0]
    return inhabited.reset_index(drop=True)
