"""Words that the SQL files handle by the million, as small numbers where the engine has them."""

from epinotes.domain import statuses, variants
from epinotes.domain.geography import REGIONS
from epinotes.domain.registers import TABLES
from epinotes.sources.mapping import standard
from epinotes.sources.scans import enum

INFECTIONS = ("none", "other", "omicron")


TYPES = {
    "status_code": enum(statuses.FINE),
    "scheme_code": enum(statuses.SCHEME_AGES),
    "infection_code": enum(INFECTIONS),
    "variant_code": enum(variants.CODES),
    "region_code": enum(REGIONS),
    "test_code": enum(TABLES["tests"]["type"].codes),
    "vaccine_code": enum(TABLES["vaccinations"]["vaccine"].codes),
}
"""What `::$status_code` and the like stand for in DuckDB's linkage. Anywhere else they are text."""


def coded(query: str, table: str) -> str:
    """The copied rows of a register, with its listed values as numbers. Each was checked, so none is lost."""
    # The rules on stays bring statuses of their own, and their rows are few.
    casts = [
        f'TRY_CAST("{name}" AS {field.sql_type if table == "hospital" else field.coded_type}) AS "{name}"'
        for name, field in standard()[table].fields.items()
    ]
    return f"SELECT {', '.join(casts)} FROM ({query})"
