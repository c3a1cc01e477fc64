"""One fitted body."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

import numpy as np

from ...curves import Array, Curve
from ..scattering.bodies import Body
from ..scattering.particles import Particle, uniform_rg
from ..scattering.terms import Term

SAME_RADII = 0.03  # two minima whose radii all agree within this share are one


@dataclass(frozen=True, eq=False)
class Fit:
    """Lengths are in Ang. Only a body with a surface of its own has `radii` and a `volume`."""

    body: Body
    x: Array  # the body's parameters
    level: int  # of the grid
    amplitude: float  # the factor on the body's curve
    background: float
    upturn: float  # the intensity of any power law at the first q
    intensity: Array  # the fitted curve
    chi2: float
    resolved: bool  # whether the grid was fine enough

    def __repr__(self) -> str:
        return f"<{self.name} fit, reduced chi2 {self.reduced_chi2:.3g}>"

    @property
    def name(self) -> str:
        return self.body.name

    @property
    def model(self) -> str:
        return self.body.model

    @property
    def particle(self) -> Particle:
        return self.body.particle(self.x)

    @property
    def term(self) -> Term | None:
        return self.body.term

    @property
    def term_values(self) -> Array:
        """The term's part of x."""
        return self.x[self.body.term_index:]

    @property
    def i0(self) -> float:
        """The particles' own I(0), without any term."""
        return self.amplitude * self.body.forward(self.x)

    @property
    def radii(self) -> Array:
        return self.body.radii(self.x)

    @property
    def weighted_radii(self) -> Array:
        return self.body.weighted_radii(self.x)

    @property
    def rg(self) -> float:
        return self.body.rg(self.x)

    @property
    def size(self) -> float:
        """The Rg that it would have if it were uniform."""
        return uniform_rg(self.weighted_radii)

    @property
    def volume(self) -> float:
        return float(4 / 3 * np.pi * self.radii.prod())

    @property
    def parameters(self) -> dict[str, float]:
        return self.body.parameters(self.x)

    @property
    def spreads(self) -> dict[str, float]:
        return self.body.spreads(self.x)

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
    def freedom(self) -> int:
        """The amplitude and the background are fitted too."""
        of_term = self.term.parameter_count if self.term else 0
        return max(1, len(self.intensity) - self.body.term_index - of_term - 2)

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


class Scored(Protocol):
    """A fit of a curve, or of patterns."""

    @property
    def chi2(self) -> float: ...

    @property
    def amplitude(self) -> float: ...


AnyFit = TypeVar("AnyFit", bound=Scored)


def lowest(fits: Iterable[AnyFit]) -> AnyFit:
    return min(fits, key=lambda fit: fit.chi2)


def best_first(fits: Iterable[AnyFit]) -> list[AnyFit]:
    """By chi-squared, but with those last whose scale is negative."""
    return sorted(fits, key=lambda fit: (fit.amplitude <= 0, fit.chi2))


def distinct(fits: Iterable[Fit]) -> list[Fit]:
    """One of each minimum of each body, the best first."""
    kept: list[Fit] = []
    for fit in sorted(fits, key=lambda fit: fit.chi2):
        if not any(fit.body == other.body
                   and np.allclose(fit.radii, other.radii, rtol=SAME_RADII) for other in kept):
            kept.append(fit)
    return kept
