"""The theme's typeface, taken from its wheel so that no system font is needed."""

import base64
import io
import shutil
from functools import cache
from pathlib import Path

import font_source_sans_pro
from fontTools.ttLib import TTFont

_FILES = Path(font_source_sans_pro.font_directory)
_PRINT = ("Light", "Regular", "It", "Semibold", "SemiboldIt", "Bold")
_WEB = {"Regular": "font-weight:400", "It": "font-style:italic", "Semibold": "font-weight:600 700"}


def install(folder: Path) -> None:
    """Write the faces for Typst, and `fonts.css`, which embeds those of a web page."""
    folder.mkdir(parents=True, exist_ok=True)
    for face in _PRINT:
        shutil.copyfile(_FILES / f"SourceSansPro-{face}.ttf", folder / f"{face}.ttf")
    (folder / "fonts.css").write_text(_css(), encoding="ascii")


@cache
def _css() -> str:
    rules = []
    for face, descriptor in _WEB.items():
        packed = io.BytesIO()
        with TTFont(_FILES / f"SourceSansPro-{face}.ttf", recalcTimestamp=False, recalcBBoxes=False) as font:
            font.flavor = "woff"
            font.save(packed)
        source = f"url(data:font/woff;base64,{base64.b64encode(packed.getvalue()).decode()})"
        rules.append(f'@font-face{{font-family:"Source Sans Pro";{descriptor};src:{source}}}\n')
    return "".join(rules)
