"""Find the best fit of a particle that is none of the candidates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...curves import MIN_POINTS, Array
from ..scattering.rivals import Polydispersity, Rival
from .descent import Effort
from .fits import Fit, best_first, lowest
from .fitter import Fitter
from .goodness import is_poor
from .refits import WORTH_POLISHING

# These only steer and prune the search.
START_SIZES = np.geomspace(0.6, 2, 9)  # times Guinier's Rg
FIRST_STEPS, FURTHER_STEPS, FINAL_STEPS = Effort(1e-3, 12), Effort(1e-4, 40), Effort(1e-5)
FEW_FINAL_STEPS = Effort(3e-4, 20)
FAINT = 0.003  # of the greatest intensity
FIRST_PART = 100  # in q Rg
HOPELESS = 20  # reduced chi-squared, which no finer search would bring down to a fit
ALIKE = 1.1  # two chi-squareds within this factor come from a feature that neither model has


def refine(fitter: Fitter, fit: Fit) -> Fit:
    return fitter.rough(fit.body, fit.x, FURTHER_STEPS)


def rough_fits(fitter: Fitter, rival: Rival, sizes: Array, term_values: Array) -> list[Fit]:
    """A few steps from each start, at the one of `sizes` that suits it. The best two go on."""
    fits = []
    for shape in rival.shape_starts:
        start = lowest(fitter.at(rival, np.append(rival.start(size, shape), term_values), 0)
                       for size in sizes)
        fits.append(fitter.rough(rival, start.x, FIRST_STEPS))
    return [refine(fitter, fit) for fit in best_first(fits)[:2]]


def search(fitter: Fitter, rival: Rival, rg: float, ellipsoid: Fit) -> Fit:
    """The sizes to start from come from Guinier's Rg and the best ellipsoid."""
    curve = fitter.curve
    sizes = np.append(rg * START_SIZES, [ellipsoid.size, ellipsoid.radii[0]])
    term_values = ellipsoid.term_values if rival.term else np.empty(0)
    fits = rough_fits(fitter, rival, sizes, term_values)
    if is_poor(lowest(fits)):
        # Faint fringes with small errors hide the way, so look again at the strong part alone.
        wider_errors = np.hypot(curve.error, FAINT * curve.intensity.max())
        strong_part = Fitter(replace(curve, error=wider_errors))
        fits += [refine(fitter, fit) for fit in rough_fits(strong_part, rival, sizes, term_values)]
    return best_first(fits)[0]


def search_unless_hopeless(fitter: Fitter, rival: Rival, rg: float, ellipsoid: Fit) -> Fit:
    """A rival's cost can grow with q Rg, so the first part goes first. The whole is not searched
    if the rival misses that part, or if it then misses the rest as the ellipsoid does too."""
    is_first = fitter.curve.q * rg < FIRST_PART
    if MIN_POINTS <= is_first.sum() < len(is_first):
        first = search(Fitter(fitter.curve.select(is_first)), rival, rg, ellipsoid)
        whole = fitter.rough(rival, first.x, FIRST_STEPS)
        misses_alike = HOPELESS < ellipsoid.reduced_chi2 and (
            1 / ALIKE < whole.chi2 / ellipsoid.chi2 < ALIKE)
        if first.reduced_chi2 > HOPELESS or misses_alike:
            return whole
    return search(fitter, rival, rg, ellipsoid)


def fit_rival(fitter: Fitter, rival: Rival, rg: float, ellipsoid: Fit) -> Fit:
    """If the rival has a term, it is that of the ellipsoid. Separate spreads cost ten times as
    much, so the search is with one for both lengths."""
    has_two_spreads = rival.polydispersity is Polydispersity.EACH
    cheaper = replace(rival, polydispersity=Polydispersity.SCHULZ) if has_two_spreads else rival
    fit = search_unless_hopeless(fitter, cheaper, rg, ellipsoid)
    is_far_behind = fit.steps_above(ellipsoid) > WORTH_POLISHING + len(fitter.curve.q)
    if is_far_behind or fit.reduced_chi2 > HOPELESS:
        return fit
    if has_two_spreads:
        both = np.insert(fit.x, cheaper.term_index, fit.x[cheaper.term_index - 1])
        return fitter.polished(fitter.at(rival, both, 0), FEW_FINAL_STEPS)
    return fitter.polished(fit, FINAL_STEPS)
