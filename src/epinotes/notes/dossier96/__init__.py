"""Dossier 96's exhibits and computed wording. Its prose is in `reports/dossier-96.qmd`."""

from epinotes.notes.dossier96.context import Dossier

__all__ = ["Dossier"]
