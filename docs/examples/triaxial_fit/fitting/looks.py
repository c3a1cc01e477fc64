"""Find the survivors that the answer spans.

The whole curve is fitted first, by its own errors. If no body follows it, the same comparison is
made of spheres with wider errors, and then of a shorter range. A named shape has fewer bodies.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..curves import MIN_POINTS, BadData, Curve
from ..guinier_line import guinier_range
from .dilution import choose_terms
from .judging.answer import APPROXIMATE
from .judging.inexact import (
    is_an_uneven_body,
    is_hollow,
    is_of_aggregates,
    shows_a_body,
    shows_spheres,
    with_spheres,
)
from .judging.survivors import Survivors
from .judging.terms import Choice
from .judging.verdict import Verdict, judge, require_a_particle
from .options import AUTO, NONE, Options
from .scattering.shapes import CANDIDATES
from .scattering.shell import CORE_SHELL
from .scattering.terms import REPULSIONS
from .search.fits import Fit, distinct
from .search.fitter import Fitter
from .search.forms import with_three_radii
from .search.goodness import BLOCKS, USUAL_FAULT, is_far_off, is_poor
from .search.low_q import approximate_fits, invariant_ratio
from .search.pool import fit_bodies, fit_with_terms, look_again

SHELL_LIMIT = 8  # in q times the Rg of its outer surface


@dataclass(frozen=True)
class Findings:
    whole: Survivors  # of every body, on the whole curve
    choice: Choice  # of terms
    verdict: Verdict
    looks: tuple[Survivors, ...] = ()  # that the answer spans; none if there is no answer
    name: str = ""  # of the answer's own fit, which is of the first look
    is_hollow: bool = False
    spans_low_q: bool = False

    def spanning(self, name: str, *looks: Survivors) -> Findings:
        return replace(self, name=name, looks=looks)

    @property
    def look(self) -> Survivors:
        return self.looks[0] if self.looks else self.whole

    @property
    def fit(self) -> Fit:
        """The answer's, or else the triaxial one."""
        if self.name == APPROXIMATE:
            return self.look.pool.fits[0]
        return self.look.shown(self.name or "triaxial")


def first_look(curve: Curve, options: Options) -> Findings:
    pool = fit_bodies(Fitter(curve), guinier_range(curve)[0], options)
    choice = choose_terms(pool, options)
    if choice.leader.term:
        pool = fit_with_terms(pool, choice.trials, options).adding(choice.rivals)
    require_a_particle(pool)
    whole = Survivors(pool)
    return Findings(whole, choice, judge(whole, choice.fits_low_q or bool(choice.leader.term)))


def with_wider_errors(found: Findings, name: str, options: Options,
                      qmax: float = np.inf) -> Survivors:
    """The second look at one body, with the usual faults added to the errors. A dilute sample stays
    so. Only a repulsion may be new: an attraction or an upturn could make a rod pass for spheres.
    """
    choice = found.choice
    terms = [fit.term for fit in choice.trials]
    if options.interactions == AUTO and (choice.leader.term or not choice.fits_low_q):
        known = {term.name for term in terms if term}
        terms += [term.holding(options.volume_fraction) for term in REPULSIONS
                  if term.name not in known]
    pool = found.whole.pool
    usual = distinct(fit for fit in pool.of(name) if fit.body.has_usual_form)
    starts = [(fit.body, fit) for fit in usual]
    starts += [(usual[0].body.with_term(term), usual[0]) for term in terms
               if term is not usual[0].term]
    curve = pool.fitter.measured.select(pool.fitter.measured.q <= qmax)
    look = look_again(Fitter(curve, USUAL_FAULT), starts, pool.rg)
    return Survivors(replace(look, least_step=max(1, len(curve.q) / BLOCKS)))


def with_any_spheres(found: Findings, options: Options) -> Findings:
    name = "sphere" if options.one_size else "disperse sphere"
    look = with_wider_errors(found, name, options)
    if not shows_spheres(look, look.shown(name), found.whole.pool):
        return found
    found = replace(found, verdict=with_spheres(found.verdict, look.best))
    # The same errors leave room for particles that are not quite round.
    triaxial = replace(look.pool, fits=(with_three_radii(look.fitter, look.best),))
    return found.spanning(name, look, Survivors(triaxial))


def with_uneven_spheroids(found: Findings) -> Findings:
    """For triaxial particles of one size, whose section may only be uneven."""
    whole, like = found.whole, found.fit
    starts = [(CANDIDATES[name].with_term(like.term), like)
              for name in ("disperse oblate", "disperse prolate")]
    look = look_again(whole.fitter, starts, whole.pool.rg)
    fits = tuple(fit for fit in look.fits if is_an_uneven_body(fit, whole))
    if not fits:
        return found
    found = replace(found, verdict=replace(found.verdict, may_be_uneven=True))
    return found.spanning(found.name, whole, Survivors(replace(look, fits=fits)))


def with_named_shape(found: Findings, name: str, options: Options) -> Findings:
    look = Survivors(found.whole.pool.only(name))
    if is_poor(look.best):
        look = with_wider_errors(found, name, options)
    # A real micelle has an inner structure too, but its shell shows only beyond a protein's range.
    curve, qmax = found.whole.fitter.curve, SHELL_LIMIT / look.best.size
    can_be_shortened = curve.q[MIN_POINTS - 1] < qmax < curve.q[-1]
    if name == CORE_SHELL and can_be_shortened and is_far_off(look.best, curve):
        look = with_wider_errors(found, name, options, qmax)
    if look.best.amplitude <= 0:
        raise BadData(f"no fit: the scale of the {name} fit comes out negative. Leave out --shape.")
    return found.spanning(name, look)


def with_low_q(found: Findings, options: Options) -> Findings:
    """It is the answer if the findings have none, and otherwise widens theirs."""
    whole, choice, curve = found.whole, found.choice, found.whole.fitter.curve
    low_q = approximate_fits(curve, whole.pool.rg, choice.trials)
    if low_q is None:
        return found
    is_usable = choice.fits_low_q and shows_a_body(low_q, whole, found.verdict)
    found = replace(found, spans_low_q=is_usable)
    if found.looks:
        return found.spanning(found.name, whole, Survivors(low_q)) if is_usable else found

    # If nothing fits even there, or the fit is of the aggregates, the interactions are undecided.
    ratio = invariant_ratio(curve, low_q)
    nothing_fits = is_usable and all(map(is_poor, [low_q.fits[0], *whole.pool.rivals]))
    is_tested_and_dilute = options.interactions != NONE and choice.leader.term is None
    if is_tested_and_dilute and (nothing_fits or is_of_aggregates(curve, ratio)):
        choice, is_usable = replace(choice, fits_low_q=False), False
    found = replace(found, choice=choice, is_hollow=is_hollow(curve, ratio, choice))
    return found.spanning(APPROXIMATE, Survivors(low_q), whole) if is_usable else found


def find(curve: Curve, options: Options) -> Findings:
    found = first_look(curve, options)
    verdict, whole = found.verdict, found.whole
    if verdict.has_a_body:
        found = found.spanning(verdict.possible[0] if verdict.possible else whole.best.name, whole)
    else:
        found = with_any_spheres(found, options)
    if options.one_size and verdict.possible == ("triaxial",) and not verdict.misses_errors:
        found = with_uneven_spheroids(found)
    if options.shape:
        if found.verdict.by_second_look and found.name == options.shape:
            return found.spanning(found.name, found.look)
        return with_named_shape(found, options.shape, options)
    # A spread stands in for a body's own error beside a real particle. Without one, low q has to.
    if not found.looks or (options.one_size and verdict.has_a_body and verdict.misses_errors):
        return with_low_q(found, options)
    return found
