"""Content hashes of input files, for manifests and for deciding what can be reused."""

import hashlib
from pathlib import Path

from epinotes.errors import InputError


def sha256(path: Path) -> str:
    """The hexadecimal SHA-256 of a file's bytes, read as a stream."""
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Check the path and its permissions."
        ) from None
