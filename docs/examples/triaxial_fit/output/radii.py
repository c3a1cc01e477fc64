"""The sentences that stand beside the radii."""

from __future__ import annotations

import numpy as np

from ..curves import WARNING
from ..fitting.analysis import Analysis
from ..fitting.judging.answer import APPROXIMATE, HOLLOW, Answer
from ..fitting.scattering.shapes import ALL, EQUATORIAL, POLAR, SIZES
from ..fitting.scattering.shell import CORE_SHELL
from ..fitting.search.fits import Fit
from ..fitting.search.low_q import SHAPE_LIMIT
from . import interactions
from .rounding import significant

WHAT_VARIES = {ALL: "all three radii vary together", POLAR: "the polar radius alone varies",
               EQUATORIAL: "the two equatorial radii alone vary"}
PROPER_NAMES = {"schulz": "Schulz", "gaussian": "Gaussian"}


def how_sizes_vary(fit: Fit) -> str:
    if fit.varies in WHAT_VARIES:
        what = WHAT_VARIES[fit.varies]
    elif fit.name == CORE_SHELL:
        what = "all lengths vary together"
    else:
        what = (f"the polar radius varies by {fit.spreads[POLAR]:.0%} and the equatorial radii "
                f"by {fit.spreads[EQUATORIAL]:.0%}, each on its own")
    return f"{what}, with a {PROPER_NAMES.get(fit.distribution, fit.distribution)} distribution"


def condition(answer: Answer) -> str:
    """For the radii of the answer's own body."""
    if answer.name == APPROXIMATE:
        return f"If the particles are like a compact ellipsoid, up to q Rg = {SHAPE_LIMIT}:"
    return f"If the particles are as in the {answer.name} fit:"


def on_polydispersity(found: Analysis) -> list[str]:
    fit = found.simplest
    if fit is None or not fit.spread:
        return []
    said = f"These radii are means by number: {how_sizes_vary(fit)}."
    if found.options.shape:
        return [said]
    return [f"{said} If you know that the particles all have one size, give --monodisperse."]


def on_the_lengths(found: Analysis) -> list[str]:
    if found.cylinder is None or not found.cylinder.radius.spread:
        return []
    spreads = " and ".join(f"{length.spread:.0%}" for length in found.cylinder)
    return ["The cylinder's radius and length are the means of Schulz distributions, with "
            f"polydispersities of {spreads}."]


def on_the_shell(found: Analysis) -> list[str]:
    if found.simplest is None or found.simplest.name != CORE_SHELL:
        return []
    thickness, ratio = (significant(value, 3) for value in found.simplest.parameters.values())
    return [f"Those are its outer radii. Its shell is {thickness} Ang thick, and its core has "
            f"{ratio} times the shell's contrast."]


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


def what_they_span(found: Analysis, answer: Answer) -> str:
    if found.options.shape:
        return "the shape that you named"
    if answer.spans_low_q:
        return (f"the ellipsoids that follow the curve up to q Rg = {SHAPE_LIMIT}, and any body "
                "that comes near the whole of it")
    if found.verdict.by_second_look:
        return "the spheres, and the nearly round ellipsoids, that follow the fringes"
    return "every uniform body that fits"


def on_the_allowed_radii(found: Analysis) -> list[str]:
    answer, said = found.answer, []
    if found.do_not_quote and answer:
        said.append(f"{WARNING}Do not quote these radii, since {found.do_not_quote}. They give "
                    "only the order of size.")
    elif found.do_not_quote:
        said.append(f"That is since {found.do_not_quote}.")
    elif answer and answer.name == CORE_SHELL:
        said.append("These are the values to quote. They span the core-shell ellipsoids that fit, "
                    "as outer semi-axes. The shell is its thickness, and the ratio is the core's "
                    "contrast over the shell's.")
    elif answer:
        said.append(f"These are the values to quote. They span {what_they_span(found, answer)}, as "
                    "semi-axes with the same second moments, weighted as Rg is.")
        if found.allowed_mean_radius:
            said.append("The mean radius and the spread are by number, and hold if the particles "
                        "are spheres.")
    if found.do_not_quote == HOLLOW:
        said.append("For a micelle or a vesicle, give --shape core-shell.")
    return [*said, *assumed_unit(found), *interactions.unseen(found)]


def on_the_body(found: Analysis) -> list[str]:
    return [*on_the_lengths(found), *on_the_shell(found), *on_polydispersity(found),
            *unresolved(found)]
