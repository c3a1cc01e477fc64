"""The sentences that stand beside the radii."""

from __future__ import annotations

import numpy as np

from ..curves import WARNING
from ..fitting.judging.analysis import Analysis
from ..fitting.judging.answer import Answer
from ..fitting.judging.routes import Source
from ..fitting.scattering.distributions import GAUSSIAN, LOGNORMAL, SCHULZ
from ..fitting.scattering.shapes import SIZES, Varies
from ..fitting.search.approximate import SHAPE_LIMIT
from ..fitting.search.fits import Fit
from . import interactions

WHAT_VARIES = {Varies.ALL: "all three radii vary together",
               Varies.POLAR: "the polar radius alone varies",
               Varies.EQUATORIAL: "the two equatorial radii alone vary"}
DISTRIBUTIONS = {SCHULZ: "Schulz", GAUSSIAN: "Gaussian", LOGNORMAL: "lognormal"}


def how_sizes_vary(fit: Fit) -> str:
    kind, spreads = fit.candidate, fit.candidate.spreads(fit.x)
    if len(spreads) == 1:
        what = WHAT_VARIES[kind.varies[0]]
    else:
        what = (f"the polar radius varies by {spreads[Varies.POLAR]:.0%} and the equatorial radii "
                f"by {spreads[Varies.EQUATORIAL]:.0%}, each on its own")
    return f"{what}, with a {DISTRIBUTIONS[kind.distribution]} distribution"


def condition(answer: Answer) -> str:
    """For the radii of the answer's own body."""
    if answer.source is Source.APPROXIMATE:
        return f"If the particles are like a compact ellipsoid, up to q Rg = {SHAPE_LIMIT}:"
    return f"If the particles are as in the {answer.body} fit:"


def on_polydispersity(found: Analysis) -> list[str]:
    fit = found.ranged
    if fit is None or not fit.spread:
        return []
    said = f"These radii are means by number: {how_sizes_vary(fit)}."
    if found.shape_was_named:
        return [said]
    return [f"{said} If you know that the particles all have one size, give --monodisperse."]


def on_the_lengths(found: Analysis) -> list[str]:
    answer = found.answer
    if answer is None or not answer.lengths or not answer.fit.spread:
        return []
    spreads = " and ".join(f"{length.spread:.0%}" for length in answer.lengths.values())
    return [f"The {answer.body}'s {' and '.join(answer.lengths)} are the means of Schulz "
            f"distributions, with polydispersities of {spreads}."]


def unresolved(found: Analysis) -> list[str]:
    fit = found.ranged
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


def on_the_allowed_radii(found: Analysis) -> list[str]:
    if found.answer is None:
        return assumed_unit(found)
    if found.do_not_quote:
        return [f"{WARNING}Do not quote these radii, since {found.do_not_quote}. They give only "
                "the order of size.", *assumed_unit(found)]
    bodies = "the shape that you named" if found.shape_was_named else "every uniform body that fits"
    return [f"These are the values to quote. They span {bodies}, as semi-axes with the same second "
            "moments, weighted as Rg is.", *assumed_unit(found), *interactions.unseen(found)]


def on_the_body(found: Analysis) -> list[str]:
    return [*on_the_lengths(found), *on_polydispersity(found), *unresolved(found)]
