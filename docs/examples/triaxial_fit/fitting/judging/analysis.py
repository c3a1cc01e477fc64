"""Everything that is found from a curve, in the order in which it is found."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...curves import Array, Curve
from ..scattering.terms import AUTO, NONE, Term
from ..search.fits import SAME_RADII, Fit
from ..search.goodness import is_poor
from ..search.ranges import Ellipsoid, Ranged, resting_at_limits, term_ranges
from ..search.rival_fits import RivalFit
from ..search.term_fits import interaction_curve, repels, with_hard_particles
from .answer import (
    Answer,
    Fitted,
    QuotedRg,
    Source,
    choose_answer,
    fitted_candidates,
    recommended_rival,
    rg_to_quote,
    why_not_to_quote,
)
from .cautions import Cautions, cautions_on, radii_overlap
from .criteria import does_as_well
from .guinier import Guinier, guinier
from .low_q_features import Features, low_q_features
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
    rg_to_quote: QuotedRg | None
    recommended_rival: RivalFit | None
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
        return self.ranged.name if self.ranged else "none"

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
        return self.verdict.rivals

    @property
    def approximate_qmax(self) -> float:
        """Where the fit of an answer that is no candidate ends; or NaN."""
        if self.answer is None or self.answer.ranged:
            return np.nan
        return float(self.curve.q[len(self.answer.fit.intensity) - 1])


def equally_good_minima(best: Ellipsoid, minima: list[Fit]) -> tuple[Fit, ...]:
    """The minima that fit about as well, and differ in a radius that the data bound."""
    known: list[Fit] = [best]
    for fit in minima:
        is_known = any(np.allclose(fit.radii[best.bounded], old.radii[best.bounded],
                                   rtol=SAME_RADII) for old in known)
        if does_as_well(fit, best) and not is_known:
            known.append(fit)
    return tuple(known[1:])


def third_radius_doubts(sample: Sample, candidates: dict[str, Fitted],
                        verdict: Verdict) -> tuple[str, ...]:
    if not verdict.possible or verdict.spheroid:
        return ()
    blend = sample.candidates.blend
    blend_ties = blend is not None and does_as_well(blend, sample.candidates.best)
    return doubts(verdict, candidates[verdict.possible[0]].ranged, blend_ties)


def interactions_seen(asked: str, sample: Sample, answer: Answer | None) -> str:
    if term := (answer.fit if answer and answer.ranged else sample.choice.trial).term:
        return term.name
    if asked == NONE:
        return NOT_TESTED
    if answer and answer.source is Source.APPROXIMATE:
        if all(map(is_poor, [answer.fit, *sample.rivals.values()])):
            return UNDECIDED
    return NONE_SEEN if sample.choice.fits_low_q else UNDECIDED


def end_of_upturn(curve: Curve, fit: Fit, upturn: Array | None) -> float:
    """The q below which a fitted upturn is not faint, or 0 if the fit has none."""
    if upturn is None or not fit.upturn:
        return 0
    is_faint = upturn < FAINT_UPTURN * fit.intensity
    return float(curve.q[np.argmax(is_faint)]) if is_faint.any() else np.inf


def longest_at_one_percent(made: Fitted) -> float:
    return float(with_hard_particles(made.fitter, made.fit, UNSEEN_VOLUME_FRACTION).radii[2])


def analyse(measured: Curve, options: Options) -> Analysis:
    # What the data allow.
    sample = fit_sample(measured, options)
    sample = with_second_look(measured, sample, options)
    curve, verdict, candidates = sample.fitter.curve, sample.verdict, fitted_candidates(sample)
    triaxial, low_q = candidates["triaxial"].ranged, low_q_features(curve)

    # The answer. Approximate radii rest on low q, so they need the interactions to be decided.
    answer, made = choose_answer(sample, candidates, options)
    seen = interactions_seen(options.interactions, sample, answer)
    if seen == UNDECIDED and answer and answer.source is Source.APPROXIMATE:
        answer = made = None

    # Its term. A cylinder has none of its own: it borrows that of the ellipsoids.
    ellipsoid = made if answer and not answer.lengths else None
    with_term = ellipsoid or candidates["triaxial"]
    term, parameters = with_term.fit.term, term_ranges(with_term.fitter, with_term.fit)
    of_term = interaction_curve(with_term.fitter, with_term.fit)
    longest = longest_at_one_percent(ellipsoid) if ellipsoid and seen == NONE_SEEN else None

    # What may be quoted.
    if seen == UNDECIDED:
        upturn_end = low_q.upturn_end or 0
    else:
        upturn_end = end_of_upturn(curve, with_term.fit, of_term)
    line = guinier(curve, answer.fit if answer else None, upturn_end)
    do_not_quote = why_not_to_quote(curve, answer, line) if answer else ""

    return Analysis(
        curve=curve, one_size=options.one_size,

        answer=answer, do_not_quote=do_not_quote,
        rg_to_quote=rg_to_quote(curve, answer, line) if answer and not do_not_quote else None,
        recommended_rival=recommended_rival(sample.rivals, verdict),
        cautions=cautions_on(answer, sample, line),

        verdict=verdict, doubts=third_radius_doubts(sample, candidates, verdict),
        candidates=sample.candidates.by_name, rivals=sample.rivals,
        rivals_have_structure=sample.rival_fitter.structure is not None,
        triaxial=triaxial, radii_overlap=radii_overlap(triaxial),
        other_minima=equally_good_minima(triaxial, sample.candidates.other_minima),
        starts=sample.candidates.starts, guinier=line, low_q=low_q,

        term=term, interactions=seen, interaction_parameters=parameters,
        at_limits=resting_at_limits(with_term.fit, parameters),
        interaction_curve=of_term, longest_at_one_percent=longest,
        term_repels=term is not None and repels(with_term.fit),
        unused_volume_fraction=(options.volume_fraction is not None
                                and (term is None or term.is_upturn)),
        term_was_named=options.interactions not in (AUTO, NONE))
