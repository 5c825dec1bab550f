"""Statistical secrecy: which figures are withheld. `docs/secrecy.md` gives the rules and their limits."""

from epinotes.exhibits.secrecy.results import protect
from epinotes.exhibits.secrecy.tables import protect_tables

__all__ = ["protect", "protect_tables"]
