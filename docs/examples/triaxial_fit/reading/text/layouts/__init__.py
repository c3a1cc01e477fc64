"""The known layouts. Each is a module with two functions, and the first that recognises a text
reads it.

    recognises(lines) -> bool       whether the text has the layout's signature
    read(text) -> list[DataSet]     its curves, or BadData
"""

from ...sets import DataSet
from ..general import Text, curves_of
from . import (
    atsas_fit,
    bersans,
    fit2d,
    gnom,
    irena,
    isis_2d,
    nist,
    numbered_intensity,
    pdh,
    rows,
    sascif,
)

LAYOUTS = (sascif, isis_2d, bersans, gnom, atsas_fit, pdh, fit2d, irena, numbered_intensity,
           nist, rows)


def curves_in_text(text: Text) -> list[DataSet]:
    for layout in LAYOUTS:
        if layout.recognises(text.lines):
            return layout.read(text)
    return curves_of(text)
