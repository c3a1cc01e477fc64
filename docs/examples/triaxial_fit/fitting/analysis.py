"""Everything that is found from a curve, in the order in which it is found."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..curves import Array, Curve
from .answer import (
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
from .criteria import does_as_well, is_poor
from .cylinders import Cylinder, with_errors
from .fits import SAME_RADII, Fit
from .guinier import Guinier, guinier
from .low_q_features import Features, low_q_features
from .ranges import Ellipsoid, Ranged, resting_at_limits, term_ranges
from .rival_fits import RivalFit
from .sample import Options, Sample, fit_sample
from .spheres import with_second_look
from .term_fits import interaction_curve, repels, with_hard_particles
from .terms import AUTO, NONE, Term
from .verdict import Verdict, doubts, simplest_first, third_radius

NONE_SEEN, NOT_TESTED, UNDECIDED = "none seen", "not tested", "undecided"
UNSEEN_VOLUME_FRACTION = 0.01  # too weak for one curve to show, yet enough to move a radius
FAINT_UPTURN = 0.05  # of I: Guinier's line starts where a fitted upturn has fallen below this


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Every conclusion of the fit. docs/python.md describes those that users may rely on."""

    curve: Curve  # the fitted points
    one_size: bool  # whether the user has left out all polydispersity

    answer: Fit | None  # the fit whose radii are offered
    source: Source | None
    do_not_quote: str  # why those radii must not be quoted, or ""
    rg_to_quote: QuotedRg | None
    recommended_rival: RivalFit | None
    cylinder: Cylinder | None  # if that is the answer's source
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

    # The term is that of the answer, or else of the triaxial fit.
    interactions: str  # a term's name, NONE_SEEN, NOT_TESTED or UNDECIDED
    interaction_parameters: dict[str, Ranged]
    at_limits: tuple[str, ...]  # those of them that only a limit has stopped
    interaction_curve: Array | None  # S(q) or the upturn, at the points of the same fit
    longest_at_one_percent: float | None  # with NONE_SEEN: if the particles were hard
    term_repels: bool  # whether S(0) is below 1
    unused_volume_fraction: bool  # whether one was given, and no structure factor taken
    term_was_named: bool  # by the user, so that no other was tested

    @property
    def simplest(self) -> Ellipsoid | None:
        """The answer, if that is a fit of the whole curve with ranges."""
        return self.answer if isinstance(self.answer, Ellipsoid) else None

    @property
    def approximate(self) -> Fit | None:
        return None if self.simplest else self.answer

    @property
    def shape_was_named(self) -> bool:
        return self.source is Source.NAMED

    @property
    def term(self) -> Term | None:
        return (self.answer or self.triaxial).term

    @property
    def simplest_fit(self) -> str:
        return self.simplest.name if self.simplest else "none"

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
        """Where the approximate fit ends; NaN if there is none."""
        if self.approximate is None:
            return np.nan
        return float(self.curve.q[len(self.approximate.intensity) - 1])

    @property
    def default_fit(self) -> Fit | None:
        """For a script that names none. It expects the plugin's own parameters, and so particles
        of one size, unless it has named the shape."""
        if self.source is Source.SIMPLEST:
            possible = [self.candidates[name] for name in self.verdict.possible]
            return next(iter(simplest_first([fit for fit in possible if not fit.spread])), None)
        if self.source is Source.SECOND_LOOK and not self.one_size:
            return None
        return self.answer

    @property
    def shown(self) -> Ellipsoid:
        """The fit that gives I(0) and the background."""
        return self.simplest or self.triaxial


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


def interactions_seen(asked: str, sample: Sample, answer: Fitted | None,
                      source: Source | None) -> str:
    if term := (answer.fit if answer else sample.choice.trial).term:
        return term.name
    if asked == NONE:
        return NOT_TESTED
    if answer and source is Source.APPROXIMATE:
        if all(map(is_poor, [answer.fit, *sample.rivals.values()])):
            return UNDECIDED
    return NONE_SEEN if sample.choice.fits_low_q else UNDECIDED


def end_of_upturn(curve: Curve, seen: str, with_term: Fitted) -> float:
    """The q below which the report takes the curve for an upturn's, or 0."""
    if seen == UNDECIDED:
        return low_q_features(curve).upturn_end or 0
    upturn = interaction_curve(with_term.fitter, with_term.fit)
    if upturn is None or not with_term.fit.upturn:
        return 0
    is_faint = upturn < FAINT_UPTURN * with_term.fit.intensity
    return float(curve.q[np.argmax(is_faint)]) if is_faint.any() else np.inf


def longest_at_one_percent(seen: str, answer: Fitted | None,
                           source: Source | None) -> float | None:
    if seen != NONE_SEEN or answer is None or source is Source.CYLINDER:
        return None
    return float(with_hard_particles(answer.fitter, answer.fit, UNSEEN_VOLUME_FRACTION).radii[2])


def analyse(measured: Curve, options: Options) -> Analysis:
    # What the data allow.
    sample = fit_sample(measured, options)
    sample = with_second_look(measured, sample, options)
    curve, verdict, candidates = sample.fitter.curve, sample.verdict(), fitted_candidates(sample)
    triaxial = candidates["triaxial"].ranged

    # The answer. Approximate radii rest on low q, so they need the interactions to be decided.
    answer, source = choose_answer(sample, candidates, verdict, options)
    seen = interactions_seen(options.interactions, sample, answer, source)
    if seen == UNDECIDED and source is Source.APPROXIMATE:
        answer = source = None
    fit = None
    if answer:
        fit = answer.fit if source in (Source.CYLINDER, Source.APPROXIMATE) else answer.ranged

    # Its term.
    with_term = answer or candidates["triaxial"]
    term, parameters = with_term.fit.term, term_ranges(with_term.fitter, with_term.fit)

    # What may be quoted.
    line = guinier(curve, fit, end_of_upturn(curve, seen, with_term))
    do_not_quote = why_not_to_quote(curve, fit, source, line)

    return Analysis(
        curve=curve, one_size=options.one_size,

        answer=fit, source=source, do_not_quote=do_not_quote,
        rg_to_quote=rg_to_quote(curve, fit, source, line) if fit and not do_not_quote else None,
        recommended_rival=recommended_rival(sample.rivals, verdict),
        cylinder=with_errors(sample) if source is Source.CYLINDER else None,
        cautions=cautions_on(fit, source, sample, verdict, line),

        verdict=verdict, doubts=third_radius_doubts(sample, candidates, verdict),
        candidates=sample.candidates.by_name, rivals=sample.rivals,
        rivals_have_structure=sample.rival_fitter.structure is not None,
        triaxial=triaxial, radii_overlap=radii_overlap(triaxial),
        other_minima=equally_good_minima(triaxial, sample.candidates.other_minima),
        starts=sample.candidates.starts, guinier=line, low_q=low_q_features(curve),

        interactions=seen, interaction_parameters=parameters,
        at_limits=resting_at_limits(with_term.fit, parameters),
        interaction_curve=interaction_curve(with_term.fitter, with_term.fit),
        longest_at_one_percent=longest_at_one_percent(seen, answer, source),
        term_repels=term is not None and repels(with_term.fit),
        unused_volume_fraction=(options.volume_fraction is not None
                                and (term is None or term.is_upturn)),
        term_was_named=options.interactions not in (AUTO, NONE))
