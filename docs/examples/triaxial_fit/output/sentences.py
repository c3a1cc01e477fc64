"""What the results mean, in words."""

from __future__ import annotations

import numpy as np

from ..fitting.analysis import Analysis
from ..fitting.approximate import REACH
from ..fitting.fitter import AS_GOOD, lowest
from ..fitting.rivals import RIVALS
from ..fitting.shapes import SIZES
from ..fitting.verdict import POOR, doubts, poor
from ..guinier_line import GUINIER_LIMIT

DOUBTS = {
    "rival": "another kind of particle does as well. Rule that out by what you know of the "
             "sample, or by microscopy.",
    "spheroid": "a spheroid fits about as well, though with a size or spread that none has. "
                "Measure a wider range of q.",
    "spread": "spheres or spheroids do as well if their sizes follow another law than Schulz's, or "
              "vary in width alone. Microscopy, or a sample of one size, would tell.",
    "background": "the fit needs a negative background, as a soft surface or a shell would. "
                  "Check the subtraction, and measure to higher q.",
    "unbounded": "the data do not bound every radius. Measure a wider range of q.",
    "residuals": "the triaxial fit misses features of the curve. Look at the residuals, and "
                 "dilute or purify the sample."}


def why_none(found: Analysis) -> str:
    verdict = found.verdict
    if verdict.beaten:
        return ("No ellipsoid will do: another kind of particle fits far better"
                + f", and the best ellipsoid needs {verdict.impossible}" * bool(verdict.impossible))
    if not poor(lowest(found.candidates.values())):
        return f"No ellipsoid will do: the best one needs {verdict.impossible}"
    return "Nothing fits: these data support no claim of a shape"


def reason(found: Analysis) -> str:
    """Why the third radius is as it is, and what would settle it."""
    simplest = found.simplest
    if simplest is None:
        return f"{why_none(found)}. A model of the particle's own structure would settle its shape."
    if found.third_radius == "not needed":
        plain = next(name for name in found.verdict.possible if "triaxial" not in name)
        return (f"The data do not show a triaxial shape: {plain} particles fit them about as well. "
                "Smaller errors, or a wider range of q, might show one.")
    if found.third_radius == "undecided":
        return "Of the ellipsoids only a triaxial one fits, but " + " Also, ".join(
            DOUBTS[name] for name in doubts(found.verdict, simplest))
    return (f"The data show a triaxial shape{' with a spread of sizes' * bool(simplest.spread)}, "
            "provided that the particles are uniform ellipsoids"
            f"{' of one size' * ('disperse sphere' not in found.candidates)}, and dilute. "
            "No 1D curve can prove more; microscopy could.")


def advice(found: Analysis) -> list[str]:
    """The rival to try next."""
    if not found.other_particles:
        return []
    rivals = [found.rivals[name] for name in found.other_particles]
    best, ellipsoid = lowest(rivals), lowest(found.candidates.values())
    rival = min((fit for fit in rivals if fit.steps_above(best) < AS_GOOD),
                key=lambda fit: (len(fit.x), fit.chi2))
    how = (f"Of the other particles, {rival.name} comes closest, but does not fit either"
           if poor(rival) else f"The other particle to try is {rival.name}")
    return [f"{how}: chi2 {rival.chi2:.1f}, against the best ellipsoid's {ellipsoid.chi2:.1f}. "
            f"In SasView it is {RIVALS[rival.name].try_next}."]


def trust(found: Analysis) -> list[str]:
    """How far the approximate radii go."""
    fit = found.approximate
    if fit is None:
        return []
    if fit.reduced_chi2 > POOR or not found.guinier:
        why = "the ellipsoid misses even these points" if found.guinier else "no Guinier range"
        return [f"Do not quote these radii ({why}): they give only the order of size."]
    return [f"These radii are rough, from q Rg up to {REACH}, and show no third radius: for a "
            "compact protein each is within about 25 % of the ellipsoid with the same second "
            "moments, and for long, lobed, hollow or flexible particles they can be far off."]


def unresolved(found: Analysis) -> list[str]:
    fit = found.simplest
    if fit is None:
        return []
    said = []
    for size, radius, minus, plus in zip(SIZES, fit.radii, fit.radii_minus, fit.radii_plus):
        if np.isinf(minus + plus):
            bound = (f"only that this radius is below {radius + plus:.3g} Ang" if plus < np.inf else
                     f"only that this radius is above {radius - minus:.3g} Ang" if minus < np.inf
                     else "nothing of this radius")
            said.append(f"The {size} semi-axis is unresolved: the data say {bound}.")
    return said


def unit_doubt(found: Analysis) -> list[str]:
    other, change = ("1/Ang", "smaller") if found.curve.unit == "1/nm" else ("1/nm", "larger")
    return [f"The unit of q is in doubt. If it is {other}, all lengths are ten times {change}: "
            f"give --unit {other}."] * found.curve.unit_in_doubt


def not_random(found: Analysis) -> list[str]:
    return ["The residuals are not random: the ranges and the verdict are too sure."
            ] * found.verdict.systematic


def cautions(found: Analysis) -> list[str]:
    """On the triaxial fit and Guinier's."""
    curve, guinier, triaxial, shown = found.curve, found.guinier, found.triaxial, found.shown
    said = {
        "Guinier's errors leave out the bias from the shape, which makes a chain's Rg too small.":
            guinier and guinier.rg_bias is None,
        # Guinier's law itself is a few per cent off at the end of its range.
        f"Guinier's Rg disagrees with the {shown.name} fit's, {shown.rg:.4g} Ang"
        + (": it ignores the slit." if curve.length[0] else ". Look at the lowest q."):
            guinier and abs(guinier.rg - shown.rg) > 0.05 * shown.rg + 2 * (
                guinier.rg_error - (guinier.rg_bias or 0)),
        "The ranges of two radii overlap: a spheroid may do as well.":
            np.any(np.diff(triaxial.radii) < triaxial.radii_plus[:-1] + triaxial.radii_minus[1:]),
        "An uncertainty of inf means that the data set no bound on that side.":
            not (triaxial.bounded.all() and shown.bounded.all()),
        "The data do not reach the Guinier range: the longest radius is extrapolated.":
            curve.q[0] * triaxial.rg > GUINIER_LIMIT,
        "One dilute, uniform ellipsoid does not describe these data within their errors.":
            triaxial.reduced_chi2 > POOR,
        "The fringes are too fine for the grid: the model may be off by more than 0.1 %.":
            not (triaxial.resolved and shown.resolved),
    }
    return [line for line, applies in said.items() if applies]


def other_minima(found: Analysis) -> list[str]:
    return ["Fits about as well: radii {:.4g}, {:.4g}, {:.4g} Ang, chi2 higher by {:.1f}."
            .format(*fit.radii, fit.steps_above(found.triaxial)) for fit in found.other_minima]


def on_the_data(found: Analysis) -> list[str]:
    curve = found.curve
    return [f"The file's q is in {curve.unit}: {curve.unit_source}.", *curve.notes]


def notes(found: Analysis) -> list[str]:
    """Every sentence of the report but the reason."""
    return [line for part in (on_the_data, advice, not_random, trust, unresolved, unit_doubt,
                              other_minima, cautions) for line in part(found)]
