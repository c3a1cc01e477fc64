"""Read the pool: which of its fits count, and in which form each candidate is shown."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from ..scattering.distributions import SCHULZ
from ..scattering.shapes import TOGETHER
from ..scattering.terms import HARD, VOLUME_FRACTION, Term
from ..search.candidates import Pool
from ..search.fits import Fit, lowest
from ..search.goodness import is_poor
from .criteria import WEAK_VOLUME_FRACTION, WIDEST_OTHER_FORM, Comparison


def is_weak_and_known(term: Term) -> bool:
    """Whether it is hard particles at a held, low volume fraction."""
    return not term.free and term.held[VOLUME_FRACTION] <= WEAK_VOLUME_FRACTION


def shapes_with_other_forms(term: Term | None) -> tuple[str, ...]:
    """Beside a term that is fitted, a curve shows little of how the sizes vary."""
    if term is None or is_weak_and_known(term):
        return ("sphere", "oblate", "prolate")
    return ("sphere",) if term.name == HARD.name else ()


def within_limits(fits: Iterable[Fit]) -> list[Fit]:
    return [fit for fit in fits if fit.candidate.has_usual_form or fit.spread < WIDEST_OTHER_FORM]


def complexity_of_form(fit: Fit) -> tuple[bool, int, bool, bool]:
    kind = fit.candidate
    return (not kind.has_usual_form, len(kind.varies), kind.distribution != SCHULZ,
            kind.varies != TOGETHER)


def simplest_form(forms: list[Fit], comparison: Comparison) -> Fit:
    """Of those that the data allow; or else the first, which is the usual one."""
    return min(filter(comparison.allows, forms), default=forms[0],
               key=lambda fit: (complexity_of_form(fit), fit.chi2))


@dataclass(frozen=True, eq=False)
class Ellipsoids:
    pool: Pool

    @cached_property
    def fits(self) -> list[Fit]:
        """A form that misses the curve says nothing of how the sizes vary."""
        fits = within_limits(self.pool.fits)
        if is_poor(lowest(fits)):
            return [fit for fit in fits if fit.candidate.has_usual_form]
        return fits

    @cached_property
    def comparison(self) -> Comparison:
        return Comparison.among(self.pool.fitter.curve, self.fits)

    @property
    def best(self) -> Fit:
        return self.comparison.best

    @cached_property
    def by_name(self) -> dict[str, Fit]:
        return {name: simplest_form([fit for fit in self.fits if fit.name == name], self.comparison)
                for name in self.pool.usual}
