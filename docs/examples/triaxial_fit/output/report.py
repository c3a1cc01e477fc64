"""The results as lines of text. Scripts read the labelled ones, so their form must stay."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..fitting.candidates import AS_GOOD, Fits
from ..fitting.ranges import Ranges
from ..fitting.verdict import POOR, Verdict
from ..reading.low_q import GUINIER_REACH, Guinier


@dataclass(frozen=True)
class Result:
    fits: Fits
    verdict: Verdict
    ranges: Ranges
    guinier: Guinier


def labelled(label: str, value: float, error: float, unit: str) -> str:
    spread = f"{error:.2g}" if np.isfinite(error) else "undetermined"
    return f"{label:<16}{value:.5g} +- {spread} {unit}"


def data_lines(fits: Fits) -> list[str]:
    curve = fits.curve
    return [f"The file's q is in {curve.unit}: {curve.unit_source}.", *curve.notes, *fits.notes,
            f"{len(curve.q)} points, q from {curve.q[0]:.4g} to {curve.q[-1]:.4g} 1/Ang, "
            f"{curve.resolution} resolution"]


def table_lines(fits: Fits) -> list[str]:
    lines = [f"{'candidate':<19}{'radii (Ang)':<27}{'spread':>6}{'chi2':>11}{'reduced':>9}"]
    for name, fit in fits.best.items():
        radii = "".join(f"{radius:<9.4g}" for radius in fit.radii)
        spread = f"{100 * fit.spread:.1f} %" if fit.candidate.disperse else "-"
        lines.append(f"{name:<19}{radii:<27}{spread:>6} {fit.chi2:10.1f} {fit.reduced_chi2:8.2f}"
                     if fit.scale > 0 else f"{name:<19}no fit: the scale comes out negative")
    return lines


def claim(result: Result) -> str:
    """One sentence on what the data allow one to say."""
    possible, simplest = result.verdict.possible, result.verdict.simplest
    one_size = "disperse sphere" not in result.fits.best
    if not possible:
        return "Nothing fits: these data support no claim of a shape."
    if simplest == "disperse triaxial":
        return "The data show a triaxial shape with a spread of sizes, as nothing simpler fits."
    if simplest == "triaxial":
        return ("The data show a triaxial shape, provided that the sample has one size." if one_size
                else "The data show a triaxial shape: no sphere or spheroid fits, disperse or not.")
    return f"The data do not show a triaxial shape: {simplest} particles fit them about as well."


def triaxial_lines(result: Result) -> list[str]:
    fit, ranges = result.fits.best["triaxial"], result.ranges
    lines = ["The triaxial fit of one size:" if "triaxial" in result.verdict.possible else
             "The triaxial fit of one size is RULED OUT by the data. Do not quote these values:"]
    for name, *values in zip(("shortest", "middle", "longest"), fit.radii, ranges.below,
                             ranges.above):
        lines.append("{:<16}{:.5g} -{:.2g} +{:.2g} Ang".format(f"{name} radius", *values))
    return [*lines, labelled("Rg", fit.rg, ranges.rg, "Ang"),
            labelled("volume", fit.volume, ranges.volume, "Ang^3"),
            f"{'reduced chi2':<16}{fit.reduced_chi2:.3f}"]


def rival_lines(result: Result) -> list[str]:
    best, lines = result.fits.best["triaxial"], []
    bounded, known = np.isfinite(result.ranges.below + result.ranges.above), [best]
    for fit in result.fits.rivals:
        rise = (fit.chi2 - best.chi2) / max(1, best.reduced_chi2)
        if rise < AS_GOOD and fit.scale > 0 and not any(
                np.allclose(fit.radii[bounded], old.radii[bounded], rtol=0.03) for old in known):
            known.append(fit)
            lines.append("Fits about as well: radii {:.4g}, {:.4g}, {:.4g} Ang, "
                         "chi2 higher by {:.1f}.".format(*fit.radii, rise))
    return lines


def low_q_lines(result: Result) -> list[str]:
    shown, guinier = result.fits.best[result.verdict.shown], result.guinier
    source = f"({shown.candidate.name} fit)"
    found = (labelled("Guinier Rg", guinier.rg, guinier.error, "Ang")
             + f", q from {guinier.first:.3g} to {guinier.last:.3g} 1/Ang")
    return [labelled("I(0)", shown.scale, result.ranges.scale, source),
            labelled("background", shown.background, result.ranges.background, source),
            found if guinier.error < np.inf else "Guinier Rg      undetermined: no Guinier range"]


def cautions(result: Result) -> list[str]:
    fits, ranges, guinier = result.fits, result.ranges, result.guinier
    triaxial, shown = fits.best["triaxial"], fits.best[result.verdict.shown]
    said = {
        "The residuals are not random: the ranges and the verdict are too sure.":
            result.verdict.systematic,
        # Guinier's law itself is a few per cent off at the end of its range.
        f"Guinier's Rg disagrees with the {shown.candidate.name} fit's, {shown.rg:.4g} Ang"
        + (": it ignores the slit." if fits.curve.length[0] else ". Look at the lowest q."):
            abs(guinier.rg - shown.rg) > 0.05 * shown.rg + 2 * guinier.error,
        "The ranges of two radii overlap: a spheroid may do as well.":
            np.any((triaxial.radii + ranges.above)[:-1] > (triaxial.radii - ranges.below)[1:]),
        "An uncertainty of inf means that the data set no bound on that side.": not ranges.bounded,
        "The data do not reach the Guinier range: the longest radius is extrapolated.":
            fits.curve.q[0] * triaxial.rg > GUINIER_REACH,
        "One dilute, uniform ellipsoid does not describe these data within their errors.":
            triaxial.reduced_chi2 > POOR,
        "The fringes are too fine for the grid: the model may be off by more than 0.1 %.":
            not (triaxial.resolved and shown.resolved),
    }
    return [line for line, applies in said.items() if applies]


def report(result: Result) -> str:
    verdict = result.verdict
    return "\n".join([
        *data_lines(result.fits), "", *table_lines(result.fits), "",
        f"{'simplest fit':<16}{verdict.simplest}",
        f"{'also possible':<16}{', '.join(verdict.possible[1:]) or 'none'}", claim(result), "",
        *triaxial_lines(result),
        *(rival_lines(result)
          or [f"No other minimum from {result.fits.starts} starts fits about as well."]), "",
        *low_q_lines(result), *cautions(result)])
