"""`manifest.json`: what an edition was made from, and which files are its own."""

import json
import platform
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from epinotes.errors import InputError
from epinotes.sources.fingerprint import sha256

FORMAT_VERSION = 1
FILE = "manifest.json"
_PACKAGES = (
    *("epinotes", "duckdb", "lifelines", "matplotlib", "numpy", "pandas"),
    *("papermill", "pyarrow", "scipy", "statsmodels"),
)


def write(folder: Path, facts: Mapping[str, Any]) -> None:
    """Describe the finished edition in `folder`."""
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            versions[package] = version(package)
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    manifest = {
        "format_version": FORMAT_VERSION,
        "generator": "epinotes",
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        **facts,
        "versions": versions,
        "files": {path.relative_to(folder).as_posix(): sha256(path) for path in files},
    }
    (folder / FILE).write_text(json.dumps(manifest, ensure_ascii=False, indent=2) + "\n", encoding="utf-8")


def read(folder: Path) -> dict[str, Any] | None:
    """The manifest of an edition, or None when `folder` is not one."""
    try:
        manifest = json.loads((folder / FILE).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    if not isinstance(manifest, dict) or manifest.get("generator") != "epinotes":
        return None
    if manifest.get("format_version") not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{folder / FILE} has format version {manifest.get('format_version')}, and this epinotes "
            f"reads up to {FORMAT_VERSION}. Upgrade epinotes, or choose another folder."
        )
    return manifest
