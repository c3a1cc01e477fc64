"""Fit the trials that the test for a term needs, and hand them to it: see judging/terms.py."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from .judging.terms import (
    Choice,
    by_low_q,
    by_whole_curve,
    contradicts,
    gives_radii,
    repels,
    winners,
)
from .options import AUTO, NONE, Options
from .scattering.bodies import Body
from .scattering.rivals import RIVALS, Rival, rivals
from .scattering.shapes import CANDIDATES
from .scattering.shell import CORE_SHELL, CoreShell
from .scattering.terms import HARD, SQUARE_WELL, STICKY, TERMS, VOLUME_FRACTION, Term
from .search.fits import Fit, best_first, lowest
from .search.fitter import Fitter
from .search.goodness import USUAL_FAULT, is_poor, misses_errors
from .search.low_q import approximate_fits, trials_at_low_q
from .search.pool import Pool, trial_of
from .search.rival_fits import fit_rival
from .search.shell_fits import crowded_shell
from .search.starts import fit_anew


@dataclass(frozen=True)
class TermTest:
    dilute: Pool
    body: Body  # the most general one, which carries each term
    of_low_q: Body  # the one that does at low q
    one_size: bool
    other_starts: tuple[Fit, ...] = ()

    def trial(self, term: Term | None, like: Fit) -> Fit:
        return best_first(trial_of(self.dilute.fitter, self.body.with_term(term), start)
                          for start in (like, *self.other_starts))[0]

    def at_low_q(self, *trials: Fit) -> Pool | None:
        return trials_at_low_q(self.dilute.fitter.curve, self.of_low_q, trials)

    def fits_of(self, bodies: Sequence[Rival], like: Fit) -> list[Fit]:
        """With the term of `like`, unless they have no surface to interact by."""
        return [fit_rival(self.dilute.fitter,
                          replace(body, term=None if body.is_coil else like.term),
                          like.size, like) for body in bodies]

    def needed(self, baseline: Fit, terms: Sequence[Term], others: list[Fit]) -> Choice:
        """The baseline, unless the curve needs one of these terms. `others` are the rivals."""
        trials = replace(self.dilute, fits=tuple(self.trial(term, baseline) for term in terms))
        if self.one_size and winners(baseline, trials):
            # A rival's polydispersity can also stand for one particle's inner structure.
            disperse = [each for each in RIVALS.values() if each.variance_count]
            others = others + self.fits_of(disperse, baseline)
        if choice := by_whole_curve(baseline, trials, others):
            return choice
        low_q = self.at_low_q(*trials.fits)
        if low_q is None:
            return Choice((baseline,))
        body = self.of_low_q.with_term(baseline.term)
        choice = by_low_q(baseline, trials, fit_anew(low_q.fitter, body, baseline), low_q)
        if choice.leader not in low_q.fits or not self.body.is_uniform:
            return choice
        if gives_radii(approximate_fits(trials.fitter.curve, choice.leader.rg, [choice.leader])):
            return choice
        return Choice((baseline,), fits_low_q=False)

    def given(self, term: Term, like: Fit) -> Choice:
        """For a term that the user asked for."""
        whole = self.trial(term, like)
        low_q = self.at_low_q(whole) if is_poor(whole) else None
        if low_q is None:
            return Choice((whole,))
        # With nothing free, the term hides no misfit, and the approximate fit can judge itself.
        return Choice(low_q.fits, fits_low_q=not term.free or not is_poor(low_q.fits[0]))

    def is_contradicted(self, free: Fit, held: Fit) -> bool:
        """At low q or as a whole. The range of low q is that of `free`: at a wrong volume fraction,
        a huge flat particle can follow the few points that its own Rg would leave."""
        if free.term and not free.term.is_upturn:  # a fitted volume fraction is an effective one
            return False
        if low_q := self.at_low_q(free):
            (low_q_free,) = low_q.fits
            low_q_held = fit_anew(low_q.fitter, self.of_low_q.with_term(held.term), low_q_free)
            if contradicts(low_q.fitter, low_q_free, low_q_held):
                return True
        free, held = (self.trial(fit.term, fit) for fit in (free, held))
        return not is_poor(free) and contradicts(self.dilute.fitter, free, held)

    def at_fraction(self, free: Choice, dilute: Fit, volume_fraction: float) -> Choice:
        """Hard particles, unless another structure factor is needed, or the data contradict it."""
        hard = HARD.holding(volume_fraction)
        baseline = self.trial(hard, dilute)
        # Another shape with the same known interaction must not pass for another interaction.
        others = self.fits_of(rivals(self.one_size), baseline)
        terms = [term.holding(volume_fraction) for term in TERMS.values()
                 if term is not HARD and not term.is_upturn]
        held = self.needed(baseline, terms, others)
        if held.leader is baseline and held.fits_low_q:
            held = self.given(hard, baseline)
        if self.is_contradicted(free.leader, held.leader):
            return free
        if not held.fits_low_q:
            return Choice((dilute,), fits_low_q=False)
        return replace(held, rivals=tuple(fit for fit in others if not fit.body.is_uniform))


def shell_test(dilute: Pool, like: Fit, one_size: bool) -> tuple[TermTest, Fit]:
    """And its baseline. The test allows for the usual faults: a real wall does not grow with its
    vesicle, and a weak term would take up the difference."""
    assert isinstance(like.body, CoreShell)
    fitter = Fitter(dilute.fitter.measured, USUAL_FAULT)
    body = replace(like.body, is_disperse=not one_size)
    rivals = tuple(fit.scored_by(fitter.curve) for fit in dilute.rivals)
    starts: tuple[Fit, ...] = ()
    if misses_errors(dilute.fitter.curve, like):
        starts = (crowded_shell(fitter, body, like, dilute.rg),)
    test = TermTest(Pool(fitter, rivals, dilute.rg), body, body, one_size, starts)
    return test, test.trial(None, like)


def choose_terms(dilute: Pool, options: Options) -> Choice:
    best, fraction = lowest(dilute.of(CORE_SHELL) or dilute.ellipsoids), options.volume_fraction
    if options.interactions == NONE:
        return Choice((best,))
    general = CANDIDATES["triaxial" if options.one_size else "disperse triaxial"]
    test = TermTest(dilute, general, CANDIDATES["triaxial"], options.one_size)
    if best.name == CORE_SHELL:
        test, best = shell_test(dilute, best, options.one_size)
    if options.interactions != AUTO:
        choice = test.given(TERMS[options.interactions].holding(fraction), best)
    else:
        choice = test.needed(best, list(TERMS.values()), test.dilute.rivals)
        if fraction is not None:
            choice = test.at_fraction(choice, best, fraction)
    for fit in choice.trials:
        if fit.term and fit.term.name == STICKY.name and (fit is choice.leader or not repels(fit)):
            well = test.trial(SQUARE_WELL.holding(fit.term.held.get(VOLUME_FRACTION)), fit)
            return replace(choice, trials=(*choice.trials, well))
    return choice
