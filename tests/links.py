"""A link checker for a built site."""

import os
import re
from functools import cache
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit


class _Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.links, self.loads, self.anchors = [], [], set()
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        for name, value in attributes:
            if name == "id":
                self.anchors.add(value)
            elif name in ("href", "src", "srcset", "data", "poster"):
                (self.links if tag == "a" else self.loads).append(value or "")

    def handle_data(self, data):
        if self.cdata_elem == "style":
            self.loads += re.findall(r"""(?:url\(|@import\s+)["']?([^"')]*)""", data)


def pages(site):
    return sorted(Path(site).rglob("*.html"))


def faults(site):
    """Links that lead nowhere or out of the site, and whatever a page would load from the network."""
    site, found, read = Path(site).absolute(), [], cache(_Page)
    for path in pages(site):
        page = read(path)
        for address in page.links + page.loads:
            parts = urlsplit(address)
            if parts.scheme == "data" or (parts.scheme in ("http", "https") and address not in page.loads):
                continue
            target = Path(os.path.normpath(path.parent / unquote(parts.path))) if parts.path else path
            sound = address and not (parts.scheme or parts.netloc) and site in target.parents
            if not (sound and target.is_file()) or (
                parts.fragment and unquote(parts.fragment) not in read(target).anchors
            ):
                found.append(f"{path.relative_to(site).as_posix()}: {address}")
    return found
