"""From the lines of a text to its curves."""

from __future__ import annotations

from ..sets import DataSet
from .general import Text, curves_of
from .layouts import LAYOUTS


def curves_in_text(text: Text) -> list[DataSet]:
    for layout in LAYOUTS:
        if layout.recognises(text.lines):
            return layout.read(text)
    return curves_of(text)
