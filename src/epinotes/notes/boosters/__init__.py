"""The boosters note's exhibits and computed wording."""

from epinotes.notes.boosters.context import Boosters

__all__ = ["Boosters"]
