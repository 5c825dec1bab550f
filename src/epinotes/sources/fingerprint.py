"""Content hashes of input files, for manifests and for deciding what can be reused."""

import hashlib
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from epinotes.errors import InputError


def sha256_each(paths: Iterable[Path]) -> list[str]:
    """`sha256` of several files, side by side."""
    with ThreadPoolExecutor(4) as pool:
        return list(pool.map(sha256, paths))


def sha256(path: Path) -> str:
    """The hexadecimal SHA-256 of a file's bytes, read as a stream."""
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Check the path and its permissions."
        ) from None
