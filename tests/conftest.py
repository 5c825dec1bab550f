import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def open_data():
    """The folder of real public files, which are not part of the project. CI must have it."""
    folder = Path(os.environ.get("EPINOTES_OPEN_DATA", ROOT.parent / "shared" / "open-data"))
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            f"no real open data in {folder}: set EPINOTES_OPEN_DATA"
        )
    return folder
