"""Whether a sample needs a term at all, from one trial fit with each.

A weak interaction and the longest radius stand in for each other, so a term that is not clearly
needed does harm. And a measured curve has faults that a term can take up: a protein's inner
structure, errors that are too small, a trace of aggregate, a seam between concentrations. With many
points, any of these makes a term far better. So that alone is never enough.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..scattering.rivals import Rival
from ..scattering.theory import Grid
from ..search.fits import Fit, best_first
from ..search.fitter import Fitter
from ..search.goodness import is_poor, is_systematic
from ..search.pool import Pool
from .survivors import HALVED, Comparison, Survivors, is_far_better
from .verdict import WIDEST_SPREAD, is_a_real_particle

# A term must change I at low q by this share. A buffer's mismatch, a trace of aggregate or a seam
# between merged concentrations changes it by a few per cent, in samples that count as dilute.
LEAST_EFFECT = 0.1
# A core and a shell that cancel more of each other than this give a dip at low q, as repulsion
# does. That such a rival fits is then no sign of a dilute sample.
MIMICS_REPULSION = 0.25
NEAR_ZERO = 0.1  # in q Rg: S(q) has about its value at 0 there, and has not yet lost its digits


@dataclass(frozen=True)
class Choice:
    """A trial with each term that fits about as well, the simplest first; or one with none."""

    trials: tuple[Fit, ...]
    fits_low_q: bool = True  # False if they miss even the points up to q Rg = 4
    rivals: tuple[Fit, ...] = ()  # as hard particles at a volume fraction that was given

    @property
    def leader(self) -> Fit:
        return self.trials[0]


def repels(fit: Fit) -> bool:
    """Whether the fit's term lowers I(0). Its name does not tell: slightly sticky spheres do."""
    grid = Grid(np.array([NEAR_ZERO / fit.size]))
    mean_size = replace(fit.particle, spread=0, varied=())
    return bool(grid(mean_size)[0] < grid(replace(mean_size, interaction=None))[0])


def effect_of_term(fitter: Fitter, fit: Fit) -> float:
    """The largest |S - 1|, or an upturn's share of the first point."""
    values = fitter.term_curve(fit)
    if fit.term is None or values is None:
        return 0.0
    if fit.term.is_upturn:
        return float(values[0] / fit.intensity[0])
    return float(np.max(abs(values - 1)))


def term_matters(fitter: Fitter, one: Fit, other: Fit) -> bool:
    """Whether the term of either fit changes the curve more than a measurement's faults do."""
    return max(effect_of_term(fitter, one), effect_of_term(fitter, other)) >= LEAST_EFFECT


def winners(baseline: Fit, trials: Pool) -> Choice | None:
    """Those that fit about as well as the best, if that is far better than the baseline."""
    survivors = Survivors(trials)
    if not is_far_better(survivors.best, baseline):
        return None
    tied = filter(Comparison(survivors.best, survivors.best.step).allows, survivors.fits)
    leader = min(tied, key=lambda fit: (-fit.freedom, fit.chi2))
    return Choice((leader, *(fit for fit in survivors.fits if fit is not leader)))


def explains_better(rival: Fit, fit: Fit) -> bool:
    """Whether a rival is far better than a fit with a term, and either fits where that does not,
    or comes nearer in a way that no interaction could imitate. Cylinders need only fit as well."""
    assert isinstance(rival.body, Rival)
    if rival.body.is_uniform and not is_poor(rival) and Comparison(fit, fit.step).allows(rival):
        return True
    if not is_far_better(rival, fit):
        return False
    if is_poor(fit) and not is_poor(rival):
        return True
    comes_near = not is_poor(rival) or fit.chi2 > HALVED * rival.chi2
    return comes_near and rival.body.cancellation(rival.x) < MIMICS_REPULSION


def by_whole_curve(baseline: Fit, trials: Pool, rivals: Sequence[Fit]) -> Choice | None:
    """None if only low q can tell. The first condition that holds decides."""
    won = winners(baseline, trials)
    # 1. The baseline fits, and no term is far better.
    if won is None and not is_poor(baseline):
        return Choice((baseline,))
    # 2. Another kind of particle explains the curve better than any term.
    if any(explains_better(rival, best_first(trials.fits)[0]) for rival in rivals):
        return Choice((baseline,))
    # 3. A term leaves nothing over, and no rival or polydispersity of 100 % comes near it.
    if won is None or is_poor(won.leader) or is_systematic(won.leader.misfit(trials.fitter.curve)):
        return None
    if baseline.spread > WIDEST_SPREAD:  # as on a polymer's curve
        return None
    return won if all(is_far_better(won.leader, rival) for rival in rivals) else None


def by_low_q(baseline: Fit, trials: Pool, low_q_baseline: Fit, low_q_trials: Pool) -> Choice:
    won = winners(low_q_baseline, low_q_trials)
    # 4. The baseline fits there, or no term is far better.
    if won is None or not is_poor(low_q_baseline):
        return Choice((baseline,))
    # 5. The term changes the curve no more than a measurement's small faults do.
    if not term_matters(low_q_trials.fitter, won.leader, low_q_baseline):
        return Choice((baseline,))
    # 6. The term does not fit either.
    if is_poor(won.leader):
        return Choice((baseline,), fits_low_q=False)
    # 7. A term is needed. The whole curve tells terms of one sign apart best, if one fits it.
    whole = winners(baseline, trials)
    if whole and not is_poor(whole.leader) and repels(whole.leader) == repels(won.leader):
        return whole
    return won


def gives_radii(approximate: Pool | None) -> bool:
    """Whether a real particle has the term and follows the first points, if only roughly."""
    return bool(approximate and is_a_real_particle(approximate)
                and not is_poor(approximate.fits[0]))


def contradicts(fitter: Fitter, free: Fit, held: Fit) -> bool:
    """Whether the fitter's points contradict a given volume fraction. `held` was fitted with that
    value, and `free` without it."""
    return is_poor(held) and is_far_better(free, held) and term_matters(fitter, free, held)
