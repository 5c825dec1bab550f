"""`epinotes render`."""


def render() -> None:
    """Render notes to HTML and PDF."""
