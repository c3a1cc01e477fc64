"""The known layouts. Each is a module with two functions, and the first that recognises a text
reads it.

    recognises(lines) -> bool       whether the text has the layout's signature
    read(text) -> Table             its curve, or BadData
"""

from . import bersans, fit2d, gnom, irena, isis_2d, nist, pdh, rows

LAYOUTS = (isis_2d, bersans, gnom, pdh, fit2d, irena, nist, rows)
