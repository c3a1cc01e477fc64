"""Find the best fit of each candidate shape, with no starting values from the user."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..curves import Array, BadData, Curve
from .fitter import AS_GOOD, Fit, Fitter, lowest
from .shapes import CANDIDATES, LOG_LIMITS, Candidate

FLAT, LONG = (0.8, 0.5, 0.2, 0.05, 0.01), (1.2, 2, 5, 20)  # starts: ratios to the middle radius
SHAPES = {"sphere": [(1, 1, 1)], "oblate": [(a, 1, 1) for a in FLAT],
          "prolate": [(1, 1, c) for c in (*LONG, 100)],
          "triaxial": [(a, 1, c) for a, c in product(FLAT, LONG)]}
LEAST_SCATTER = 0.1  # of a curve's nominal errors: the model itself is no more accurate


@dataclass(frozen=True)
class Fits:
    curve: Curve  # if it came with no errors, it now has those that its scatter shows
    best: dict[str, Fit]  # by the candidate's name
    others: list[Fit]  # other minima of the triaxial candidate, the best first
    starts: int  # from which those were sought


def sphere_sizes(fitter: Fitter, rg: float) -> list[Array]:
    """The likeliest sizes of a sphere. Its fringes give many minima, so they are scanned for."""
    sphere = Candidate("sphere")
    centre = sphere.nearest(np.full(3, rg * np.sqrt(5 / 3)))
    logs = np.clip(centre + 0.02 * np.sinh(np.linspace(-5, 5, 151))[:, None], *LOG_LIMITS)
    level = fitter.rough_level(sphere, centre)
    chi2 = [fitter.at(sphere, x, level).chi2 for x in logs]
    return list(logs[np.argsort(chi2)[:2]])


def search(fitter: Fitter, candidate: Candidate, rg: float, known: list[Fit]) -> list[Fit]:
    """Rough fits from shapes of the right Rg, and from the other candidates' fits."""
    shapes = np.array(SHAPES[candidate.shape], dtype=float)
    if candidate.disperse:  # a spread smooths the lesser minima away
        shapes = shapes[::3 if candidate.shape == "triaxial" else 2]
    starts = [candidate.nearest(shape * rg / np.sqrt(shape @ shape / 5), 0.15) for shape in shapes]
    if candidate.name == "sphere":
        starts += sphere_sizes(fitter, rg)
    for disperse in (False, True):
        if kin := [fit for fit in known if bool(fit.spread) == disperse]:
            starts.append(start_from(lowest(kin), candidate))
    fits = [fitter.rough(candidate, x) for x in starts]
    if candidate.name in ("prolate", "triaxial"):
        # The longest radius rests on the lowest q, where Guinier's estimate may have misled.
        radii = lowest(fits).radii
        fits += [fitter.rough(candidate, candidate.nearest(radii * [1, 1, stretch]))
                 for stretch in (0.75, 1.3, 1.7, 3)]
    return fits


def start_from(fit: Fit, candidate: Candidate) -> Array:
    return candidate.nearest(fit.weighted_radii, fit.spread)


def distinct(fits: list[Fit]) -> list[Fit]:
    """One of each minimum, the best first."""
    kept: list[Fit] = []
    for fit in sorted(fits, key=lambda fit: fit.chi2):
        if not any(np.allclose(fit.radii, other.radii, rtol=0.03) for other in kept):
            kept.append(fit)
    return kept


def contenders(fitter: Fitter, fits: list[Fit]) -> list[Fit]:
    """The distinct minima that might be the best, polished."""
    fits = distinct(fits)
    limit = fits[0].chi2 + 3 * AS_GOOD * fits[0].step
    most = 8 if fits[0].name == "triaxial" else 2
    return distinct([fitter.polished(fit) for fit in fits[:most] if fit.chi2 <= limit])


def fit_candidates(curve: Curve, rg: float, one_size: bool = False) -> Fits:
    fitter = Fitter(curve)
    candidates = [each for each in CANDIDATES.values() if not (one_size and each.disperse)]
    minima: dict[Candidate, list[Fit]] = {}
    for candidate in candidates:
        found = search(fitter, candidate, rg, [fits[0] for fits in minima.values()])
        minima[candidate] = contenders(fitter, found)
        if candidate.name == "triaxial":
            starts = len(found)
    # No candidate may lose only because a later one came upon the right size or thickness.
    for candidate in candidates:
        leader = lowest([fits[0] for fits in minima.values()])
        if leader.chi2 < minima[candidate][0].chi2 - 1:
            again = fitter.rough(candidate, start_from(leader, candidate))
            if again.chi2 < minima[candidate][0].chi2 - 0.1:
                minima[candidate] = distinct([fitter.polished(again), *minima[candidate]])

    best, factor = lowest([fits[0] for fits in minima.values()]), 1.0
    if not curve.has_errors:  # from point to point, so that a misfit does not pass for noise
        steps = np.diff((curve.intensity - best.intensity) / curve.error)
        factor = max(np.sqrt(np.mean(steps**2) / 2), LEAST_SCATTER)
        note = f"Uncertainties come from the scatter about the best fit: {factor:.2g} %."
        curve = replace(curve, error=factor * curve.error, notes=(*curve.notes, note))
    rescaled = {candidate.name: [replace(fit, chi2=fit.chi2 / factor**2) for fit in fits]
                for candidate, fits in minima.items()}

    level = (curve.intensity - fitter.weight @ curve.intensity) / curve.error
    if min(best.i0, rescaled["triaxial"][0].i0) <= 0:
        raise BadData("no fit: the scale comes out negative. Was too much background subtracted?")
    if level @ level - best.chi2 / factor**2 < 2 * AS_GOOD:
        raise BadData("no fit: a flat background does about as well as any particle")
    return Fits(curve, {name: fits[0] for name, fits in rescaled.items()},
                rescaled["triaxial"][1:], starts)
