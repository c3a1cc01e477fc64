"""One fitted particle."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

import numpy as np

from ...curves import Array, Curve
from ..scattering.particles import Limits, Particle
from ..scattering.shapes import Candidate
from ..scattering.terms import Term

SAME_RADII = 0.03  # two minima whose radii all agree within this share are one


class Kind(Protocol):
    """A candidate ellipsoid or a rival: a particle for any parameters x within the limits."""

    @property
    def name(self) -> str: ...

    @property
    def model(self) -> str: ...

    @property
    def limits(self) -> tuple[Limits, ...]: ...

    def particle(self, x: Array, /) -> Particle: ...


@dataclass(frozen=True, eq=False)
class Fit:
    """Lengths are in Ang. `radii` and `volume` are for ellipsoids only."""

    kind: Kind
    x: Array  # the kind's parameters
    level: int  # of the grid
    i0: float  # the particles' own I(0), without any term
    background: float
    upturn: float  # the intensity of any power law at the first q
    intensity: Array  # the fitted curve
    chi2: float
    resolved: bool  # whether the grid was fine enough

    def __repr__(self) -> str:
        return f"<{self.name} fit, reduced chi2 {self.reduced_chi2:.3g}>"

    @property
    def name(self) -> str:
        return self.kind.name

    @property
    def model(self) -> str:
        """In SasView."""
        return self.kind.model

    @property
    def particle(self) -> Particle:
        return self.kind.particle(self.x)

    @property
    def candidate(self) -> Candidate:
        if not isinstance(self.kind, Candidate):
            raise AttributeError(f"the {self.name} fit is no ellipsoid: see its parameters")
        return self.kind

    @property
    def term(self) -> Term | None:
        return self.kind.term if isinstance(self.kind, Candidate) else None

    @property
    def term_values(self) -> Array:
        """The term's part of x."""
        return self.x[self.candidate.term_index:]

    @property
    def is_triaxial(self) -> bool:
        return self.candidate.is_triaxial

    @property
    def radii(self) -> Array:
        """Sorted. With a spread, they are means by number."""
        return np.array(self.candidate.radii(self.x))

    @property
    def spreads(self) -> dict[str, float]:
        """The polydispersity of each thing that varies."""
        return {varies.value: spread for varies, spread in self.candidate.spreads(self.x).items()}

    @property
    def spread(self) -> float:
        """Of several, the widest."""
        return max(self.spreads.values(), default=0.0)

    @property
    def distribution(self) -> str:
        return self.particle.distribution.name if self.spread else ""

    @property
    def varies(self) -> str:
        return " and ".join(self.spreads)

    @property
    def weighted_radii(self) -> Array:
        """Those of the one ellipsoid with the same second moments, weighted by volume squared."""
        return self.radii * self.candidate.weighting(self.candidate.spreads(self.x))

    @property
    def rg(self) -> float:
        return float(np.sqrt(np.sum(self.weighted_radii**2) / 5))

    @property
    def volume(self) -> float:
        return float(4 / 3 * np.pi * self.radii.prod())

    @property
    def parameter_count(self) -> int:
        """With I(0), the background and the amplitude of any upturn."""
        if self.term and self.term.is_upturn:
            return len(self.x) + 3
        return len(self.x) + 2

    @property
    def freedom(self) -> int:
        return max(1, len(self.intensity) - self.parameter_count)

    @property
    def reduced_chi2(self) -> float:
        return self.chi2 / self.freedom

    @property
    def step(self) -> float:
        """What one standard deviation adds to chi2, if the residuals are random. A poor fit widens
        it; luck does not narrow."""
        return max(1, self.reduced_chi2)

    def misfit(self, curve: Curve) -> Array:
        """At each of the points that it covers, in units of this curve's errors."""
        covered = slice(len(self.intensity))
        return (curve.intensity[covered] - self.intensity) / curve.error[covered]

    def scored_by(self, curve: Curve) -> Fit:
        """The same fit, with the chi2 that this curve's errors give it."""
        return replace(self, chi2=float(np.sum(self.misfit(curve) ** 2)))

    def steps_above(self, other: Fit) -> float:
        return (self.chi2 - other.chi2) / other.step


AnyFit = TypeVar("AnyFit", bound=Fit)


def lowest(fits: Iterable[AnyFit]) -> AnyFit:
    return min(fits, key=lambda fit: fit.chi2)


def best_first(fits: Iterable[Fit]) -> list[Fit]:
    """By chi-squared, but with those last whose scale is negative."""
    return sorted(fits, key=lambda fit: (fit.i0 <= 0, fit.chi2))
