"""Everything that is found from a curve."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..curves import Curve
from ..guinier_line import guinier_range
from .approximate import approximate
from .candidates import fit_candidates
from .fitter import AS_GOOD, Fit, Fitter, lowest
from .guinier import Guinier, guinier
from .ranges import Ellipsoid, with_ranges
from .rivals import fit_rivals
from .spreads import spheroid_ties
from .verdict import Verdict, doubts, judge, poor


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """docs/python.md describes each attribute."""

    curve: Curve  # the fitted points
    candidates: dict[str, Fit]
    rivals: dict[str, Fit]
    verdict: Verdict
    simplest: Ellipsoid | None
    triaxial: Ellipsoid  # of one size, even if it is ruled out
    other_minima: tuple[Fit, ...]  # of that, which fit about as well
    starts: int  # from which those were sought
    approximate: Fit | None  # of the first points, when there is no simplest fit
    guinier: Guinier | None

    @property
    def simplest_fit(self) -> str:
        return self.simplest.name if self.simplest else "none"

    @property
    def also_possible(self) -> tuple[str, ...]:
        return self.verdict.possible[1:]

    @property
    def third_radius(self) -> str:
        if any("triaxial" not in name for name in self.verdict.possible):
            return "not needed"
        shown = self.simplest and not doubts(self.verdict, self.simplest)
        return "needed" if shown else "undecided"

    @property
    def other_particles(self) -> tuple[str, ...]:
        return self.verdict.rivals

    @property
    def shown(self) -> Ellipsoid:
        """The fit that gives I(0) and the background."""
        return self.simplest or self.triaxial


def as_good(best: Ellipsoid, minima: list[Fit]) -> tuple[Fit, ...]:
    """The minima that fit about as well, and differ in a radius that the data bound."""
    known: list[Fit] = [best]
    for fit in minima:
        if fit.steps_above(best) < AS_GOOD and fit.i0 > 0 and not any(
                np.allclose(fit.radii[best.bounded], old.radii[best.bounded], rtol=0.03)
                for old in known):
            known.append(fit)
    return tuple(known[1:])


def analyse(curve: Curve, one_size: bool = False) -> Analysis:
    rg, _ = guinier_range(curve)
    fits = fit_candidates(curve, rg, one_size)
    curve, fitter = fits.curve, Fitter(fits.curve)
    best = lowest(fits.best.values())
    rivals = fit_rivals(fitter, rg, best, one_size)
    verdict = judge(fitter, fits.best, rivals)
    ranged = {name: with_ranges(fitter, fits.best[name])
              for name in {"triaxial", *verdict.possible[:1]}}
    simplest = ranged[verdict.possible[0]] if verdict.possible else None
    if simplest and not (one_size or doubts(verdict, simplest)):
        verdict = replace(verdict, other_spread=spheroid_ties(fitter, rg, best))
    like_a_chain, rough = "chain" in verdict.rivals, None
    if not simplest and not (like_a_chain and not poor(rivals["chain"])):
        rough = approximate(curve, rg, suspect=like_a_chain or bool(verdict.impossible))
    return Analysis(curve, fits.best, rivals, verdict, simplest, ranged["triaxial"],
                    as_good(ranged["triaxial"], fits.others), fits.starts, rough,
                    guinier(curve, simplest or rough))
