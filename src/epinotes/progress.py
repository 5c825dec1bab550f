"""How long-running work tells its caller where it is."""

from collections.abc import Callable

Progress = Callable[[str], None]
"""Called with a few words as each stage starts."""


def silent(stage: str) -> None:
    """The progress callback that reports nothing."""
