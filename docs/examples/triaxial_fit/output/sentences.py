"""What the results mean, in words. No sentence may start with a label of the report."""

from __future__ import annotations

import numpy as np

from ..curves import WARNING
from ..fitting.analysis import Analysis
from ..fitting.approximate import SHAPE_LIMIT
from ..fitting.criteria import COMPACT_RATIO, POOR_CHI2, does_as_well, is_poor
from ..fitting.fits import lowest
from ..fitting.rivals import RivalFit
from ..fitting.shapes import SIZES
from ..fitting.verdict import doubts
from ..guinier_line import GUINIER_LIMIT
from . import interactions
from .rounding import significant

GUINIER_OWN_ERROR = 0.05  # Guinier's law itself is a few per cent off at the end of its range

DOUBTS = {
    "interaction": "the term for the interactions can stand in for a radius. Measure a dilute "
                   "sample too.",
    "rival": "another kind of particle does as well. Rule that out by what you know of the "
             "sample, or by microscopy.",
    "spheroid": "a spheroid fits about as well, though with an unphysical radius or "
                "polydispersity. Measure a wider range of q.",
    "spread": "spheres or spheroids do as well if their sizes have another distribution than "
              "Schulz's, or vary in width alone. Microscopy, or a monodisperse sample, would tell.",
    "background": "the fit needs a negative background, as a soft surface or a shell would. "
                  "Check the subtraction, and measure to higher q.",
    "unbounded": "the data do not bound every radius. Measure a wider range of q.",
    "residuals": "the triaxial fit misses features of the curve. Look at the residuals, and "
                 "dilute or purify the sample."}


def why_no_ellipsoid(found: Analysis) -> str:
    verdict = found.verdict
    if verdict.beaten:
        sentence = "No ellipsoid will do: another kind of particle fits far better"
        if verdict.unphysical:
            sentence += f", and the best ellipsoid needs {verdict.unphysical}"
        return sentence
    if not is_poor(lowest(found.candidates.values())):
        return f"No ellipsoid will do: the best one needs {verdict.unphysical}"
    return "Nothing fits: these data support no claim of a shape"


def reason(found: Analysis) -> str:
    """Why the third radius is as it is, and what would settle it."""
    simplest = found.simplest
    if simplest is None:
        return (f"{why_no_ellipsoid(found)}. A model of the particle's own structure would settle "
                "its shape.")
    if found.third_radius == "not needed":
        plain = next(name for name in found.verdict.possible if "triaxial" not in name)
        return (f"The data do not show a triaxial shape: {plain} particles fit them about as well. "
                "Smaller errors, or a wider range of q, might show one.")
    if found.third_radius == "undecided":
        reasons = [DOUBTS[name] for name in doubts(found.verdict, simplest)]
        return "Of the ellipsoids only a triaxial one fits, but " + " Also, ".join(reasons)

    shape = "a triaxial shape with polydispersity" if simplest.spread else "a triaxial shape"
    particles = "uniform ellipsoids"
    if "disperse sphere" not in found.candidates:
        particles += " of one size"
    condition = "interact as hard particles" if simplest.term else "dilute"
    return (f"The data show {shape}, provided that the particles are {particles}, and {condition}. "
            "No 1D curve can prove more; microscopy could.")


def recommended_rival(found: Analysis) -> RivalFit | None:
    """The simplest of the rivals that tie for best, if any does as well as the ellipsoids."""
    rivals = [found.rivals[name] for name in found.other_particles]
    if not rivals:
        return None
    best = lowest(rivals)
    return min((fit for fit in rivals if does_as_well(fit, best)),
               key=lambda fit: (len(fit.x), fit.chi2))


def rival_parameters(rival: RivalFit) -> str:
    shown = []
    for name, value in rival.parameters.items():
        is_length = name.endswith(("radius", "length", "thickness", "rg"))
        shown.append(f"{name}={significant(value, 3)}{' Ang' if is_length else ''}")
    sentence = "Its parameters there are " + ", ".join(shown)
    if rival.spread:
        sentence += f", with a polydispersity of {100 * rival.spread:.0f} % in all lengths together"
    if any(name.startswith("sld") for name in rival.parameters):
        return f"{sentence}. The contrasts are relative."
    if any(name.endswith("scale") for name in rival.parameters):
        return f"{sentence}. The scales are relative."
    return f"{sentence}."


def advice(found: Analysis) -> list[str]:
    """The rival to try next."""
    rival = recommended_rival(found)
    if rival is None:
        return []
    if is_poor(rival):
        opening = f"Of the other particles, {rival.name} comes closest, but does not fit either"
    else:
        opening = f"The other particle to try is {rival.name}"
    ellipsoid = lowest(found.candidates.values())
    return [f"{opening}: chi2 {rival.chi2:.1f}, against the best ellipsoid's {ellipsoid.chi2:.1f}.",
            f"In SasView it is {rival.model}. {rival_parameters(rival)}"]


def approximate_warning(found: Analysis) -> list[str]:
    """How far the approximate radii can be trusted."""
    fit = found.approximate
    if fit is None:
        return []
    refusal = WARNING + "Do not quote these radii, since {}. They give only the order of size."
    if fit.reduced_chi2 > POOR_CHI2:
        return [refusal.format("the ellipsoid misses even these points")]
    if not found.guinier and not fit.term:
        return [refusal.format("the curve has no Guinier range")]
    rough = f"These radii are rough, from q Rg up to {SHAPE_LIMIT}, and show no third radius."
    if fit.radii[2] > COMPACT_RATIO * fit.radii[0]:
        return [f"{WARNING}{rough} They are not those of a compact body, so they can be far off. "
                "Attraction or aggregation can also make a particle look long."]
    if fit.term and fit.term.free:
        return [f"{WARNING}{rough} They also depend on the fitted term, so they can be far off."]
    return [f"{rough} For a compact protein, each is within about 25 % of the ellipsoid with the "
            "same second moments. For lobed, hollow or flexible particles they can be far off."]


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
    """One line, to stand beside the radii."""
    curve = found.curve
    other, change = ("1/Ang", "smaller") if curve.unit == "1/nm" else ("1/nm", "larger")
    way_out = f"all lengths are ten times {change}: give --unit {other}."
    if curve.unit_in_doubt:
        return [f"{WARNING}The unit of q is in doubt. If {other}, {way_out}"]
    if curve.unit_source.startswith("assumed"):
        return [f"The unit of q was assumed. If it is {other}, {way_out}"]
    return []


def guinier_warnings(found: Analysis) -> list[str]:
    guinier, shown = found.guinier, found.shown
    if guinier is None:
        return []
    if shown.term:
        return ["The Guinier values include the interactions: they are not the particle's own."]
    said = []
    if guinier.rg_bias is None:
        said.append("The Guinier uncertainties leave out the bias from the shape, which makes a "
                    "chain's Rg too small.")
    statistical_error = guinier.rg_error - (guinier.rg_bias or 0)
    if abs(guinier.rg - shown.rg) > GUINIER_OWN_ERROR * shown.rg + 2 * statistical_error:
        cause = "It ignores the slit." if found.curve.length[0] else "Look at the lowest q."
        said.append(f"Guinier's Rg disagrees with the {shown.name} fit's, "
                    f"{significant(shown.rg, 3)} Ang. {cause}")
    return said


def warnings(found: Analysis) -> list[str]:
    """Those that bear on the whole result."""
    triaxial, shown = found.triaxial, found.shown
    said = interactions.warnings(found)
    if found.verdict.systematic:
        said.append("The residuals are not random, so the uncertainties are underestimated and the "
                    "verdict is less certain.")
    if found.curve.q[0] * triaxial.rg > GUINIER_LIMIT:
        said.append("The data do not reach the Guinier range: the longest radius is extrapolated.")
    if not (triaxial.resolved and shown.resolved):
        said.append("The fringes are too fine for the grid: the model may be off by over 0.1 %.")
    said += guinier_warnings(found)
    of_the_data = [note for note in found.curve.notes if note.startswith(WARNING)]
    return of_the_data + [WARNING + sentence for sentence in said]


def on_the_triaxial_fit(found: Analysis) -> list[str]:
    fit = found.triaxial
    said = ["Fits about as well: radii {:.4g}, {:.4g}, {:.4g} Ang, chi2 higher by {:.1f}."
            .format(*other.radii, other.chi2 - fit.chi2) for other in found.other_minima]
    if not said:
        said.append(f"No other minimum from {found.starts} starts fits about as well.")
    if np.any(np.diff(fit.radii) < fit.radii_plus[:-1] + fit.radii_minus[1:]):
        said.append("The ranges of two radii overlap: a spheroid may do as well.")
    if not (fit.bounded.all() and found.shown.bounded.all()):
        said.append("An uncertainty of inf means that the data set no bound on that side.")
    if fit.reduced_chi2 > POOR_CHI2:
        said.append("One uniform ellipsoid does not describe these data within their errors.")
    return said


def on_the_data(found: Analysis) -> list[str]:
    curve = found.curve
    return [f"The file's q is in {curve.unit}: {curve.unit_source}.", *curve.evidence,
            *(note for note in curve.notes if not note.startswith(WARNING))]


def notes(found: Analysis) -> list[str]:
    """Every sentence of the report but the reason."""
    parts = (on_the_data, interactions.explanation, advice, assumed_unit, approximate_warning,
             unresolved, interactions.unseen, warnings, on_the_triaxial_fit)
    return [sentence for part in parts for sentence in part(found)]
