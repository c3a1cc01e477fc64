"""Every conclusion from a curve's survivors."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..curves import Array, Curve
from .judging.allowed import Allowed, allowed_by
from .judging.answer import APPROXIMATE, HOLLOW, Answer, Cylinder, cylinder_of, why_not_to_quote
from .judging.cautions import Cautions, cautions_on, radii_overlap
from .judging.guinier import Guinier, end_of_upturn, guinier
from .judging.low_q_features import Features, low_q_features
from .judging.terms import repels
from .judging.verdict import Verdict, doubts, names, other_minima, recommended_rival, third_radius
from .looks import find
from .options import AUTO, NONE, Options
from .scattering.rivals import CYLINDER
from .scattering.terms import HARD, Term
from .search.fits import Fit
from .search.fitter import Fitter
from .search.points import points_to_fit
from .search.ranges import Ranged, RangedFit, resting_at_limits, term_ranges, with_ranges
from .search.starts import start_like

NONE_SEEN, NOT_TESTED, UNDECIDED = "none seen", "not tested", "undecided"
UNSEEN_VOLUME_FRACTION = 0.01  # too weak for one curve to show, yet enough to move a radius


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Allowed):
    """Every conclusion of the fit. docs/python.md describes those that users may rely on."""

    curve: Curve  # the fitted points
    options: Options
    fits: tuple[Fit, ...]  # of the answer's first look, and of the whole curve

    answer: Answer | None
    simplest: RangedFit | None  # the answer's fit, if it has three radii of its own
    approximate: Fit | None  # or else
    cylinder: Cylinder | None
    do_not_quote: str  # why no radii must be quoted, or ""
    cautions: Cautions

    verdict: Verdict  # by the data alone, whatever shape the user has named
    doubts: tuple[str, ...]  # of a third radius
    candidates: dict[str, Fit]
    rivals: dict[str, Fit]
    recommended_rival: Fit | None
    triaxial: RangedFit  # of one size, even if it is ruled out
    radii_overlap: bool  # whether two of its ranges do
    other_minima: tuple[Fit, ...]  # of that, which fit about as well
    starts: int  # from which those were sought
    guinier: Guinier | None
    low_q: Features

    # The term is that of the answer's fit, or else of the triaxial one.
    term: Term | None
    interactions: str  # a term's name, NONE_SEEN, NOT_TESTED or UNDECIDED
    interaction_parameters: dict[str, Ranged]
    at_limits: tuple[str, ...]  # those of them that only a limit has stopped
    interaction_curve: Array | None  # S(q) or the upturn, at the points of the same fit
    term_repels: bool  # whether S(0) is below 1
    longest_at_one_percent: float | None  # with NONE_SEEN: if the particles were hard
    one_percent_is_allowed: bool  # whether the allowed radii hold that one

    @property
    def simplest_fit(self) -> str:
        return self.options.shape or (self.simplest.name if self.simplest else "none")

    @property
    def also_possible(self) -> tuple[str, ...]:
        return tuple(name for name in self.verdict.possible if name != self.simplest_fit)

    @property
    def tied_with(self) -> tuple[str, ...]:
        return () if self.options.shape else self.verdict.ties

    @property
    def third_radius(self) -> str:
        return third_radius(self.verdict, self.doubts)

    @property
    def other_particles(self) -> tuple[str, ...]:
        return self.verdict.other_particles

    @property
    def approximate_qmax(self) -> float:
        """Or NaN."""
        if self.approximate is None:
            return np.nan
        return float(self.curve.q[len(self.approximate.intensity) - 1])

    @property
    def unused_volume_fraction(self) -> bool:
        """Whether one was given, and no structure factor taken."""
        return self.options.volume_fraction is not None and (not self.term or self.term.is_upturn)

    @property
    def term_was_named(self) -> bool:
        return self.options.interactions not in (AUTO, NONE)


def as_hard_particles(fitter: Fitter, dilute: Fit) -> Fit:
    body = dilute.body.with_term(HARD.holding(UNSEEN_VOLUME_FRACTION))
    return fitter.descend(body, start_like(body, dilute), dilute.level)


def analyse(measured: Curve, options: Options) -> Analysis:
    @cache
    def ranged(fit: Fit, fitter: Fitter, step: float) -> RangedFit:
        return with_ranges(fitter, fit, step)

    def of_whole_curve(name: str) -> RangedFit:
        return ranged(whole.shown(name), whole.fitter, whole.step_for(whole.shown(name)))

    curve = points_to_fit(measured)
    found, features = find(curve, options), low_q_features(curve)
    whole, verdict, fit, fitter = found.whole, found.verdict, found.fit, found.look.fitter
    triaxial, step = of_whole_curve("triaxial"), found.look.step_for(fit)
    reasons: tuple[str, ...] = ()
    if verdict.possible and not verdict.spheroid:
        reasons = doubts(verdict, of_whole_curve(verdict.possible[0]))

    # The answer.
    answer = simplest = approximate = None
    if found.name in (APPROXIMATE, CYLINDER):
        approximate = fit
    elif found.name:
        simplest = ranged(fit, fitter, step)
    cylinder = cylinder_of(fitter, fit, step) if found.name == CYLINDER else None
    allowed = Allowed()
    if found.name:
        allowed = allowed_by(found.looks, fit, bool(options.shape))
        answer = Answer(found.name, simplest or fit, fitter.model_error, found.spans_low_q)

    # Its term.
    seen = NONE_SEEN if found.choice.fits_low_q else UNDECIDED
    if fit.term:
        seen = fit.term.name
    elif options.interactions == NONE:
        seen = NOT_TESTED
    parameters, of_term = term_ranges(fitter, fit, step), fitter.term_curve(fit)
    longest, is_allowed = None, True
    if allowed.allowed_radii and not cylinder and seen == NONE_SEEN:
        hard, (low, high) = as_hard_particles(fitter, fit), allowed.allowed_radii[2]
        longest, is_allowed = float(hard.radii[2]), bool(low <= hard.weighted_radii[2] <= high)

    # Guinier's line starts where any upturn ends.
    first_q = end_of_upturn(curve, fit, of_term)
    if seen == UNDECIDED:
        first_q = features.upturn_end or 0
    tells_the_bias = answer and not found.is_hollow and fit.rg > 0
    line = guinier(curve, fit if tells_the_bias else None, first_q)
    do_not_quote = HOLLOW if found.is_hollow else ""
    if answer and not found.is_hollow:
        do_not_quote = why_not_to_quote(curve, answer, line, bool(options.shape))

    return Analysis(
        curve=curve, options=options, fits=found.look.pool.fits + whole.pool.fits,

        **vars(allowed), answer=answer, simplest=simplest, approximate=approximate,
        cylinder=cylinder, do_not_quote=do_not_quote,
        cautions=cautions_on(answer, whole, verdict, line) if answer else Cautions(),

        verdict=verdict, doubts=reasons,
        candidates={name: whole.shown(name) for name in names(whole.pool.ellipsoids)},
        rivals={name: whole.shown(name) for name in names(whole.pool.rivals)},
        recommended_rival=recommended_rival(whole, verdict),
        triaxial=triaxial, radii_overlap=radii_overlap(triaxial),
        other_minima=other_minima(whole, triaxial), starts=whole.pool.starts, guinier=line,
        low_q=features,

        term=fit.term, interactions=seen, interaction_parameters=parameters,
        at_limits=resting_at_limits(fit, parameters), interaction_curve=of_term,
        term_repels=fit.term is not None and repels(fit),
        longest_at_one_percent=longest, one_percent_is_allowed=is_allowed)
