"""What fit_2d() returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure

from ...fitting.aligned.judging import AlignedAnalysis
from ..notebook import as_html
from ..report import as_text
from ..request import Request
from .plot import figure_of
from .record import record_of
from .report import LeftOut, sections


@dataclass(frozen=True, eq=False, repr=False)
class AlignedResult(AlignedAnalysis):
    """All that the report prints; str() gives the report. Lengths are in Ang.

    allowed_radii: the values to quote, as sorted pairs of low and high.
    do_not_quote: why they must not be quoted, or "".
    patterns: for each, its file, allowed_order, director_phi, and parameters for triaxial_aligned.
    simplest_fit, third_radius, aligned_axis, other_solutions: the verdict.
    left_out: the members of a series that could not be read.
    """

    request: Request
    left_out: tuple[LeftOut, ...]

    def __str__(self) -> str:
        return as_text(sections(self, self.request, self.left_out))

    def __repr__(self) -> str:
        return f"<AlignedResult: {self.simplest_fit}, third radius {self.third_radius}>"

    def _repr_html_(self) -> str:
        return as_html(sections(self, self.request, self.left_out))

    def to_dict(self) -> dict[str, Any]:
        """All that the report says, as values that strict JSON can hold."""
        return record_of(self, self.request, self.left_out)

    def figure(self) -> Figure:
        """The data, the fit and the residuals, in a figure that pyplot does not know of."""
        return figure_of(self)
