"""Quarto's pre-render step: puts the theme's fonts where `_quarto.yml` and the filter look for them."""

from pathlib import Path

from epinotes.publish.fonts import install

install(Path(__file__).parent / "fonts")
