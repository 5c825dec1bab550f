"""France's 18 regions, coded by DREES's trigrams, and their 101 departments."""

from typing import NamedTuple


class Region(NamedTuple):
    name: str
    insee: str
    departments: tuple[str, ...]


def _region(name: str, insee: str, departments: str) -> Region:
    return Region(name, insee, tuple(departments.split()))


REGIONS = {
    "ARA": _region("Auvergne-Rhône-Alpes", "84", "01 03 07 15 26 38 42 43 63 69 73 74"),
    "BFC": _region("Bourgogne-Franche-Comté", "27", "21 25 39 58 70 71 89 90"),
    "BRE": _region("Bretagne", "53", "22 29 35 56"),
    "CVL": _region("Centre-Val de Loire", "24", "18 28 36 37 41 45"),
    "COR": _region("Corse", "94", "2A 2B"),
    "GES": _region("Grand Est", "44", "08 10 51 52 54 55 57 67 68 88"),
    "HDF": _region("Hauts-de-France", "32", "02 59 60 62 80"),
    "IDF": _region("Île-de-France", "11", "75 77 78 91 92 93 94 95"),
    "NOR": _region("Normandie", "28", "14 27 50 61 76"),
    "NAQ": _region("Nouvelle-Aquitaine", "75", "16 17 19 23 24 33 40 47 64 79 86 87"),
    "OCC": _region("Occitanie", "76", "09 11 12 30 31 32 34 46 48 65 66 81 82"),
    "PDL": _region("Pays de la Loire", "52", "44 49 53 72 85"),
    "PAC": _region("Provence-Alpes-Côte d’Azur", "93", "04 05 06 13 83 84"),
    "GUA": _region("Guadeloupe", "01", "971"),
    "MAR": _region("Martinique", "02", "972"),
    "GUY": _region("Guyane", "03", "973"),
    "LRE": _region("La Réunion", "04", "974"),
    "MAY": _region("Mayotte", "06", "976"),
}

OVERSEAS = ("GUA", "MAR", "GUY", "LRE", "MAY")
MAINLAND = tuple(code for code in REGIONS if code not in OVERSEAS)

REGION_OF = {department: code for code, region in REGIONS.items() for department in region.departments}

NORTH = ("BFC", "CVL", "GES", "HDF", "IDF", "NOR")
"""Dossier 72's northern zone; the rest of the mainland is its southern one."""
