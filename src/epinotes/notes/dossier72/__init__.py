"""The exhibits and the computed wording of Dossier 72."""

from epinotes.notes.dossier72.context import Dossier

__all__ = ["Dossier"]
