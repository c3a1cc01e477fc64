"""What the surviving fits of aligned patterns allow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from operator import itemgetter

import numpy as np

from ...curves import Array, BadData
from ...patterns import Pattern
from ..judging.allowed import FLATNESS_PER_SPREAD, MARGIN, MISFIT_MARGIN, SIGMAS, with_margin
from ..judging.survivors import Comparison
from ..judging.verdict import BETTER_THAN_FLAT, NEGATIVE_SCALE, NO_BETTER_THAN_FLAT
from ..scattering.particles import SIZE_LIMITS, SLD, SLD_SOLVENT, Limits
from ..scattering.shapes import SIZES
from ..search.descent import slopes
from ..search.profiles import COARSE, Profile, Quantity, span
from .cells import Cells, with_resolution
from .forms import ALIGNMENT_LIMITS, Form, PatternFit, PatternFitter
from .goodness import far_off_ring, step_of
from .search import Progress, most_aligned, search

ORDER_LIMITS = (-0.5, 1.0)  # of any distribution
ORDER_MARGIN = 0.5  # times that of the radii: the tilts may not be distributed as in the model


@dataclass(frozen=True)
class Alignment:
    """Of one pattern."""

    allowed_order: Limits
    director_phi: float | None  # in degrees from qx, within 90 of it; None if the order may be 0


@dataclass(frozen=True)
class Solution:
    """One way in which the particles may be aligned."""

    aligned_axis: tuple[str, ...]  # of SIZES; none if no pattern has a director
    alignments: tuple[Alignment, ...]
    radii: tuple[float, ...]  # of its simplest fit: a, b and c, weighted as Rg is


@dataclass(frozen=True, eq=False)
class FittedPattern:
    """With the simplest fit."""

    pattern: Pattern
    allowed_order: Limits
    director_phi: float | None
    parameters: dict[str, float]  # of triaxial_aligned
    intensity: Array  # at each pixel
    reduced_chi2: float  # of its cells

    @property
    def file(self) -> str | None:
        return self.pattern.file


@dataclass(frozen=True, eq=False, repr=False)
class AlignedAnalysis:
    """docs/aligned.md describes what users may rely on. Lengths are in Ang."""

    patterns: tuple[FittedPattern, ...]
    tilt: float
    simplest_fit: str
    third_radius: str
    allowed_radii: tuple[Limits, ...]
    aligned_axis: tuple[str, ...]
    other_solutions: tuple[Solution, ...]
    error_factor: float  # the errors were taken as so many times as large
    do_not_quote: str


def phi_of(director: float) -> float:
    """From radians to degrees, within 90 of qx: a director and its opposite are the same."""
    return (math.degrees(director) + 90) % 180 - 90


def simplest_first(fits: Sequence[PatternFit]) -> list[PatternFit]:
    """A third radius has to be proved: it counts for more than any polydispersity."""
    return sorted(fits, key=lambda fit: (not fit.form.is_round, fit.form.count, fit.chi2))


def round_alternatives(fits: list[PatternFit], comparison: Comparison) -> list[PatternFit]:
    """The best fit with a = b, unless the patterns clearly rule that out.

    A spinning elliptic section scatters as a mixture of round ones does. If it is less elliptic
    than it is polydisperse, it may only stand for a distribution that is not Schulz's.
    """
    a, b, _ = fits[0].weighted_radii
    like_a_spread = abs(a**2 - b**2) / (a**2 + b**2) / FLATNESS_PER_SPREAD
    is_within_spread = like_a_spread < fits[0].section_spread
    return [fit for fit in fits if fit.form.is_round
            and (is_within_spread or not comparison.is_far_ahead_of(fit))][:1]


def allowed_radii(fitter: PatternFitter, fits: list[PatternFit], rise: float, margin: float,
                  progress: Progress) -> tuple[Limits, ...]:
    def log_radii(form: Form, x: Array) -> Array:
        return np.sort(np.log(form.weighted_radii(x)))

    profiles = [(Profile(partial(fitter.misfit, fit.form), fit.x, fitter.limits(fit.form), rise,
                         COARSE), partial(log_radii, fit.form)) for fit in fits]
    logs = [span([(profile, Quantity(values, fitter.radius_limits, index))
                  for profile, values in profiles]) for index in progress(range(3), "radii")]
    return tuple(with_margin(ends, margin) for ends in np.sort(logs, axis=0))


def profiles_of_each(fitter: PatternFitter, fit: PatternFit, rise: float) -> list[Profile]:
    """In the form's parameters, and one pattern's order and director. The other patterns count by
    the quadratic that they give the former, or the work would grow as their number squared."""
    form, limits = fit.form, fitter.limits(fit.form, 1)
    shape = fit.x[:form.count]
    points = [np.append(shape, own) for own in fit.alignments]
    offsets, factors = [], []
    for index, (x, misfit) in enumerate(zip(points, fit.misfits)):
        jacobian = slopes(partial(fitter.misfit_of_one, index, form), x, misfit, limits)
        basis, triangle = np.linalg.qr(np.roll(jacobian, 2, axis=1))  # its own two come first
        offsets.append((misfit @ basis)[2:])
        factors.append(triangle[2:, 2:])

    def misfit_from(index: int, x: Array) -> Array:
        of_all = np.array(offsets) + np.array(factors) @ (x[:form.count] - shape)
        return np.append(fitter.misfit_of_one(index, form, x), np.delete(of_all, index, axis=0))

    return [Profile(partial(misfit_from, index), x, limits, rise, COARSE)
            for index, x in enumerate(points)]


def solution_of(fitter: PatternFitter, fits: list[PatternFit], rise: float, margin: float,
                progress: Progress) -> Solution:
    simplest, order = simplest_first(fits)[0], Quantity(itemgetter([-2]), ALIGNMENT_LIMITS[0])
    of_patterns = list(zip(*(profiles_of_each(fitter, fit, rise) for fit in fits)))
    alignments = []
    for profiles, (_, director) in zip(progress(of_patterns, "orders"), simplest.alignments):
        ends = span([(profile, order) for profile in profiles])
        low, high = np.clip(np.add(ends, [-ORDER_MARGIN * margin, ORDER_MARGIN * margin]),
                            *ORDER_LIMITS).tolist()
        alignments.append(Alignment((low, high), None if low <= 0 <= high else phi_of(director)))
    places = {int(np.sum(fit.weighted_radii[:2] < fit.weighted_radii[2])) for fit in fits}
    has_director = any(each.director_phi is not None for each in alignments)
    return Solution(tuple(SIZES[place] for place in sorted(places)) if has_director else (),
                    tuple(alignments), tuple(simplest.weighted_radii.tolist()))


def by_alignment(fits: list[PatternFit], index: int) -> list[list[PatternFit]]:
    """Those with the same sign of the order in this pattern, and the same director, go together.
    The group of the simplest fit comes first."""
    first = simplest_first(fits)[0]
    groups: dict[tuple[bool, bool], list[PatternFit]] = {}
    for fit in (first, *(each for each in fits if each is not first)):
        order, director = fit.alignments[index]
        is_across = math.cos(2 * (director - first.alignments[index, 1])) < 0
        groups.setdefault((order > 0, is_across), []).append(fit)
    return [sorted(group, key=fits.index) for group in groups.values()]


def fitted_pattern(fitter: PatternFitter, fit: PatternFit, index: int,
                   alignment: Alignment) -> FittedPattern:
    pattern, cells, misfit = fitter.patterns[index], fitter.cells[index], fit.misfits[index]
    scale, background = float(fit.scales[index]), float(fit.backgrounds[index])
    order, director = fit.alignments[index].tolist()
    x = np.append(fit.x[:fit.form.count], [order, director])
    qx, qy, shares = with_resolution(pattern)
    intensity = fitter.intensity(qx.ravel(), qy.ravel(), fit.form, x).reshape(qx.shape) @ shares
    parameters = {**fit.form.parameters(x), "order": order, "director_theta": 90 - fitter.tilt,
                  "director_phi": phi_of(director), "scale": scale, "background": background,
                  "sld": SLD, "sld_solvent": SLD_SOLVENT}
    return FittedPattern(pattern, alignment.allowed_order, alignment.director_phi, parameters,
                         scale * intensity + background,
                         float(misfit @ misfit) / max(1, len(cells.q) - len(x) - 2))


def why_not_to_quote(fitter: PatternFitter, best: PatternFit) -> str:
    for pattern, cells, misfit in zip(fitter.patterns, fitter.cells, best.misfits):
        if ring := far_off_ring(cells, misfit):
            which = pattern.file if pattern.file and len(fitter.patterns) > 1 else "the pattern"
            return (f"the best fit misses {which} from q = {ring[0]:.3g} to {ring[1]:.3g} 1/Ang, "
                    "by more than a measurement's faults explain")
    return ""


def require_particles(fitter: PatternFitter, best: PatternFit) -> None:
    flat = sum(np.sum(((each.intensity - np.average(each.intensity, weights=each.error**-2))
                       / each.error) ** 2) for each in fitter.cells)
    if flat - best.chi2 < BETTER_THAN_FLAT:
        raise BadData(NO_BETTER_THAN_FLAT)
    if best.amplitude <= 0:
        raise BadData(NEGATIVE_SCALE)


def analyse_patterns(patterns: Sequence[Pattern], tilt: float, one_size: bool,
                     progress: Progress) -> AlignedAnalysis:
    fitter = PatternFitter(patterns, [Cells(pattern) for pattern in patterns], tilt)
    best, *others = search(fitter, one_size, progress)
    require_particles(fitter, best)
    comparison = Comparison(best, step_of(fitter.cells, best))
    # The most general come first: they spare the others most of their profiles.
    survivors = sorted(filter(comparison.allows, [best, *others]), key=lambda fit: -fit.form.count)
    simplest, misses_errors = simplest_first(survivors)[0], comparison.step > 1
    rise, margin = SIGMAS**2 * comparison.step, MISFIT_MARGIN if misses_errors else MARGIN
    doubts = [] if simplest.form.is_round else round_alternatives([best, *others], comparison)
    if do_not_quote := why_not_to_quote(fitter, best):  # one fit gives the order of size
        survivors, doubts = [simplest], []

    radii = allowed_radii(fitter, survivors + doubts, rise, margin, progress)
    solution, *rest = (solution_of(fitter, group, rise, margin, progress)
                       for group in by_alignment(survivors, most_aligned(fitter)))
    third_radius = "not needed"
    if not simplest.form.is_round:
        is_bounded = SIZE_LIMITS[0] < radii[0][0] and radii[2][1] < SIZE_LIMITS[1]
        third_radius = "needed" if is_bounded and not (misses_errors or doubts) else "undecided"
    return AlignedAnalysis(
        patterns=tuple(fitted_pattern(fitter, simplest, index, alignment)
                       for index, alignment in enumerate(solution.alignments)),
        tilt=tilt, simplest_fit=simplest.form.name,
        third_radius="undecided" if do_not_quote else third_radius, allowed_radii=radii,
        aligned_axis=solution.aligned_axis,
        other_solutions=tuple(each for each in rest if each.aligned_axis),
        error_factor=math.sqrt(comparison.step), do_not_quote=do_not_quote)
