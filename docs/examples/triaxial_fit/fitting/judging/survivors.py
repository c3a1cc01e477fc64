"""The one comparison: which fits do about as well as the best.

A step is the rise in chi-squared of one standard deviation.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from scipy.special import chdtrc

from ..scattering.distributions import SCHULZ, SKEWED
from ..scattering.rivals import RIVALS
from ..scattering.shapes import CANDIDATES, SEPARATELY, Candidate
from ..scattering.terms import SQUARE_WELL
from ..search.fits import Fit, Scored, best_first
from ..search.fitter import Fitter
from ..search.goodness import is_poor, misses_errors
from ..search.pool import Pool

AS_GOOD = 9  # steps: a fit within three standard deviations of another does about as well
FAR_BETTER = 25  # steps: five standard deviations, since more parameters gain three by chance
WITHIN_ERRORS_PROBABILITY = 0.05  # a fit whose chi-squared is likelier lies within the errors
HALVED = 2  # a rival that divides chi-squared by this beats even a fit within the errors
WIDEST_OTHER_FORM = 0.495  # a spread above this rests on the limit of 50 % for the other forms


class Comparison(NamedTuple):
    """The best of some fits, and the one step by which all the others are measured against it."""

    best: Scored
    step: float

    def allows(self, fit: Scored) -> bool:
        """Whether it is a real particle, and about as good as the best or better."""
        return fit.amplitude > 0 and fit.chi2 - self.best.chi2 < AS_GOOD * self.step

    def is_far_ahead_of(self, fit: Scored) -> bool:
        return self.best.amplitude > 0 and fit.chi2 - self.best.chi2 > FAR_BETTER * self.step


def is_far_better(fit: Fit, other: Fit) -> bool:
    """By the plain step. Its users have their own rules for faults that points share."""
    return Comparison(fit, fit.step).is_far_ahead_of(other)


def beats(rival: Fit, best: Fit) -> bool:
    """Whether a rival fits, and far better than the best uniform body.

    One that lies within the errors stands, unless they are so large that a rival halves its chi2.
    """
    if is_poor(rival) or not is_far_better(rival, best):
        return False
    is_outside_errors = chdtrc(best.freedom, best.chi2) < WITHIN_ERRORS_PROBABILITY
    return bool(is_outside_errors or best.chi2 > HALVED * rival.chi2)


def within_limits(fits: Iterable[Fit]) -> list[Fit]:
    return [fit for fit in fits if fit.body.has_usual_form or fit.spread < WIDEST_OTHER_FORM]


def can_be_the_answer(fit: Fit) -> bool:
    """The others only show what the curve leaves open."""
    is_another_range = fit.term is not None and fit.term.name == SQUARE_WELL.name
    return (fit.body.is_uniform or fit.name not in RIVALS) and not is_another_range


def complexity(fit: Fit) -> tuple[int, bool]:
    """Of its shape. A third radius has to be proved: it counts for more than any polydispersity."""
    body = CANDIDATES.get(fit.name, fit.body)
    return body.term_index, body.is_triaxial


def complexity_of_form(fit: Fit) -> tuple[bool | int, ...]:
    body = fit.body
    if not isinstance(body, Candidate):
        return ()
    return (not body.has_usual_form, body.varies == SEPARATELY, body.distribution == SKEWED,
            body.distribution != SCHULZ)


def simplest(fits: Iterable[Fit]) -> Fit:
    """The shape comes first: a term's name is an effective one, and must not decide that."""
    return min(fits, key=lambda fit: (complexity(fit), fit.term.parameter_count if fit.term else 0,
                                      complexity_of_form(fit), fit.chi2))


@dataclass(frozen=True, eq=False)
class Survivors:
    """The fits of a pool that do about as well as its best."""

    pool: Pool

    @property
    def fitter(self) -> Fitter:
        return self.pool.fitter

    @cached_property
    def best(self) -> Fit:
        """A candidate, unless a cylinder rules them out. Of a real particle that is neither, one or
        the other is a little better by chance."""
        fits = best_first(filter(can_be_the_answer, within_limits(self.pool.fits)))
        candidate = next((fit for fit in fits if fit.name in CANDIDATES), None)
        if candidate is None:  # they are of one shape that was named
            return fits[0]
        best = next(fit for fit in fits if fit.body.is_uniform)
        return best if beats(best, candidate) or is_poor(candidate) else candidate

    @cached_property
    def comparison(self) -> Comparison:
        """Its step allows for faults that neighbouring points share."""
        return Comparison(self.best, self.pool.step_of(self.best))

    @property
    def miss_errors(self) -> bool:
        return misses_errors(self.fitter.curve, self.best)

    @cached_property
    def fits(self) -> list[Fit]:
        return list(filter(self.comparison.allows, within_limits(self.pool.fits)))

    def shown(self, name: str) -> Fit:
        """A body's simplest survivor; or else its best fit in the usual form."""
        surviving = [fit for fit in self.fits if fit.name == name and can_be_the_answer(fit)]
        if surviving:
            return simplest(surviving)
        return best_first(fit for fit in self.pool.of(name) if fit.body.has_usual_form
                          and (can_be_the_answer(fit) or name in RIVALS))[0]

    def step_for(self, fit: Fit) -> float:
        """For its uncertainties. One that is ruled out has its own."""
        if self.comparison.allows(fit):
            return self.comparison.step
        return self.pool.step_of(fit)
