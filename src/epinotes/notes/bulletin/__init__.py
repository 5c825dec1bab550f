"""The weekly bulletin's exhibits and computed wording, a module a section."""

from epinotes.notes.bulletin.context import Bulletin

__all__ = ["Bulletin"]
