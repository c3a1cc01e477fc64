"""The result as plain Python values, and as strict JSON. docs/results.md describes the format.

Keys are only ever added. Any other change needs a new FORMAT_VERSION.
"""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..fitting.analysis import Analysis
from ..fitting.search.fits import Fit
from ..fitting.search.ranges import RangedFit
from ..version import VERSION
from . import interactions, sentences
from .request import Request

FORMAT, FORMAT_VERSION = "triaxial-fit", 1
JSON_TITLE = f'{{\n  "format": "{FORMAT}"'
HEAD = {"format": FORMAT, "format_version": FORMAT_VERSION, "version": VERSION}

Record = dict[str, Any]


def plain(value: Any) -> Any:
    """With lists for arrays and tuples, and None for what is infinite or not a number."""
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, (list, tuple, np.ndarray)):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def attributes(thing: object, names: str) -> Record:
    return {name: getattr(thing, name) for name in names.split()}


def fit_record(fit: Fit) -> Record:
    return attributes(fit, "name model spread spreads distribution varies rg i0 background chi2 "
                           "reduced_chi2 freedom")


def ellipsoid_record(fit: Fit) -> Record:
    return fit_record(fit) | attributes(fit, "radii volume")


def ranged_record(fit: RangedFit) -> Record:
    return (ellipsoid_record(fit)
            | attributes(fit, "radii_minus radii_plus spread_minus spread_plus rg_error "
                              "volume_error i0_error background_error error_factor model_error "
                              "reduced_chi2_with_model_error parameters")
            | {"reduced_chi2_without_model_error": fit.reduced_chi2})


def approximate_record(found: Analysis) -> Record | None:
    """Unlike any other fit's, its chi2 includes the model error."""
    fit = found.approximate
    if fit is None or found.answer is None:
        return None
    return ellipsoid_record(fit) | {
        "qmax": found.approximate_qmax, "model_error": found.answer.model_error,
        "reduced_chi2_with_model_error": fit.reduced_chi2,
        "reduced_chi2_without_model_error": fit.scored_by(found.curve).reduced_chi2}


def interaction_parameters(found: Analysis) -> Record:
    term = found.term
    if term is None:
        return {}
    return {name: {**ranged._asdict(), "unit": interactions.term_unit(found, term, name),
                   "held": name in term.held, "at_limit": name in found.at_limits}
            for name, ranged in found.interaction_parameters.items()}


def record_of(found: Analysis, request: Request) -> Record:
    curve, answer, rival = found.curve, found.answer, found.recommended_rival
    cylinder = guinier = None
    if found.cylinder:
        cylinder = {name: length._asdict() for name, length in found.cylinder._asdict().items()}
    if found.guinier:
        guinier = vars(found.guinier)
    return plain({
        **HEAD,
        "file": request.file,
        "options": request.options,
        "units": {"length": "Ang", "volume": "Ang^3", "q": "1/Ang", "spread": "fraction",
                  "intensity": curve.intensity_unit or None},
        **attributes(found, "simplest_fit also_possible third_radius other_particles interactions"),
        **attributes(found, "tied_with do_not_quote"),
        **attributes(found, "allowed_radii allowed_rg allowed_mean_radius allowed_spread"),
        **attributes(found, "allowed_thickness allowed_contrast_ratio"),
        "interaction_parameters": interaction_parameters(found),
        "longest_at_one_percent": found.longest_at_one_percent,
        "sasview_model": answer.fit.model if answer else None,
        "recommended_rival": rival.name if rival else None,
        "reason": sentences.reason(found),
        "notes": sentences.notes(found),
        "simplest": ranged_record(found.simplest) if found.simplest else None,
        "approximate": approximate_record(found),
        "cylinder": cylinder,
        "triaxial": ranged_record(found.triaxial) | {
            "ruled_out": not found.verdict.allows_triaxial},
        "guinier": guinier,
        "candidates": {name: ellipsoid_record(fit) for name, fit in found.candidates.items()},
        "rivals": {name: fit_record(fit) | {"parameters": fit.parameters}
                   for name, fit in found.rivals.items()},
        "other_minima": [ellipsoid_record(fit) for fit in found.other_minima],
        "starts": found.starts,
        "curve": {"points": len(curve.q), "qmin": curve.q[0], "qmax": curve.q[-1],
                  **attributes(curve, "resolution unit unit_source unit_in_doubt sets")}})


def series_record(records: list[Record], is_complete: bool) -> Record:
    return {**HEAD, "complete": is_complete, "results": records}


def json_bytes(record: Record) -> bytes:
    return (json.dumps(record, indent=2, allow_nan=False) + "\n").encode("ascii")


def json_is_of_a_series(content: bytes) -> bool:
    return b'"results":' in content
