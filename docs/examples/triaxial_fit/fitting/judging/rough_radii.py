"""Whether the approximate fit is that of a real particle."""

from __future__ import annotations

from ..search.approximate import SHAPE_LIMIT, ApproximateFitter
from ..search.fits import Fit
from .criteria import THINNEST

# Signs of an open particle. (q Rg)^2 I/I(0) at SHAPE_LIMIT is below 0.5 for a globule, and 1.9
# for a Gaussian chain.
OPEN_KRATKY = 1
OPEN_THINNESS = 6  # Rg over the shortest radius
MAX_RG_CHANGE = 1.5  # the factor by which the fit's Rg may differ from that which set its range


def is_open(fitter: ApproximateFitter, fit: Fit) -> bool:
    kratky = SHAPE_LIMIT**2 * (fit.intensity[-1] - fitter.tail)
    return bool(kratky > OPEN_KRATKY * fit.i0 or fit.radii[0] < fitter.rg / OPEN_THINNESS)


def shows_whole_particle(fitter: ApproximateFitter, fit: Fit) -> bool:
    """If the fitter's points do not, the particle's size has nothing to do with their range."""
    starts_early = fitter.curve.q[0] * fit.rg < SHAPE_LIMIT / 2
    return starts_early and 1 / MAX_RG_CHANGE < fit.rg / fitter.rg < MAX_RG_CHANGE


def approximate(fitter: ApproximateFitter, trial: Fit, may_be_coil: bool = False) -> Fit | None:
    """The triaxial fit of the first points, with the trial's term, if a particle could be so.

    Its free background would let a coil pass for a body. So an open particle gets no fit if it
    `may_be_coil`: if the whole curve needs an unphysical ellipsoid, or a chain does as well as any.
    """
    fit = fitter.best_fit(trial)
    if fit.i0 <= 0 or fit.radii[0] <= THINNEST or not shows_whole_particle(fitter, fit):
        return None
    if may_be_coil and is_open(fitter, fit):
        return None
    return fit
