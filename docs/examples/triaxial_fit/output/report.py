"""The results as lines of text. Scripts read the labelled ones, so their form must stay.

No new label may start with an old one, nor stand before a line whose label it ends with.
"""

from __future__ import annotations

import numpy as np

from ..fitting.analysis import Analysis
from ..fitting.shapes import SIZES
from . import sentences

FEW_SETS = 6  # a longer list of the file's curves goes last


def labelled(label: str, value: float, error: float, rest: str) -> str:
    spread = f"{error:.2g}" if np.isfinite(error) else "undetermined"
    return f"{label:<16}{value:.5g} +- {spread} {rest}".rstrip()


def verdict_lines(found: Analysis) -> list[str]:
    return [f"simplest fit    {found.simplest_fit}",
            f"also possible   {', '.join(found.also_possible) or 'none'}",
            f"third radius    {found.third_radius}",
            f"other particles {', '.join(found.other_particles) or 'none'}",
            sentences.reason(found), *sentences.advice(found), *sentences.not_random(found)]


def answer_lines(found: Analysis) -> list[str]:
    if rough := found.approximate:
        digits = [f"{radius:#.3g}".rstrip(".") if radius < 999 else f"{radius:.0f}"
                  for radius in rough.radii]
        return [f"approximate     {', '.join(digits)} Ang, from q up to "
                f"{found.curve.q[len(rough.intensity) - 1]:.3g} 1/Ang", *sentences.trust(found)]
    if not (fit := found.simplest):
        return []
    radii = ", ".join("{:.5g} -{:.2g} +{:.2g}".format(*values)
                      for values in zip(fit.radii, fit.radii_minus, fit.radii_plus))
    spread = "spread          {:.3g} -{:.2g} +{:.2g} %".format(
        *100 * np.array([fit.spread, fit.spread_minus, fit.spread_plus]))
    return [f"The {fit.name} fit:", f"radii           {radii} Ang", *[spread] * bool(fit.spread),
            labelled("gyration (Rg)", fit.rg, fit.rg_error, "Ang"), *sentences.unresolved(found)]


def table_lines(found: Analysis) -> list[str]:
    lines = [f"{'candidate':<19}{'radii (Ang)':<27}{'spread':>6}{'chi2':>11}{'reduced':>9}"]
    for name, fit in found.candidates.items():
        radii = "".join(f"{radius:<8.4g} " for radius in fit.radii)
        spread = f"{100 * fit.spread:.1f} %" if fit.spread else "-"
        lines.append(f"{name:<19}{radii:<27}{spread:>6} {fit.chi2:10.1f} {fit.reduced_chi2:8.2f}"
                     if fit.i0 > 0 else f"{name:<19}no fit: the scale comes out negative")
    return lines


def triaxial_lines(found: Analysis) -> list[str]:
    fit = found.triaxial
    lines = ["The triaxial fit of one size:" if "triaxial" in found.verdict.possible else
             "The triaxial fit of one size is RULED OUT by the data. Do not quote these values:"]
    for size, *values in zip(SIZES, fit.radii, fit.radii_minus, fit.radii_plus):
        lines.append("{:<16}{:.5g} -{:.2g} +{:.2g} Ang".format(f"{size} radius", *values))
    return [*lines, labelled("Rg", fit.rg, fit.rg_error, "Ang"),
            labelled("volume", fit.volume, fit.volume_error, "Ang^3"),
            f"{'reduced chi2':<16}{fit.reduced_chi2:.3f}",
            *(sentences.other_minima(found)
              or [f"No other minimum from {found.starts} starts fits about as well."])]


def low_q_lines(found: Analysis) -> list[str]:
    fit, guinier, unit = found.shown, found.guinier, found.curve.intensity_unit
    source = (f"({fit.name} fit)" + f" in {unit}" * bool(unit)
              + "; that fit is RULED OUT, so do not quote this" * (not found.simplest))
    lines = [labelled("I(0)", fit.i0, fit.i0_error, source),
             labelled("background", fit.background, fit.background_error, source)]
    if not guinier:
        return [*lines, *(f"Guinier {name:<8}undetermined: no Guinier range"
                          for name in ("Rg", "I(0)"))]
    smeared = "(of the slit-smeared curve)" * bool(found.curve.length[0])
    return [*lines, labelled("Guinier Rg", guinier.rg, guinier.rg_error,
                             f"Ang, q from {guinier.qmin:.3g} to {guinier.qmax:.3g} 1/Ang"),
            labelled("Guinier I(0)", guinier.i0, guinier.i0_error, f"{unit} {smeared}".strip())]


def report(found: Analysis) -> str:
    curve = found.curve
    sets = ["The file's curves, for --set:", *(f"  {line}" for line in curve.sets)]
    parts = ([*sentences.on_the_data(found), *sets * (0 < len(curve.sets) <= FEW_SETS),
              f"{len(curve.q)} points, q from {curve.q[0]:.4g} to {curve.q[-1]:.4g} 1/Ang, "
              f"{curve.resolution} resolution"],
             verdict_lines(found), [*answer_lines(found), *sentences.unit_doubt(found)],
             table_lines(found), triaxial_lines(found),
             [*low_q_lines(found), *sentences.cautions(found)], sets * (len(curve.sets) > FEW_SETS))
    return "\n\n".join("\n".join(lines) for lines in parts if lines)
