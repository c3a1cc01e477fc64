"""From the lines of a text to its table."""

from __future__ import annotations

from ..tables import Table
from .general import Text, read_tables
from .layouts import LAYOUTS


def read_text(text: Text) -> Table:
    for layout in LAYOUTS:
        if layout.recognises(text.lines):
            return layout.read(text)
    return read_tables(text)
