"""Find the best fit of a particle that is none of the candidates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...curves import MIN_POINTS
from ..scattering.rivals import Polydispersity, Rival
from .descent import FIRST_STEPS
from .fits import Fit, best_first, lowest
from .fitter import Fitter
from .goodness import is_poor
from .starts import WORTH_POLISHING, best_start, from_starts

START_SIZES = np.geomspace(0.6, 2, 9)  # times Guinier's Rg
FAINT = 0.003  # of the greatest intensity
FIRST_PART = 100  # in q Rg
HOPELESS = 20  # reduced chi-squared, which no finer search would bring down to a fit
ALIKE = 1.1  # two chi-squareds within this factor come from a feature that neither model has


def search(fitter: Fitter, rival: Rival, rg: float, ellipsoid: Fit) -> Fit:
    """From each of its shapes, at the size that suits it: near Guinier's Rg, or the ellipsoid's."""
    curve = fitter.curve
    sizes = np.append(rg * START_SIZES, [ellipsoid.size, ellipsoid.radii[0]])
    term_values = ellipsoid.term_values if rival.term else np.empty(0)
    scans = [[np.append(rival.start(size, shape), term_values) for size in sizes]
             for shape in rival.shape_starts]

    def minima(fitter: Fitter) -> list[Fit]:
        return from_starts(fitter, rival, [best_start(fitter, rival, scan).x for scan in scans])

    fits = minima(fitter)
    if is_poor(lowest(fits)):
        # Faint fringes with small errors hide the way, so look again at the strong part alone.
        wider_errors = np.hypot(curve.error, FAINT * curve.intensity.max())
        strong_part = Fitter(replace(curve, error=wider_errors))
        fits += [fitter.rough(rival, fit.x) for fit in minima(strong_part)]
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
        return fitter.polished(fitter.at(rival, both, 0), FIRST_STEPS)
    return fitter.polished(fit)
