"""Dossier 90's exhibits and computed wording. The prose is in `reports/dossier-90.qmd`."""

from epinotes.notes.dossier90.context import Dossier

__all__ = ["Dossier"]
