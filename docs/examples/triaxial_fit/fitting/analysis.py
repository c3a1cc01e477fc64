"""Everything that is found from a curve, in the order in which it is found."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ..curves import Array, BadData, Curve
from .approximate import ApproximateFitter, approximate, has_shape_range
from .criteria import SPHERE_MODEL_ERROR, does_as_well, is_poor
from .fits import SAME_RADII, Fit
from .fitter import Fitter
from .guinier import Guinier, guinier
from .interactions import Choice
from .low_q_features import low_q_features
from .ranges import Ellipsoid, Ranged, resting_at_limits, term_ranges, with_ranges
from .rival_fits import RivalFit
from .sample import Options, Sample, fit_sample, with_choice
from .spheres import SphereFitter, other_terms
from .spreads import spheroid_ties
from .term_fits import interaction_curve, repels, with_hard_particles
from .terms import AUTO, NONE
from .verdict import Verdict, doubts, third_radius

NONE_SEEN, NOT_TESTED, UNDECIDED = "none seen", "not tested", "undecided"
UNSEEN_VOLUME_FRACTION = 0.01  # too weak for one curve to show, yet enough to move a radius
FAINT_UPTURN = 0.05  # of I: Guinier's line starts where a fitted upturn has fallen below this


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """docs/python.md describes each attribute."""

    curve: Curve  # the fitted points
    candidates: dict[str, Fit]
    rivals: dict[str, RivalFit]
    verdict: Verdict
    doubts: tuple[str, ...]  # of a third radius
    simplest: Ellipsoid | None  # or that of the shape which the user named
    triaxial: Ellipsoid  # of one size, even if it is ruled out
    other_minima: tuple[Fit, ...]  # of that, which fit about as well
    starts: int  # from which those were sought
    approximate: Fit | None  # of the first points, when there is no simplest fit
    guinier: Guinier | None
    interactions: str  # a term's name, NONE_SEEN, NOT_TESTED or UNDECIDED
    interaction_parameters: dict[str, Ranged]  # of the answer, or else of the triaxial fit
    at_limits: tuple[str, ...]  # those of them that only a limit has stopped
    interaction_curve: Array | None  # S(q) or the upturn, at the points of the same fit
    longest_at_one_percent: float | None  # with NONE_SEEN: if the particles were hard
    term_repels: bool  # whether S(0) of the answer, or else of the triaxial fit, is below 1
    unused_volume_fraction: bool  # whether one was given, and no structure factor taken
    term_was_named: bool  # by the user, so that no other was tested
    shape_was_named: bool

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
    def answer(self) -> Fit | None:
        """The fit whose radii are offered."""
        return self.simplest or self.approximate

    @property
    def shown(self) -> Ellipsoid:
        """The fit that gives I(0) and the background."""
        return self.simplest or self.triaxial


class Answer(NamedTuple):
    """A fit, and the fitter whose errors it was made with."""

    fitter: Fitter
    fit: Fit


def equally_good_minima(best: Ellipsoid, minima: list[Fit]) -> tuple[Fit, ...]:
    """The minima that fit about as well, and differ in a radius that the data bound."""
    known: list[Fit] = [best]
    for fit in minima:
        is_known = any(np.allclose(fit.radii[best.bounded], old.radii[best.bounded],
                                   rtol=SAME_RADII) for old in known)
        if does_as_well(fit, best) and not is_known:
            known.append(fit)
    return tuple(known[1:])


def approximate_fit(sample: Sample, verdict: Verdict) -> Answer | None:
    """For a curve with no simplest fit."""
    curve = sample.fitter.curve
    coils = [sample.rivals[name] for name in verdict.rivals if sample.rivals[name].kind.is_coil]
    if not all(map(is_poor, coils)):
        return None
    if not sample.choice.fits_low_q or not has_shape_range(curve, sample.rg):
        return None
    fitter = ApproximateFitter(curve, sample.rg)
    fit = approximate(fitter, sample.choice.trial, may_be_coil=bool(coils or verdict.unphysical))
    return Answer(fitter, fit) if fit else None


def second_look(curve: Curve, sample: Sample,
                options: Options) -> tuple[Sample, Verdict, Answer | None]:
    """The sample and its verdict, after a second look for spheres if it needs one; and those
    spheres, if the curve shows them or the user has named them."""
    verdict, fits = sample.verdict(), sample.candidates.by_name
    like = fits[options.shape or ("sphere" if options.one_size else "disperse sphere")]
    is_needed = not verdict.possible or (options.shape and is_poor(like))
    if not is_needed or like.candidate.shape != "sphere":
        return sample, verdict, None

    fitter = SphereFitter(sample.fitter.curve)
    spheres = fitter.best_fit(like, other_terms(sample.choice, options.interactions,
                                                options.volume_fraction))
    are_shown = not verdict.possible and fitter.shows_spheres(spheres, fits.values(),
                                                              sample.rivals.values())
    if not are_shown and not options.shape:
        return sample, verdict, None
    choice = Choice(spheres, fits_low_q=are_shown or sample.choice.fits_low_q)
    sample = with_choice(curve, sample, choice, options.one_size)
    return sample, sample.verdict(spheres if are_shown else None), Answer(fitter, spheres)


def interactions_seen(asked: str, sample: Sample, rough: Answer | None) -> str:
    """`rough` is the approximate fit, if there is one."""
    if term := sample.choice.trial.term:
        return term.name
    if asked == NONE:
        return NOT_TESTED
    nothing_fits = rough is not None and all(map(is_poor, [rough.fit, *sample.rivals.values()]))
    return UNDECIDED if nothing_fits or not sample.choice.fits_low_q else NONE_SEEN


def end_of_upturn(curve: Curve, seen: str, shown: Answer) -> float:
    """The q below which the report takes the curve for an upturn's, or 0."""
    if seen == UNDECIDED:
        return low_q_features(curve).upturn_end or 0
    upturn = interaction_curve(*shown)
    if upturn is None or not shown.fit.upturn:
        return 0
    is_faint = upturn < FAINT_UPTURN * shown.fit.intensity
    return float(curve.q[np.argmax(is_faint)]) if is_faint.any() else np.inf


def analyse(curve: Curve, options: Options) -> Analysis:
    sample, verdict, spheres = second_look(curve, fit_sample(curve, options), options)
    fitter, fits, curve = sample.fitter, sample.candidates, sample.fitter.curve

    @cache
    def ranged(name: str) -> Ellipsoid:
        if spheres and name == spheres.fit.name:
            return replace(with_ranges(*spheres), chi2=spheres.fit.chi2_by(curve),
                           model_error=SPHERE_MODEL_ERROR)
        return with_ranges(fitter, fits.by_name[name])

    def other_spread_ties() -> bool:
        return not options.one_size and spheroid_ties(sample.rival_fitter, sample.rg, fits.best)

    # The third radius is judged by the data alone, whatever shape the user has named.
    allowed = verdict.possible[0] if verdict.possible else None
    in_doubt = doubts(verdict, ranged(allowed), other_spread_ties) if allowed else ()
    name = options.shape or allowed
    rough = None if name else approximate_fit(sample, verdict)
    seen = interactions_seen(options.interactions, sample, rough)
    if seen == UNDECIDED:
        rough = None
    answer = (spheres or Answer(fitter, fits.by_name[name])) if name else rough
    if answer and answer.fit.i0 <= 0:
        raise BadData(f"no fit: the scale of the {name} fit comes out negative. Leave out --shape.")

    longest_at_one_percent = None
    if seen == NONE_SEEN and answer:
        hard = with_hard_particles(*answer, UNSEEN_VOLUME_FRACTION)
        longest_at_one_percent = float(hard.radii[2])

    triaxial = ranged("triaxial")
    shown, term = answer or Answer(fitter, triaxial), triaxial.term
    parameters = term_ranges(*shown)
    return Analysis(
        curve=curve, candidates=fits.by_name, rivals=sample.rivals, verdict=verdict,
        doubts=in_doubt, simplest=ranged(name) if name else None, triaxial=triaxial,
        other_minima=equally_good_minima(triaxial, fits.other_minima), starts=fits.starts,
        approximate=rough.fit if rough else None,
        guinier=guinier(curve, answer.fit if answer else None, end_of_upturn(curve, seen, shown)),
        interactions=seen, interaction_parameters=parameters,
        at_limits=resting_at_limits(shown.fit, parameters),
        interaction_curve=interaction_curve(*shown), longest_at_one_percent=longest_at_one_percent,
        term_repels=term is not None and repels(shown.fit),
        unused_volume_fraction=(options.volume_fraction is not None
                                and (term is None or term.is_upturn)),
        term_was_named=options.interactions not in (AUTO, NONE),
        shape_was_named=options.shape is not None)
