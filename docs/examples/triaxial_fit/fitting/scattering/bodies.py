"""What the fit knows of any kind of particle."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from ...curves import Array
from .particles import SIZE_LIMITS, Limits, Particle, uniform_rg
from .terms import Term


@dataclass(frozen=True, kw_only=True)
class Body(ABC):
    """A kind of particle, with a term or none. Its parameters x are its own, and then the term's.

    Lengths are in Ang.
    """

    term: Term | None = None

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    @abstractmethod
    def form_model(self) -> str:
        """In SasView, without the term."""

    @property
    @abstractmethod
    def own_limits(self) -> tuple[Limits, ...]: ...

    @abstractmethod
    def dilute(self, x: Array) -> Particle: ...

    @abstractmethod
    def spreads(self, x: Array) -> dict[str, float]:
        """The polydispersity of each thing that varies."""

    @abstractmethod
    def weighted_radii(self, x: Array) -> Array:
        """Of the ellipsoid with the same second moments, weighted by volume squared. Sorted."""

    @abstractmethod
    def radii(self, x: Array) -> Array:
        """Those that the report gives. Sorted."""

    @abstractmethod
    def nearest(self, radii: Array, spread: float = 0) -> Array:
        """Its own parameters to start from, for a particle with about these weighted radii."""

    def like(self, other: Body, x: Array) -> Array:
        """The same, for a particle like another body's at x."""
        if self.with_term(other.term) == other:
            return x[:self.term_index]
        return self.nearest(other.weighted_radii(x), max(other.spreads(x).values(), default=0))

    @property
    def is_uniform(self) -> bool:
        return True

    @property
    def is_triaxial(self) -> bool:
        """Whether it is a candidate with a third radius."""
        return False

    @property
    def has_usual_form(self) -> bool:
        """Of polydispersity."""
        return True

    @property
    def longest(self) -> float:
        """The longest radius that it can be fitted with."""
        return SIZE_LIMITS[1]

    def rg(self, x: Array) -> float:
        return uniform_rg(self.weighted_radii(x))

    def forward(self, x: Array) -> float:
        """Its dilute curve at q = 0."""
        return 1.0

    def parameters(self, x: Array) -> dict[str, float]:
        """What the radii do not say of its shape, by sasmodels' names."""
        return {}

    @property
    def model(self) -> str:
        """In SasView."""
        if self.term is None:
            return self.form_model
        return f"{self.form_model}{'+' if self.term.is_upturn else '@'}{self.term.model}"

    @property
    def term_index(self) -> int:
        return len(self.own_limits)

    @property
    def limits(self) -> tuple[Limits, ...]:
        return self.own_limits + (self.term.limits if self.term else ())

    def with_term(self, term: Term | None) -> Body:
        return replace(self, term=term)

    def particle(self, x: Array) -> Particle:
        if self.term is None:
            return self.dilute(x)
        interaction = self.term.interaction(x[self.term_index:].tolist())
        return replace(self.dilute(x), interaction=interaction)
