"""The sentences that stand beside the radii."""

from __future__ import annotations

import numpy as np

from ..curves import WARNING
from ..fitting.analysis import Analysis
from ..fitting.approximate import SHAPE_LIMIT
from ..fitting.criteria import COMPACT_RATIO, POOR_CHI2
from ..fitting.fits import Fit
from ..fitting.shapes import SIZES
from . import interactions
from .rounding import positive, significant

GUINIER_OWN_ERROR = 0.05  # Guinier's law itself is a few per cent off at the end of its range
# From docs/validation.md, "Measured samples".
AS_MEASURED = ("Their error is known for compact proteins alone: of 8 measured ones, 6 had all "
               "three within 25 % of the ellipsoid with the same second moments. For any other "
               "particle they can be far off.")


def guinier_disagrees(found: Analysis) -> bool:
    """Whether Guinier's Rg differs from the answer's by more than the shape and the noise allow."""
    guinier, fit = found.guinier, found.answer
    if guinier is None or guinier.rg_error >= guinier.rg or fit is None or fit.term:
        return False
    bias = guinier.rg_bias or 0
    allowed = GUINIER_OWN_ERROR * fit.rg + 2 * (guinier.rg_error - bias)
    if not found.curve.length[0]:  # under a slit, the bias is mostly the slit's
        allowed += bias
    return abs(guinier.rg - fit.rg) > allowed


def why_not_to_quote(found: Analysis) -> str:
    """For approximate radii that give only the order of size; otherwise ""."""
    fit = found.approximate
    if fit is None:
        return ""
    if fit.reduced_chi2 > POOR_CHI2:
        return "the ellipsoid misses even these points"
    if not fit.term and (found.guinier is None or found.guinier.rg_error >= found.guinier.rg):
        return "the curve has no Guinier range"
    if guinier_disagrees(found) and not found.curve.length[0]:
        return "they disagree with Guinier's Rg"
    return ""


def rg_to_quote(found: Analysis, fit: Fit) -> str:
    guinier = found.guinier
    if guinier is None or fit.term or found.curve.length[0]:
        return f"Their Rg is about {significant(fit.rg, 3)} Ang."
    return f"The Rg to quote is Guinier's: {positive(guinier.rg, guinier.rg_error)} Ang."


def on_approximate_radii(found: Analysis) -> list[str]:
    """How far they can be trusted."""
    fit = found.approximate
    if fit is None:
        return []
    if fault := why_not_to_quote(found):
        return [f"{WARNING}Do not quote these radii, since {fault}. They give only the order of "
                "size."]
    rough = f"These radii are rough, from q Rg up to {SHAPE_LIMIT}, and show no third radius."
    if fit.radii[2] > COMPACT_RATIO * fit.radii[0]:
        trust = (f"{WARNING}{rough} They are not those of a compact body, so they can be far off. "
                 "Attraction or aggregation can also make a particle look long.")
    elif fit.term and fit.term.free:
        trust = f"{WARNING}{rough} They also depend on the fitted term, so they can be far off."
    else:
        trust = f"{rough} {AS_MEASURED}"
    return [rg_to_quote(found, fit), trust]


def on_polydispersity(found: Analysis) -> list[str]:
    if found.simplest is None or not found.simplest.spread:
        return []
    means = "These radii are the means of a Schulz distribution."
    if found.shape_was_named or found.simplest.model_error:
        return [means]
    return [f"{means} If you know that the particles all have one size, give --monodisperse."]


def unresolved(found: Analysis) -> list[str]:
    fit = found.simplest
    if fit is None:
        return []
    said = []
    for size, radius, minus, plus in zip(SIZES, fit.radii, fit.radii_minus, fit.radii_plus):
        if np.isfinite(minus + plus):
            continue
        if np.isfinite(plus):
            bound = f"only that this radius is below {radius + plus:.3g} Ang"
        elif np.isfinite(minus):
            bound = f"only that this radius is above {radius - minus:.3g} Ang"
        else:
            bound = "nothing of this radius"
        said.append(f"{WARNING}The {size} semi-axis is unresolved: the data say {bound}.")
    return said


def assumed_unit(found: Analysis) -> list[str]:
    curve = found.curve
    other, change = ("1/Ang", "smaller") if curve.unit == "1/nm" else ("1/nm", "larger")
    way_out = f"all lengths are ten times {change}: give --unit {other}."
    if curve.unit_in_doubt:
        return [f"{WARNING}The unit of q is in doubt. If {other}, {way_out}"]
    if curve.unit_is_assumed:
        return [f"The unit of q was assumed. If it is {other}, {way_out}"]
    return []


def beside_the_radii(found: Analysis) -> list[str]:
    said = [*assumed_unit(found), *on_approximate_radii(found), *on_polydispersity(found),
            *unresolved(found)]
    if not why_not_to_quote(found):
        said += interactions.unseen(found)
    return said
