"""Where a running report puts its workbook, CSVs and results."""

import os
from pathlib import Path


def output_folder(note: str) -> Path:
    """The folder for the note's files, created if need be.

    A page links to them as they lie in this folder (`data/x.csv`, `bulletin.xlsx`). `epinotes render` names
    the folder; under Quarto alone it is `downloads/<note>` in the project, and the theme's filter puts
    that prefix on the links.
    """
    folder = Path(os.environ.get("EPINOTES_OUT") or Path("downloads", note)).absolute()
    folder.mkdir(parents=True, exist_ok=True)
    return folder
