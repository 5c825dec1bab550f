import re
import subprocess
import sys
from pathlib import Path

import pytest

import epinotes

PAGE = (Path(__file__).parent.parent / "docs/python-api.md").read_text(encoding="utf-8")


def test_the_documented_examples_run():
    variables = {}
    exec("\n".join(re.findall(r"^```python\n(.*?)^```", PAGE, flags=re.S | re.M)), variables)
    assert variables["hospital"].value > variables["symptomatic"].value


def test_every_public_name_exists_and_is_documented():
    for name in epinotes.__all__:
        assert getattr(epinotes, name) and name in dir(epinotes) and f"`{name}`" in PAGE
    with pytest.raises(AttributeError, match="fit_logit"):
        _ = epinotes.fit_logit


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, epinotes; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "epinotes" in loaded.split() and not {"numpy", "pandas", "duckdb"} & set(loaded.split())
