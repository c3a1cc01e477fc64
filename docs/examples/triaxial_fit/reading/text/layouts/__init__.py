"""The known layouts. Each is a module with two functions, and the first that recognises a text
reads it.

    recognises(lines) -> bool       whether the text has the layout's signature
    read(text) -> list[DataSet]     its curves, or BadData
"""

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
