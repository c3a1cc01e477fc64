"""What the results mean, in words. No sentence may start with a label of the report."""

from __future__ import annotations

from ..curves import WARNING
from ..fitting.analysis import UNDECIDED, Analysis
from ..fitting.judging.answer import APPROXIMATE, HOLLOW
from . import interactions, radii, sasview, shape
from .rounding import significant
from .saved_curve import whole_curve_fit

DOUBTS = {
    "interaction": "the term for the interactions can stand in for a radius. Measure a dilute "
                   "sample too.",
    "rival": "another kind of particle does as well. Rule that out by what you know of the "
             "sample, or by microscopy.",
    "spheroid": "a spheroid fits about as well, though with an unphysical radius or "
                "polydispersity. Measure a wider range of q.",
    "uneven": "a spheroid with a small spread does as well, and one particle's uneven surface "
              "scatters like that. Measure a wider range of q.",
    "background": "the fit needs a negative background, as a soft surface or a shell would. "
                  "Check the subtraction, and measure to higher q.",
    "unbounded": "the data do not bound every radius. Measure a wider range of q.",
    "residuals": "the triaxial fit leaves more than noise. Look at the residuals, and "
                 "dilute or purify the sample."}


def what_the_curve_gives(found: Analysis) -> str:
    """When the data allow no candidate."""
    if found.options.shape:
        return "The radii rest on the shape that you named."
    if found.answer and found.do_not_quote:
        return "The curve gives only the order of the particles' size."
    if found.cylinder:
        return "Cylinders follow the curve."
    if found.approximate:
        return "The curve gives an Rg and approximate radii, from low q."
    if found.guinier:
        return "The curve gives Guinier's Rg, but no radii."
    return "The curve gives no radii."


def why_no_ellipsoid(found: Analysis) -> str:
    verdict = found.verdict
    if verdict.beaten:
        sentence = ("No ellipsoid will do for the whole curve: another kind of particle fits "
                    "clearly better")
        if verdict.unphysical:
            sentence += f", and the best ellipsoid needs {verdict.unphysical}"
        return sentence
    if verdict.unphysical and verdict.best not in verdict.poor:
        return f"No ellipsoid will do for the whole curve: the best one needs {verdict.unphysical}"
    return "No uniform ellipsoid fits the whole curve"


def reason(found: Analysis) -> str:
    """Why the third radius is as it is, and what would settle it."""
    if not found.verdict.possible:
        said = f"{what_the_curve_gives(found)} {why_no_ellipsoid(found)}."
        has_a_body = found.answer and found.answer.name != APPROXIMATE
        if found.interactions == UNDECIDED or has_a_body:
            return said  # other sentences give the way on
        if found.do_not_quote == HOLLOW:
            return said
        return (f"{said} A model of the particle's own structure would settle its shape. If you "
                "know that, give --shape, such as --shape core-shell.")
    if found.verdict.by_second_look:
        return ("The data do not show a triaxial shape: spheres follow their fringes, to within "
                "the few per cent by which a measurement can be off.")
    if spheroid := found.verdict.spheroid:
        return (f"The data do not show a triaxial shape: {spheroid} particles fit them about as "
                "well. Smaller errors, or a wider range of q, might show one.")
    if found.doubts:
        reasons = [DOUBTS[name] for name in found.doubts]
        return "Of the ellipsoids only a triaxial one fits, but " + " Also, ".join(reasons)

    simplest = found.candidates[found.verdict.possible[0]]
    shown = "a triaxial shape with polydispersity" if simplest.spread else "a triaxial shape"
    particles = "uniform ellipsoids"
    if found.options.one_size:
        particles += " of one size"
    condition = "interact as hard particles" if simplest.term else "dilute"
    return (f"The data show {shown}, provided that the particles are {particles}, and {condition}. "
            "No 1D curve can prove more; microscopy could.")


def guinier_warnings(found: Analysis) -> list[str]:
    guinier, answer = found.guinier, found.answer
    if guinier is None:
        return []
    if found.term:
        return ["The Guinier values include the interactions: they are not the particle's own."]
    if found.interactions == UNDECIDED:
        return ["The Guinier values are the particle's own only if the sample is dilute and pure."]
    if guinier.rg_bias is None:
        return ["The Guinier uncertainties leave out the bias from the shape, which makes a "
                "chain's Rg too small."]
    if answer and found.cautions.guinier_disagrees:
        cause = "It ignores the slit." if found.curve.has_slit else "Look at the lowest q."
        return [f"Guinier's Rg disagrees with the {answer.name} fit's, "
                f"{significant(answer.fit.rg, 3)} Ang. {cause}"]
    return []


def on_the_ranges(found: Analysis) -> list[str]:
    """Warnings that matter only where radii are offered with their uncertainties."""
    fit = found.simplest
    if fit is None:
        return []
    said = shape.on_the_allowance(found)
    if found.cautions.is_extrapolated:
        said.append("The data do not reach the Guinier range: the longest radius is extrapolated.")
    if not (found.triaxial.resolved and fit.resolved):
        said.append("The fringes are too fine for the grid: the model may be off by over 0.1 %.")
    return said


def warnings(found: Analysis) -> list[str]:
    """Those that bear on the whole result."""
    said = [*interactions.warnings(found), *on_the_ranges(found), *guinier_warnings(found)]
    of_the_data = [note for note in found.curve.notes if note.startswith(WARNING)]
    return of_the_data + [WARNING + sentence for sentence in said]


def on_the_triaxial_fit(found: Analysis) -> list[str]:
    fit = found.triaxial
    said = ["Fits about as well: radii {:.4g}, {:.4g}, {:.4g} Ang, chi2 higher by {:.1f}."
            .format(*other.radii, other.chi2 - fit.chi2) for other in found.other_minima]
    if not said:
        said.append(f"No other minimum from {found.starts} starts fits about as well.")
    if found.radii_overlap and found.verdict.allows_triaxial:
        said.append("The ranges of two radii overlap: a spheroid may do as well.")
    if not (fit.bounded.all() and whole_curve_fit(found).bounded.all()):
        said.append("An uncertainty of inf means that the data set no bound on that side.")
    if fit.name in found.verdict.poor:
        said.append("One uniform ellipsoid does not describe these data within their errors.")
    return said


def on_the_data(found: Analysis) -> list[str]:
    curve = found.curve
    return [f"The file's q is in {curve.unit}: {curve.unit_source}.", *curve.evidence,
            *(note for note in curve.notes if not note.startswith(WARNING))]


def notes(found: Analysis, with_sasview: bool = True) -> list[str]:
    """Every sentence of the report but the reason."""
    parts = (on_the_data, shape.beside_the_verdict, interactions.explanation,
             radii.on_the_allowed_radii, radii.on_the_body, warnings, sasview.directions,
             sasview.recommendation, sasview.rival_directions, on_the_triaxial_fit)
    left_out = () if with_sasview else (sasview.directions, sasview.rival_directions)
    return [sentence for part in parts if part not in left_out for sentence in part(found)]
