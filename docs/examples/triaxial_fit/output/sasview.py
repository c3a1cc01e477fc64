"""What the report says to enter in SasView, for the answer and for an alternative model."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from ..fitting.judging.analysis import Analysis
from ..fitting.scattering.kernels import ELLIPSOID, unit_of
from ..fitting.search.rival_fits import RivalFit
from .parameters import (
    SUM_DIFFERS,
    UPTURN_DIFFERS,
    rival_parameters,
    sasmodels_parameters,
    upturn_differs,
)

DIGITS = 6  # precise data need more of them than the uncertainties suggest
ONLY_A_START = "These are only starting values"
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


def directions(found: Analysis) -> list[str]:
    """How to compute the answer's curve."""
    fit = found.answer.fit if found.answer else None
    if isinstance(fit, RivalFit):
        return how_to_compute(found, fit)
    if fit is None or found.do_not_quote:
        return []
    models = [ELLIPSOID, "sphere"]  # triaxial_size_shape's radius is that of a sphere
    if fit.term is None:
        opening = f"In SasView, choose {fit.model}."
    elif fit.term.is_upturn:
        opening = f"In SasView, make {fit.model} with Add/Multiply Models."
    else:
        opening = (f"In SasView, choose {fit.model}: that model and structure factor, with "
                   "the beta approximation.")
        models.append(fit.term.model)
    curve = "the fitted curve" if found.ranged else "the approximate fit, in its range of q"
    sampling = found.samplings[fit.name]
    lead = f"These values give {curve}" if sampling.is_faithful else ONLY_A_START
    values = listed(sasmodels_parameters(fit, float(found.curve.q[0]), sampling), *models)
    said = [opening, f"{lead}: {values}.",
            "The contrast is arbitrary, since the curve gives only its square times the scale."]
    if not sampling.is_faithful:
        said.append(SUM_DIFFERS)
    if upturn_differs(fit, found.curve):
        said.append(UPTURN_DIFFERS)
    return said


def why_only_a_start(found: Analysis, rival: RivalFit) -> list[str]:
    """Each way in which the rival was fitted that its model in sasmodels does not follow."""
    said = []
    if rival.particle.spread and len(rival.spreads) > 1:
        said.append(f"Here {rival.varies} vary together, and that model cannot scale them "
                    "so. There these values give another curve, so fit them again.")
    elif not found.samplings[rival.name].is_faithful:
        said.append(SUM_DIFFERS)
    term = found.term
    if term and (found.rivals_have_structure or is_the_answer(found, rival)):
        said.append(f"Here it has the ellipsoid's term. There, add {term.model} with the values "
                    "above, and fit again.")
    return said


def is_the_answer(found: Analysis, rival: RivalFit) -> bool:
    return found.answer is not None and found.answer.body == rival.name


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
    return how_to_compute(found, rival)


def how_to_compute(found: Analysis, rival: RivalFit) -> list[str]:
    reasons = why_only_a_start(found, rival)
    lead = ONLY_A_START if reasons else "These values give its curve"
    values = listed(rival_parameters(rival, found.samplings[rival.name]), rival.particle.model)
    return [f"In SasView it is {rival.model}. {lead}: {values}.", *reasons]
