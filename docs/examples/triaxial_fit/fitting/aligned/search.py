"""Find the fits of aligned patterns, with no starting values. It prunes, and decides nothing."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...curves import Array
from ..search.descent import Effort, minimise
from ..search.fits import best_first
from .forms import ALIGNMENT_LIMITS, FORMS, Form, PatternFit, PatternFitter
from .goodness import step_of

Progress = Callable[[Sequence[Any], str], Iterable[Any]]  # wraps a loop, given what it does

# These only steer and prune the search. A start is the ratios of a, b and c; an order; and whether
# the director lies along the pattern's brightest side.
STARTS = (((1, 1, 2), 0.5, False), ((1, 1, 6), 0.5, False), ((1, 1, 20), 0.5, False),
          ((1, 1, 2), -0.3, True), ((1, 1, 8), -0.3, True),
          ((2, 2, 1), 0.5, True), ((8, 8, 1), 0.5, True), ((25, 25, 1), 0.5, True),
          ((2, 2, 1), -0.3, False), ((8, 8, 1), -0.3, False),
          ((1, 4, 15), 0.5, False), ((4, 15, 1), 0.5, True),
          ((1, 6, 2.5), 0.5, False), ((1, 6, 2.5), 0.5, True))
START_SPREAD, START_SECTION = 0.15, 1.3  # the second is b/a, from a round fit
SIZE_STEP = 1.5
FIRST_STEPS, FURTHER_STEPS = Effort(3e-3, 12), Effort(1e-3, 25)
LAST_GAIN = 0.02  # steps: polishing ends when it gains less
REFINING_FACTOR, REFINING_STEPS = 1.1, 100  # times the best chi2, plus steps: worth refining
MOST_MINIMA = 4
SAME_RADII, SAME_ORDER = 0.15, 0.1


def director_of(fitter: PatternFitter, index: int, is_along_brightest: bool) -> float:
    return float(np.angle(fitter.cells[index].anisotropy())) / 2 + (0 if is_along_brightest
                                                                    else math.pi / 2)


def from_start(fitter: PatternFitter, start: tuple[tuple[float, ...], float, bool]) -> PatternFit:
    """Of one pattern. A spread smooths the lesser minima away."""
    ratios, order, is_along_brightest = start
    form, q = Form(ratios[0] == ratios[1], ("size_spread",)), fitter.cells[0].q
    largest = min(3 / q.min(), fitter.longest / max(ratios))
    sizes = largest / SIZE_STEP ** np.arange(1 + max(0, math.log(largest * q.max(), SIZE_STEP)))
    alignment = [order, director_of(fitter, 0, is_along_brightest)]
    scanned = [fitter.at(form, np.append(form.nearest(size * np.array(ratios), START_SPREAD),
                                         alignment)) for size in sizes]
    return fitter.descend(form, best_first(scanned)[0].x, FIRST_STEPS)


def is_same_minimum(one: PatternFit, other: PatternFit) -> bool:
    def sizes(fit: PatternFit) -> Array:
        a, b, c = np.log(fit.weighted_radii)
        return np.array([min(a, b), max(a, b), c])

    return bool(one.form == other.form and np.all(abs(sizes(one) - sizes(other)) < SAME_RADII)
                and np.all(abs(one.alignments[:, 0] - other.alignments[:, 0]) < SAME_ORDER))


def leaders(fitter: PatternFitter, fits: Iterable[PatternFit]) -> list[PatternFit]:
    """One of each minimum that might yet be the best, the best first."""
    best, *others = best_first(fits)
    limit = REFINING_FACTOR * best.chi2 + REFINING_STEPS * step_of(fitter.cells, best)
    kept = [best]
    for fit in others:
        if fit.chi2 < limit and not any(is_same_minimum(fit, each) for each in kept):
            kept.append(fit)
    return kept


def in_form(fitter: PatternFitter, form: Form, like: PatternFit) -> PatternFit:
    radii = like.weighted_radii
    if like.form.is_round and not form.is_round:
        radii = radii * [START_SECTION**-0.5, START_SECTION**0.5, 1]
    start = np.append(form.nearest(radii, max(like.spread, START_SPREAD / 3)), like.alignments)
    return fitter.descend(form, start, FURTHER_STEPS)


def polished(fitter: PatternFitter, fits: Iterable[PatternFit]) -> list[PatternFit]:
    """The leaders among them, as far as their step makes that worth while."""
    found = leaders(fitter, fits)
    tolerance = LAST_GAIN * step_of(fitter.cells, found[0]) / max(1, found[0].chi2)
    if tolerance >= FURTHER_STEPS.tolerance:
        return found
    effort = FURTHER_STEPS._replace(tolerance=tolerance)
    return leaders(fitter, [fitter.descend(fit.form, fit.x, effort) for fit in found])


def fit_one(fitter: PatternFitter, one_size: bool, progress: Progress) -> list[PatternFit]:
    rough = [from_start(fitter, start) for start in progress(STARTS, "starts")]
    minima = leaders(fitter, rough)[:MOST_MINIMA]
    tasks = [(form, like) for form in FORMS if not (one_size and form.varies) for like in minima]
    return polished(fitter, [in_form(fitter, *task) for task in progress(tasks, "forms")])


def for_all(fitter: PatternFitter, like: PatternFit, index: int) -> PatternFit:
    """From the fit of the pattern with this index. The others start with their directors placed
    alike, beside their brightest sides."""
    def misfit(other: int, alignment: Array) -> Array:
        return fitter.misfit_of_one(other, like.form, np.append(shape, alignment))

    shape, ((order, director),) = like.x[:like.form.count], like.alignments
    is_along_brightest = math.cos(2 * (director - director_of(fitter, index, True))) > 0
    starts = [minimise(partial(misfit, other),
                       np.array([order / 2, director_of(fitter, other, is_along_brightest)]),
                       ALIGNMENT_LIMITS, FIRST_STEPS)[0] for other in range(len(fitter.cells))]
    return fitter.descend(like.form, np.append(shape, starts), FURTHER_STEPS)


def most_aligned(fitter: PatternFitter) -> int:
    return int(np.argmax([abs(cells.anisotropy()) for cells in fitter.cells]))


def search(fitter: PatternFitter, one_size: bool, progress: Progress) -> list[PatternFit]:
    """The best first. A series starts from the pattern that says most of the shape."""
    if len(fitter.cells) == 1:
        return fit_one(fitter, one_size, progress)
    index = most_aligned(fitter)
    fits = fit_one(fitter.only(index), one_size, progress)
    return polished(fitter, [for_all(fitter, fit, index) for fit in progress(fits, "series")])
