"""The terms for a sample that is not dilute: three structure factors and an upturn."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from .particles import Interaction, Limits

VOLUME_FRACTION = "volfraction"
CLOSE_PACKING = 0.74  # the highest volume fraction that sasmodels' structure factors take
# Above this volume fraction, the error of treating ellipsoids as spheres can shape the curve.
WEAK_VOLUME_FRACTION = 0.02
POWER_LAW = "power_law"


@dataclass(frozen=True)
class Parameter:
    name: str  # in sasmodels
    lowest: float
    highest: float
    is_logarithmic: bool = True  # whether the fit moves its logarithm

    def to_fitted(self, value: float) -> float:
        return math.log(value) if self.is_logarithmic else value

    def from_fitted(self, fitted: float) -> float:
        return math.exp(fitted) if self.is_logarithmic else float(fitted)


@dataclass(frozen=True, eq=False)
class Term:
    name: str
    model: str  # in sasmodels
    free: tuple[Parameter, ...]
    starts: tuple[tuple[float, ...], ...]  # values of those, the weakest interaction first
    held: Mapping[str, float] = field(default_factory=dict)

    @property
    def is_upturn(self) -> bool:
        """An upturn has an amplitude too, which is linear and is solved for."""
        return self.model == POWER_LAW

    @property
    def parameter_count(self) -> int:
        return len(self.free) + int(self.is_upturn)

    @property
    def is_weak_and_known(self) -> bool:
        """Whether it is hard particles at a held, low volume fraction."""
        return not self.free and self.held[VOLUME_FRACTION] <= WEAK_VOLUME_FRACTION

    @property
    def limits(self) -> tuple[Limits, ...]:
        return tuple((each.to_fitted(each.lowest), each.to_fitted(each.highest))
                     for each in self.free)

    @property
    def fitted_starts(self) -> list[list[float]]:
        return [[each.to_fitted(value) for each, value in zip(self.free, start)]
                for start in self.starts]

    def interaction(self, fitted: Sequence[float]) -> Interaction:
        values = {each.name: each.from_fitted(value) for each, value in zip(self.free, fitted)}
        return Interaction(self.model, {**values, **self.held})

    def holding(self, volume_fraction: float | None) -> Term:
        """The same term with its volume fraction held, if it has one and one is given."""
        if volume_fraction is None or self.is_upturn:
            return self
        other_starts = dict.fromkeys(start[1:] for start in self.starts)
        return replace(self, free=self.free[1:], starts=tuple(other_starts),
                       held={VOLUME_FRACTION: volume_fraction, **self.held})


LINEAR_FRACTION = Parameter(VOLUME_FRACTION, 1e-6, CLOSE_PACKING, is_logarithmic=False)

# The simplest come first. A structure factor's first parameter is its volume fraction.
TERMS = {term.name: term for term in (
    Term("hardsphere", "hardsphere", (LINEAR_FRACTION,), ((0.01,), (0.15,))),
    Term("upturn", POWER_LAW, (Parameter("power", 2, 4, is_logarithmic=False),), ((3,),)),
    # Below a stickiness of 0.1 the model has no solution at some volume fractions.
    Term("stickyhardsphere", "stickyhardsphere",
         (LINEAR_FRACTION, Parameter("stickiness", 0.1, 100)), ((0.01, 0.12), (0.05, 0.3)),
         held={"perturb": 0.05}),
    # The solvent is water at 25 C. Another one changes the effective charge and salt alone.
    Term("hayter_msa", "hayter_msa",
         (Parameter(VOLUME_FRACTION, 1e-5, CLOSE_PACKING), Parameter("charge", 0.1, 200),
          Parameter("concentration_salt", 1e-6, 2)),
         ((0.01, 10, 0.05), (0.03, 30, 0.003), (0.1, 30, 0.01)),
         held={"temperature": 298.0, "dielectconst": 78.0}))}
HARD, STICKY, CHARGED = TERMS["hardsphere"], TERMS["stickyhardsphere"], TERMS["hayter_msa"]
REPULSIONS = (HARD, CHARGED)
# An attraction of any range. It is never the sample's term: it shows what that range leaves open.
SQUARE_WELL = Term("squarewell", "squarewell",
                   (LINEAR_FRACTION, Parameter("welldepth", 0, 5, is_logarithmic=False),
                    Parameter("wellwidth", 1.02, 2, is_logarithmic=False)),
                   ((0.02, 2, 1.15), (0.03, 1, 1.5)))
