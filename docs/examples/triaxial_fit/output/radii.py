"""The sentences that stand beside the radii."""

from __future__ import annotations

import numpy as np

from ..curves import WARNING
from ..fitting.judging.analysis import Analysis
from ..fitting.judging.answer import Answer, Source
from ..fitting.scattering.distributions import GAUSSIAN, LOGNORMAL, SCHULZ
from ..fitting.scattering.shapes import SIZES, Varies
from ..fitting.search.approximate import SHAPE_LIMIT
from ..fitting.search.fits import Fit
from . import interactions
from .rounding import positive, significant

WHAT_VARIES = {Varies.ALL: "all three radii vary together",
               Varies.POLAR: "the polar radius alone varies",
               Varies.EQUATORIAL: "the two equatorial radii alone vary"}
DISTRIBUTIONS = {SCHULZ: "Schulz", GAUSSIAN: "Gaussian", LOGNORMAL: "lognormal"}


def on_the_rg(found: Analysis) -> list[str]:
    """A fit with ranges has a labelled line for it."""
    if found.ranged or found.rg_to_quote is None:
        return []
    rg, guiniers_error = found.rg_to_quote
    if guiniers_error is None:
        return [f"Their Rg is about {significant(rg, 3)} Ang."]
    return [f"The Rg to quote is Guinier's: {positive(rg, guiniers_error)} Ang."]


def on_approximate_radii(found: Analysis) -> list[str]:
    """How far they can be trusted."""
    answer = found.answer
    if answer is None or answer.ranged:
        return []
    if found.do_not_quote:
        return [f"{WARNING}Do not quote these radii, since {found.do_not_quote}. They give only "
                "the order of size."]
    if answer.source is not Source.APPROXIMATE:
        return on_the_lengths(answer)
    rough = f"These radii are rough, from q Rg up to {SHAPE_LIMIT}, and show no third radius."
    if found.cautions.is_not_compact:
        trust = (f"{WARNING}{rough} They are not those of a compact body, so they can be far off. "
                 "Attraction or aggregation can also make a particle look long.")
    elif found.term and found.term.free:
        trust = f"{WARNING}{rough} They also depend on the fitted term, so they can be far off."
    else:
        trust = (f"{rough} Their error is known for compact proteins alone: see Proteins in the "
                 "manual's fitting.md.")
    return [trust]


def how_sizes_vary(fit: Fit) -> str:
    kind = fit.candidate
    return f"{WHAT_VARIES[kind.varies]}, with a {DISTRIBUTIONS[kind.distribution]} distribution"


def on_polydispersity(found: Analysis) -> list[str]:
    fit = found.ranged
    if fit is None or not fit.spread:
        return []
    said = f"These radii are means by number: {how_sizes_vary(fit)}."
    if found.shape_was_named:
        return [said]
    return [f"{said} If you know that the particles all have one size, give --monodisperse."]


def on_the_form(found: Analysis) -> list[str]:
    if not found.cautions.form_has_a_rival:
        return []
    return [f"{WARNING}Another kind of particle fits as well or better: "
            f"{', '.join(found.other_particles)}. A spread in one dimension can imitate it, and "
            "these radii would then be far outside their ranges."]


def on_the_lengths(answer: Answer) -> list[str]:
    said = []
    if answer.fit.spread:
        spreads = " and ".join(f"{length.spread:.0%}" for length in answer.lengths.values())
        said.append(f"The {answer.body}'s {' and '.join(answer.lengths)} are the means of Schulz "
                    f"distributions, with polydispersities of {spreads}.")
    return [*said, "The three radii are those of the ellipsoid with the same second moments."]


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


def beside_the_radii(found: Analysis) -> list[str]:
    said = [*assumed_unit(found), *on_the_rg(found), *on_approximate_radii(found),
            *on_polydispersity(found), *on_the_form(found), *unresolved(found)]
    if not found.do_not_quote:
        said += interactions.unseen(found)
    return said
