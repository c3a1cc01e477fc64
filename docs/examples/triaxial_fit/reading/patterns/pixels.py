"""From a pattern's columns to its usable pixels, with a note of those that are left out."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from ...curves import MIN_POINTS, Array, BadData, Curve
from ...patterns import Pattern
from ..beamstop import CLEAR, shadowed_count
from ..q_unit import FAR_Q, MIN_Q
from ..tables import MAX_Q
from ..units import UNITS, named_unit
from ..words import counted
from .columns import NO_PATTERN, Columns

MIN_PIXELS = 100
SECTORS, LEAST_SECTORS = 12, 3  # of half a turn: the points of a curve lie in one or two
NEAREST, SURROUNDINGS = 4, 25  # pixels: that give one's expected value, and the size of its noise
LEAST_ERROR = 1e-3  # of I
MOST_RINGS = 100  # in the search for a beamstop
LEAST_VARIANCE = 1e-4  # of a ring there, over that which its errors give


def unit_of(columns: Columns, given: str | None) -> tuple[str, str]:
    """And where it comes from."""
    if given:
        if named_unit(given) not in UNITS:
            raise ValueError(f"the unit of q must be one of {', '.join(UNITS)}, not {given!r}")
        return named_unit(given), "stated by --unit"
    if len(columns.units) > 1 or not set(columns.units) <= UNITS.keys():
        raise BadData(f"it gives q in {' and in '.join(columns.units)}; choose with --unit")
    if columns.units:
        return columns.units[0], "stated in the file"
    return "1/nm" if np.nanmax(abs(columns.values["qx"]), initial=0) > FAR_Q else "1/Ang", "assumed"


def require_a_plane(pattern: Pattern) -> None:
    """Any table has two first columns. They are a pattern's if most rings reach around."""
    if len(pattern.q) < MIN_PIXELS:
        raise BadData(f"{NO_PATTERN}, with at least {MIN_PIXELS} usable pixels")
    sectors = (pattern.azimuth / np.pi * SECTORS).astype(int)[np.argsort(pattern.q)]
    reach = [len(np.unique(ring)) for ring in np.array_split(sectors, MIN_POINTS)]
    if np.median(reach) < LEAST_SECTORS:
        raise BadData(NO_PATTERN)


def errors_from_scatter(pattern: Pattern) -> Array:
    places, intensity = np.column_stack([pattern.qx, pattern.qy]), pattern.intensity
    _, near = KDTree(places).query(places, SURROUNDINGS)
    noise = (intensity - intensity[near[:, 1:1 + NEAREST]].mean(axis=1)) / np.sqrt(1 + 1 / NEAREST)
    return np.maximum(np.sqrt(np.mean(noise[near] ** 2, axis=1)), LEAST_ERROR * abs(intensity))


def pattern_of(columns: Columns, file: str | None, given_unit: str | None) -> Pattern:
    values, (unit, source) = columns.values, unit_of(columns, given_unit)
    absent = np.zeros(len(values["I"]))
    qx, qy, along, across = (UNITS[unit] * values.get(role, absent)
                             for role in ("qx", "qy", "along", "across"))
    error, shadow = values.get("dI", absent), values.get("shadow", absent)
    has_errors = bool(np.any(error > 0))
    pattern = Pattern(qx, qy, values["I"], error, abs(np.nan_to_num(along)),
                      abs(np.nan_to_num(across)), file, unit, source)

    is_shadowed = np.any(shadow > 0) & (shadow < CLEAR)
    is_finite = np.isfinite(pattern.q + pattern.intensity)
    if has_errors:
        is_finite &= np.isfinite(error)
    reasons = {"that the file masks": values.get("mask", absent) != 0,
               "behind the beamstop, by the file's shadow factor": is_shadowed,
               "with a missing number": ~is_finite,
               "where q or dI is not above zero": (pattern.q == 0) | (has_errors & ~(error > 0))}
    is_good, notes = np.ones(len(absent), dtype=bool), []
    for why, applies in reasons.items():
        if count := int(np.sum(is_good & applies)):
            notes.append(f"Left out {counted(count, 'pixel')} {why}.")
        is_good &= ~applies
    pattern = pattern.select(is_good, *notes)

    require_a_plane(pattern)
    highest = max(pattern.q.max(), pattern.sigma_along.max(), pattern.sigma_across.max())
    if not MIN_Q < pattern.q.max() <= highest <= min(MAX_Q, 2 * pattern.q.max()):
        raise BadData(f"{NO_PATTERN}, with a q and a resolution of a likely size; see --unit")
    if has_errors:
        return pattern
    pattern = replace(pattern, error=errors_from_scatter(pattern))
    return pattern.select(pattern.error > 0, "The file has no errors, so they come from the "
                                             "scatter between neighbouring pixels.")


def end_of_beamstop(pattern: Pattern) -> float:
    """The q below which the means over rings lie far off any smooth curve, or 0."""
    places = np.column_stack([pattern.qx, pattern.qy])
    distances, _ = KDTree(places).query(places[::1 + len(places) // 1000], 2)
    q = pattern.q
    width = max(np.median(distances[:, 1]), q.max() / MOST_RINGS)
    _, ring, counts = np.unique(q // width, return_inverse=True, return_counts=True)
    mean_q, intensity, variance = (np.bincount(ring, values) / counts
                                   for values in (q, pattern.intensity, pattern.error**2))
    # Errors from the scatter are too large behind a beamstop, where they rest on its edge.
    scatter = np.bincount(ring, (pattern.intensity - intensity[ring]) ** 2) / counts
    variance = np.clip(scatter, LEAST_VARIANCE * variance, variance)
    curve = Curve(mean_q, intensity, np.sqrt(variance / counts), *np.zeros((3, len(counts))))
    shadowed = shadowed_count(curve)
    return float(q[ring >= shadowed].min()) if shadowed else 0.0


def fitted_pixels(pattern: Pattern, qmin: float | None, qmax: float | None) -> Pattern:
    """From qmin, or else from where any beamstop ends."""
    if qmin is None and (end := end_of_beamstop(pattern)):
        pattern = pattern.select(pattern.q >= end, (
            f"Left out {counted(int(np.sum(pattern.q < end)), 'pixel')} below q = {end:.4g} 1/Ang: "
            "far off the pattern, as at a beamstop. --qmin overrides this."))
    pattern = pattern.select((pattern.q >= (qmin or 0))
                             & (pattern.q <= (np.inf if qmax is None else qmax)))
    if len(pattern.q) < MIN_PIXELS:
        raise BadData(f"only {len(pattern.q)} usable pixels lie in the q range; the fit needs "
                      f"{MIN_PIXELS}")
    return pattern
