"""What fit() returns."""

from __future__ import annotations

from matplotlib.figure import Figure

from ..fitting.analysis import Analysis
from ..fitting.particles import RADII
from . import sentences
from .plot import drawn, figure_of
from .report import report


class Result(Analysis):
    """All that the report prints; str() gives the report. Lengths are in Ang, and q in 1/Ang.

    simplest_fit, also_possible, third_radius, other_particles, reason: the verdict.
    simplest, triaxial: those fits, with radii, spread, rg, volume, i0, background and their errors.
    approximate, guinier: the answers from low q alone, or None.
    candidates, rivals, other_minima: the other fits.
    curve, notes: the fitted points, and the report's other sentences.
    """

    def __str__(self) -> str:
        return report(self)

    def __repr__(self) -> str:
        return f"<Result: simplest fit {self.simplest_fit}, third radius {self.third_radius}>"

    @property
    def reason(self) -> str:
        return sentences.reason(self)

    @property
    def notes(self) -> list[str]:
        return sentences.notes(self)

    def figure(self) -> Figure:
        """The data, the fits and their residuals, in a figure that pyplot does not know of."""
        return figure_of(self)

    def parameters(self, name: str | None = None, *, sld: float = 4,
                   sld_solvent: float = 1) -> dict[str, float | str]:
        """What makes sasmodels compute a fitted curve, with this contrast.

        `name` is a candidate's, or "approximate". The default is the simplest possible fit of one
        size, or else the approximate one. Those are for triaxial_ellipsoid. A disperse candidate's
        are for triaxial_size_shape, since the other cannot spread three radii together.
        """
        fits = {**self.candidates, **drawn(self)}
        if name is None:
            usable = [fits[each] for each in self.verdict.possible if not fits[each].spread]
            fit = min(usable, key=lambda fit: (len(fit.x), fit.chi2), default=self.approximate)
        else:
            fit = fits.get(name)
        if fit is None:
            raise ValueError(("No ellipsoid of one size fits. " if name is None else "")
                             + f"Name one of: {', '.join(fits)}. The simplest fit is "
                             f"{self.simplest_fit}; a disperse one is for triaxial_size_shape.")
        if sld == sld_solvent:
            raise ValueError("sld and sld_solvent must differ")
        # I(0) = 1e-4 scale contrast^2 <V^2>/<V>, with the moments of Schulz's distribution.
        (a, b, c), v = map(float, fit.radii), fit.spread**2
        volume = fit.volume * (1 + 3 * v) * (1 + 4 * v) * (1 + 5 * v)
        shape: dict[str, float | str] = dict(zip(RADII, (a, b, c))) if not v else {
            "radius": (a * b * c) ** (1 / 3), "minor_ratio": a / b, "major_ratio": c / b,
            "radius_pd": fit.spread, "radius_pd_type": "schulz", "radius_pd_n": 200,
            "radius_pd_nsigma": 8 + 12 * fit.spread}
        return {**shape, "scale": fit.i0 / (1e-4 * (sld - sld_solvent) ** 2 * volume),
                "background": fit.background, "sld": sld, "sld_solvent": sld_solvent}
