"""Everything that is found from a curve, in the order in which it is found."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...curves import Array, Curve
from ..scattering.terms import AUTO, NONE, Term
from ..search.fits import SAME_RADII, Fit
from ..search.forms import blends
from ..search.goodness import is_poor
from ..search.ranges import Ellipsoid, Ranged, resting_at_limits, term_ranges
from ..search.rival_fits import RivalFit
from ..search.sampling import Sampling, sampling_for
from ..search.term_fits import interaction_curve, repels, with_hard_particles
from .answer import Answer, answer_by, recommended_rival, why_not_to_quote
from .cautions import Cautions, cautions_on, radii_overlap
from .criteria import Comparison
from .guinier import Guinier, guinier
from .low_q_features import Features, low_q_features
from .routes import Fitted, Route, Source, choose_route, fitted_candidates
from .sample import Options, Sample, fit_sample
from .spheres import with_second_look
from .verdict import Verdict, doubts, third_radius

NONE_SEEN, NOT_TESTED, UNDECIDED = "none seen", "not tested", "undecided"
UNSEEN_VOLUME_FRACTION = 0.01  # too weak for one curve to show, yet enough to move a radius
FAINT_UPTURN = 0.05  # of I: Guinier's line starts where a fitted upturn has fallen below this


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Every conclusion of the fit. docs/python.md describes those that users may rely on."""

    curve: Curve  # the fitted points
    one_size: bool  # whether the user has left out all polydispersity

    answer: Answer | None
    do_not_quote: str  # why its radii must not be quoted, or ""
    recommended_rival: RivalFit | None
    samplings: dict[str, Sampling]  # for SasView, by name: of the answer, and that rival if it fits
    cautions: Cautions

    verdict: Verdict  # by the data alone, whatever shape the user has named
    doubts: tuple[str, ...]  # of a third radius
    candidates: dict[str, Fit]
    rivals: dict[str, RivalFit]
    rivals_have_structure: bool  # whether they were fitted with the ellipsoids' S(q)
    triaxial: Ellipsoid  # of one size, even if it is ruled out
    radii_overlap: bool  # whether two of its ranges do
    other_minima: tuple[Fit, ...]  # of that, which fit about as well
    starts: int  # from which those were sought
    guinier: Guinier | None
    low_q: Features

    # The term is that of the answer's ellipsoid, or else of the triaxial fit.
    term: Term | None
    interactions: str  # a term's name, NONE_SEEN, NOT_TESTED or UNDECIDED
    interaction_parameters: dict[str, Ranged]
    at_limits: tuple[str, ...]  # those of them that only a limit has stopped
    interaction_curve: Array | None  # S(q) or the upturn, at the points of the same fit
    longest_at_one_percent: float | None  # with NONE_SEEN: if the particles were hard
    one_percent_is_allowed: bool  # whether the allowed radii hold that one
    term_repels: bool  # whether S(0) is below 1
    unused_volume_fraction: bool  # whether one was given, and no structure factor taken
    term_was_named: bool  # by the user, so that no other was tested

    @property
    def ranged(self) -> Ellipsoid | None:
        """The answer's fit, if that is a candidate's."""
        return self.answer.ranged if self.answer else None

    @property
    def shape_was_named(self) -> bool:
        return self.answer is not None and self.answer.source is Source.NAMED

    @property
    def simplest_fit(self) -> str:
        if self.answer and (self.answer.ranged or self.shape_was_named):
            return self.answer.body
        return "none"

    @property
    def also_possible(self) -> tuple[str, ...]:
        return tuple(name for name in self.verdict.possible if name != self.simplest_fit)

    @property
    def tied_with(self) -> tuple[str, ...]:
        return () if self.shape_was_named else self.verdict.ties

    @property
    def third_radius(self) -> str:
        return third_radius(self.verdict, self.doubts)

    @property
    def other_particles(self) -> tuple[str, ...]:
        return self.verdict.other_particles

    @property
    def approximate_qmax(self) -> float:
        """Where the fit of an answer that is no candidate ends; or NaN."""
        if self.answer is None or self.answer.ranged:
            return np.nan
        return float(self.curve.q[len(self.answer.fit.intensity) - 1])


def equally_good_minima(sample: Sample, triaxial: Fitted) -> tuple[Fit, ...]:
    """Those that fit about as well, and differ in a radius that the data bound."""
    comparison, bounded = Comparison(triaxial.fit, triaxial.step), triaxial.ranged.bounded
    known = [triaxial.fit]
    for fit in filter(comparison.allows, sample.ellipsoids.pool.of("triaxial")):
        if not any(np.allclose(fit.radii[bounded], old.radii[bounded], rtol=SAME_RADII)
                   for old in known):
            known.append(fit)
    return tuple(known[1:])


def third_radius_doubts(sample: Sample, candidates: dict[str, Fitted]) -> tuple[str, ...]:
    verdict, ellipsoids = sample.verdict, sample.ellipsoids
    if not verdict.possible or verdict.spheroid:
        return ()
    blend_ties = any(map(ellipsoids.comparison.allows, blends(ellipsoids.pool)))
    return doubts(verdict, candidates[verdict.possible[0]].ranged, blend_ties)


def interactions_seen(asked: str, sample: Sample, route: Route | None) -> str:
    if term := (route and route.chosen.fit.term) or sample.choice.trial.term:
        return term.name
    if asked == NONE:
        return NOT_TESTED
    if route and route.source is Source.APPROXIMATE:
        if all(map(is_poor, [route.chosen.fit, *sample.rivals.values()])):
            return UNDECIDED
    return NONE_SEEN if sample.choice.fits_low_q else UNDECIDED


def end_of_upturn(curve: Curve, fit: Fit, upturn: Array | None) -> float:
    """The q below which a fitted upturn is not faint, or 0 if the fit has none."""
    if upturn is None or not fit.upturn:
        return 0
    is_faint = upturn < FAINT_UPTURN * fit.intensity
    return float(curve.q[np.argmax(is_faint)]) if is_faint.any() else np.inf


def analyse(measured: Curve, options: Options) -> Analysis:
    # What the data allow.
    sample = with_second_look(fit_sample(measured, options), options)
    curve, verdict, candidates = sample.fitter.curve, sample.verdict, fitted_candidates(sample)
    triaxial, low_q = candidates["triaxial"], low_q_features(curve)

    # The answer. Approximate radii rest on low q, so they need the interactions to be decided.
    route = choose_route(sample, candidates, options)
    seen = interactions_seen(options.interactions, sample, route)
    if seen == UNDECIDED and route and route.source is Source.APPROXIMATE:
        route = None
    answer = answer_by(route, sample, options) if route else None
    rival = recommended_rival(curve, sample.rivals, verdict)
    for_sasview: dict[str, Fit] = {}
    if rival and rival.name not in verdict.poor:
        for_sasview[rival.name] = rival
    if answer:
        for_sasview[answer.fit.name] = answer.fit

    # Its term. A cylinder has none of its own: it borrows that of the ellipsoids.
    with_term, longest, is_allowed = triaxial, None, True
    if route and answer and not answer.lengths:
        with_term = route.chosen
        if seen == NONE_SEEN:
            hard = with_hard_particles(with_term.fitter, with_term.fit, UNSEEN_VOLUME_FRACTION)
            longest, (low, high) = float(hard.radii[2]), answer.allowed.radii[2]
            is_allowed = bool(low <= hard.weighted_radii.max() <= high)
    term = with_term.fit.term
    parameters = term_ranges(with_term.fitter, with_term.fit, with_term.step)
    of_term = interaction_curve(with_term.fitter, with_term.fit)

    # Guinier's line starts where any upturn ends.
    if seen == UNDECIDED:
        upturn_end = low_q.upturn_end or 0
    else:
        upturn_end = end_of_upturn(curve, with_term.fit, of_term)
    line = guinier(curve, answer.fit if answer else None, upturn_end)

    return Analysis(
        curve=curve, one_size=options.one_size,

        answer=answer, recommended_rival=rival,
        do_not_quote=why_not_to_quote(curve, answer.source, answer.fit, line) if answer else "",
        samplings={name: sampling_for(curve, fit) for name, fit in for_sasview.items()},
        cautions=cautions_on(answer, sample, line),

        verdict=verdict, doubts=third_radius_doubts(sample, candidates),
        candidates=sample.ellipsoids.by_name, rivals=sample.rivals,
        rivals_have_structure=sample.rival_fitter.structure is not None,
        triaxial=triaxial.ranged, radii_overlap=radii_overlap(triaxial.ranged),
        other_minima=equally_good_minima(sample, triaxial),
        starts=sample.ellipsoids.pool.starts, guinier=line, low_q=low_q,

        term=term, interactions=seen, interaction_parameters=parameters,
        at_limits=resting_at_limits(with_term.fit, parameters), interaction_curve=of_term,
        longest_at_one_percent=longest, one_percent_is_allowed=is_allowed,
        term_repels=term is not None and repels(with_term.fit),
        unused_volume_fraction=(options.volume_fraction is not None
                                and (term is None or term.is_upturn)),
        term_was_named=options.interactions not in (AUTO, NONE))
