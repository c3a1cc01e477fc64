"""What the report says to enter in SasView, for the answer and for an alternative model."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from ..fitting.analysis import Analysis
from ..fitting.judging.answer import APPROXIMATE
from ..fitting.scattering.kernels import unit_of
from ..fitting.search.fits import Fit
from .parameters import UPTURN_DIFFERS, export, upturn_differs

DIGITS = 6  # precise data need more of them than the uncertainties suggest
ONLY_A_START = "These are only starting values"
FIT_AGAIN = "There these values give another curve, so fit them again."
PART_PREFIX = re.compile(r"^[A-Z]_")


def listed(values: Mapping[str, Any], *models: str) -> str:
    """As name=value, with the unit from the table of the first of these models that has one."""
    shown = []
    for name, value in values.items():
        unit = next(filter(None, (unit_of(each, PART_PREFIX.sub("", name)) for each in models)), "")
        if unit[:1].isdigit():  # or it would seem to be part of the value
            unit = f"({unit})"
        text = value if isinstance(value, str) else f"{value:.{DIGITS}g}"
        shown.append(f"{name}={text} {unit}".rstrip())
    return ", ".join(shown)


def values_of(found: Analysis, fit: Fit, curve: str, **contrast: float) -> list[str]:
    models = [fit.particle.model, "sphere"]  # triaxial_size_shape's radius is that of a sphere
    if fit.term:
        models.append(fit.term.model)
    values, reasons = export(found, fit, **contrast)
    if reasons:
        return [f"{ONLY_A_START}: {listed(values, *models)}.", *reasons, FIT_AGAIN]
    return [f"These values give {curve}: {listed(values, *models)}."]


def directions(found: Analysis) -> list[str]:
    """How to compute the answer's curve."""
    if found.answer is None or found.do_not_quote:
        return []
    fit = found.answer.fit
    if fit.term is None:
        opening = f"In SasView, choose {fit.model}."
    elif fit.term.is_upturn:
        opening = f"In SasView, make {fit.model} with Add/Multiply Models."
    else:
        opening = (f"In SasView, choose {fit.model}: that model and structure factor, with "
                   "the beta approximation.")
    curve = "the fitted curve"
    if found.answer.name == APPROXIMATE:
        curve = "the approximate fit, in its range of q"
    said = [opening, *values_of(found, fit, curve),
            "The contrast is arbitrary, since the curve gives only its square times the scale."]
    if upturn_differs(fit, found.curve):
        said.append(UPTURN_DIFFERS)
    return said


def is_the_answer(found: Analysis, rival: Fit) -> bool:
    return found.answer is not None and found.answer.name == rival.name


def recommendation(found: Analysis) -> list[str]:
    """The rival to try next."""
    rival = found.recommended_rival
    if rival is None:
        return []
    ellipsoid = found.candidates[found.verdict.best]
    comparison = f"chi2 {rival.chi2:.1f}, against the best ellipsoid's {ellipsoid.chi2:.1f}"
    if rival.name in found.verdict.poor:
        return [f"Of the other particles, {rival.name} comes closest, but does not fit either: "
                f"{comparison}."]
    if is_the_answer(found, rival):
        return [f"The {rival.name} has {comparison}."]
    return [f"The other particle to try is {rival.name}: {comparison}."]


def rival_directions(found: Analysis) -> list[str]:
    rival = found.recommended_rival
    if rival is None or rival.name in found.verdict.poor or is_the_answer(found, rival):
        return []
    values, *remarks = values_of(found, rival, "its curve", sld=1, sld_solvent=0)
    return [f"In SasView it is {rival.model}. {values}", *remarks]
