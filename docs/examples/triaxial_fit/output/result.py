"""What fit() returns."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure

from ..fitting.analysis import Analysis
from . import sentences
from .notebook import as_html
from .parameters import SLD, SLD_SOLVENT, UPTURN_DIFFERS, sasmodels_parameters, upturn_differs
from .plot import figure_of
from .record import record_of
from .report import as_text, sections
from .request import Request
from .saved_curve import fitted_curves

SAME_MOMENTS = ("These are of the ellipsoid with the cylinder's second moments, which gives the "
                "curve at low q only. The report has the cylinder's own values.")


@dataclass(frozen=True, eq=False, repr=False)
class Result(Analysis):
    """All that the report prints; str() gives the report. Lengths are in Ang, and q in 1/Ang.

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

        `name` is a candidate's, or "approximate". The default is the shape that was named, or the
        simplest possible fit of one size, or else the approximate one. A disperse candidate's are
        for triaxial_size_shape, and the others for triaxial_ellipsoid. With a term, they are for
        that model times the structure factor, or plus power_law. It warns if the radii must not
        be quoted, and where sasmodels would smear the power law in another way.
        """
        fits = {**self.candidates, **fitted_curves(self)}
        fit = self.default_fit if name is None else fits.get(name)
        if fit is None:
            cause = "No ellipsoid of one size fits. " if name is None else ""
            raise ValueError(f"{cause}Name one of: {', '.join(fits)}. The simplest fit is "
                             f"{self.simplest_fit}; a disperse one is for triaxial_size_shape.")
        if sld == sld_solvent:
            raise ValueError("sld and sld_solvent must differ")
        if fit is self.answer and self.do_not_quote:
            warnings.warn(f"Do not quote these radii, since {self.do_not_quote}.", stacklevel=2)
        if fit is self.answer and self.cylinder:
            warnings.warn(SAME_MOMENTS, stacklevel=2)
        if upturn_differs(fit, self.curve):
            warnings.warn(UPTURN_DIFFERS, stacklevel=2)
        return sasmodels_parameters(fit, float(self.curve.q[0]), sld, sld_solvent)
