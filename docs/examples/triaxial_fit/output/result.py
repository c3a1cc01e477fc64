"""What fit() returns."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure

from ..fitting.analysis import Analysis
from ..fitting.judging.answer import APPROXIMATE
from ..fitting.scattering.particles import SLD, SLD_SOLVENT
from . import sentences
from .notebook import as_html
from .parameters import UPTURN_DIFFERS, export, upturn_differs
from .plot import figure_of
from .record import record_of
from .report import as_text, sections
from .request import Request
from .sasview import FIT_AGAIN


@dataclass(frozen=True, eq=False, repr=False)
class Result(Analysis):
    """All that the report prints; str() gives the report. Lengths are in Ang, and q in 1/Ang.

    allowed_radii, allowed_rg: the values to quote, as pairs of low and high; or None.
    allowed_mean_radius, allowed_spread: the same by number, for polydisperse spheres; or None.
    simplest_fit, tied_with, also_possible, third_radius, other_particles, interactions, reason:
        the verdict.
    simplest, triaxial: those fits, with radii, spread, rg, volume, i0, background and their errors.
    interaction_parameters: those of any structure factor or upturn, with their ranges.
    cylinder: its radius and length, if it follows a curve that no ellipsoid fits; or None.
    approximate, guinier: the answers from low q alone, or None.
    do_not_quote: why the radii must not be quoted, or "".
    candidates, rivals, other_minima: the other fits.
    curve, notes: the fitted points, and the report's other sentences.
    """

    request: Request

    def __str__(self) -> str:
        return as_text(sections(self, self.request))

    def __repr__(self) -> str:
        return f"<Result: simplest fit {self.simplest_fit}, third radius {self.third_radius}>"

    def _repr_html_(self) -> str:
        return as_html(sections(self, self.request))

    @property
    def reason(self) -> str:
        return sentences.reason(self)

    @property
    def notes(self) -> list[str]:
        return sentences.notes(self)

    def to_dict(self) -> dict[str, Any]:
        """All that the report says, as values that strict JSON can hold."""
        return record_of(self, self.request)

    def figure(self) -> Figure:
        """The data, the fits and their residuals, in a figure that pyplot does not know of."""
        return figure_of(self)

    def parameters(self, name: str | None = None, *, sld: float = SLD,
                   sld_solvent: float = SLD_SOLVENT) -> dict[str, float | str]:
        """What makes sasmodels compute a fitted curve, with this contrast.

        `name` is a candidate's, or "approximate". The default is the answer's own fit. They are for
        that fit's `model`. It warns if the radii must not be quoted, and where sasmodels would give
        another curve.
        """
        fits = dict(self.candidates)
        if self.answer:
            fits[self.answer.name] = self.answer.fit
        if self.approximate:
            fits[APPROXIMATE] = self.approximate
        if name is None and self.answer:
            name = self.answer.name
        if name not in fits:
            cause = "No radii are offered. " if name is None else ""
            raise ValueError(f"{cause}Name one of: {', '.join(fits)}.")
        if sld == sld_solvent:
            raise ValueError("sld and sld_solvent must differ")
        fit = fits[name]
        values, reasons = export(self, fit, sld, sld_solvent)
        if self.do_not_quote:
            warnings.warn(f"Do not quote these radii, since {self.do_not_quote}.", stacklevel=2)
        if upturn_differs(fit, self.curve):
            warnings.warn(UPTURN_DIFFERS, stacklevel=2)
        if reasons:
            warnings.warn(" ".join([*reasons, FIT_AGAIN]), stacklevel=2)
        return values
