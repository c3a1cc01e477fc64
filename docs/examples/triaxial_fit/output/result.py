"""What fit() returns."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from ..fitting.judging.analysis import Analysis
from ..fitting.judging.cylinders import Length
from ..fitting.judging.routes import Source
from ..fitting.search.fits import Fit
from ..fitting.search.ranges import Ellipsoid
from ..fitting.search.sampling import sampling_for
from . import sentences
from .notebook import as_html
from .parameters import (
    SLD,
    SLD_SOLVENT,
    SUM_DIFFERS,
    UPTURN_DIFFERS,
    sasmodels_parameters,
    upturn_differs,
)
from .plot import figure_of
from .record import record_of
from .report import as_text, sections
from .request import Request

SAME_MOMENTS = ("These are of the ellipsoid with the cylinder's second moments, which gives the "
                "curve at low q only. The report has the cylinder's own values.")


def default_name(found: Analysis) -> str:
    """For a script that names no fit. It expects the plugin's own parameters, and so particles of
    one size, unless it has named the shape."""
    answer = found.answer
    if answer is None:
        return ""
    if answer.source in (Source.SIMPLEST, Source.SECOND_LOOK):
        return found.verdict.of_one_size or ""
    return answer.body if answer.ranged else "approximate"


class Cylinder(NamedTuple):
    radius: Length
    length: Length


@dataclass(frozen=True, eq=False, repr=False)
class Result(Analysis):
    """All that the report prints; str() gives the report. Lengths are in Ang, and q in 1/Ang.

    allowed_radii, allowed_rg: the values to quote, as pairs of low and high; or None.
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
    def allowed_radii(self) -> tuple[tuple[float, float], ...] | None:
        return self.answer.allowed.radii if self.answer else None

    @property
    def allowed_rg(self) -> tuple[float, float] | None:
        return self.answer.allowed.rg if self.answer else None

    @property
    def simplest(self) -> Ellipsoid | None:
        return self.ranged

    @cached_property
    def approximate(self) -> Fit | None:
        if self.answer is None or self.answer.ranged:
            return None
        return self.answer.as_ellipsoid(self.term)

    @property
    def cylinder(self) -> Cylinder | None:
        return Cylinder(**self.answer.lengths) if self.answer and self.answer.lengths else None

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
        be quoted, and where sasmodels would sum the sizes or smear the power law in another way.
        """
        fits = {**self.candidates, "triaxial": self.triaxial}
        if self.simplest:
            fits[self.simplest.name] = self.simplest
        if self.approximate:
            fits["approximate"] = self.approximate
        fit = fits.get(default_name(self) if name is None else name)
        if fit is None:
            cause = "No ellipsoid of one size fits. " if name is None else ""
            raise ValueError(f"{cause}Name one of: {', '.join(fits)}. The simplest fit is "
                             f"{self.simplest_fit}; a disperse one is for triaxial_size_shape.")
        if sld == sld_solvent:
            raise ValueError("sld and sld_solvent must differ")
        if fit is self.approximate and self.do_not_quote:
            warnings.warn(f"Do not quote these radii, since {self.do_not_quote}.", stacklevel=2)
        if fit is self.approximate and self.cylinder:
            warnings.warn(SAME_MOMENTS, stacklevel=2)
        if upturn_differs(fit, self.curve):
            warnings.warn(UPTURN_DIFFERS, stacklevel=2)
        sampling = sampling_for(self.curve, fit)
        if not sampling.is_faithful:
            warnings.warn(SUM_DIFFERS, stacklevel=2)
        return sasmodels_parameters(fit, float(self.curve.q[0]), sampling, sld, sld_solvent)
