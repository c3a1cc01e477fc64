"""The bodies that are fitted to patterns, and one fit of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import triaxial_aligned
from triaxial_aligned import HIGHEST_ORDER, LOWEST_ORDER, WIDEST_SPREAD

from ...curves import Array
from ...patterns import Pattern
from ..scattering.distributions import SCHULZ
from ..scattering.kernels import ELLIPSOID, model
from ..scattering.particles import RADII, SIZE_LIMITS, SLD, SLD_SOLVENT, Limits
from ..search.descent import Effort, minimise, parted
from ..search.fitter import TINY
from .cells import Cells

# For each spread: the radii that it scales. Beside another, a very narrow one is slow to compute.
SCALED = {"size_spread": [0, 1, 2], "equat_spread": [0, 1], "polar_spread": [2]}
VARIANCE_LIMITS = (0.01**2, WIDEST_SPREAD**2)
ALIGNMENT_LIMITS = ((LOWEST_ORDER, HIGHEST_ORDER), (-2 * math.pi, 2 * math.pi))
# A radius no longer shows beyond the first, over the lowest q; and is too slow to fit beyond the
# second, over the highest.
OUT_OF_SIGHT, MOST_Q_RADIUS = 20, 600
# In q r. With two spreads, the cost grows as the cube of the fringes that are followed. Those of
# the shortest radius are, within these limits: the tilts, the spreads and the cells smooth the
# others.
FRINGES_WITH_TWO_SPREADS = (15, 30)


@dataclass(frozen=True)
class Form:
    """Its parameters are the logarithms of a, of any other b, and of c, weighted as Rg is; and then
    the variances."""

    is_round: bool  # a = b
    varies: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return ("disperse " if self.varies else "") + ("spheroid" if self.is_round else "triaxial")

    @property
    def radius_count(self) -> int:
        return 2 if self.is_round else 3

    @property
    def count(self) -> int:
        return self.radius_count + len(self.varies)

    def weighted_radii(self, x: Array) -> Array:
        """a, b and c."""
        return np.exp(x[[0, 0, 1]] if self.is_round else x[:3])

    def parameters(self, x: Array) -> dict[str, float]:
        """Of triaxial_aligned."""
        radii, spreads = self.weighted_radii(x), dict.fromkeys(SCALED, 0.0)
        for name, variance in zip(self.varies, x[self.radius_count:]):
            spreads[name] = math.sqrt(variance)
            radii[SCALED[name]] /= SCHULZ.weighting(spreads[name], len(SCALED[name]))
        return {**dict(zip(RADII, [*sorted(radii[:2].tolist()), float(radii[2])])), **spreads}

    def nearest(self, radii: Array, spread: float) -> Array:
        a, b, c = np.log(radii)
        logs = [(a + b) / 2, c] if self.is_round else [a, b, c]
        return np.array([*logs, *[spread**2] * len(self.varies)])


SPREADS = ((), ("size_spread",), ("equat_spread", "polar_spread"))
FORMS = [Form(is_round, varies) for is_round in (True, False) for varies in SPREADS]


@dataclass(frozen=True, eq=False)
class PatternFit:
    """x has the form's parameters, and then each pattern's order and director, in radians."""

    form: Form
    x: Array
    scales: Array
    backgrounds: Array
    misfits: list[Array]  # of each pattern's cells, in units of their errors

    @property
    def chi2(self) -> float:
        return float(sum(misfit @ misfit for misfit in self.misfits))

    @property
    def amplitude(self) -> float:
        return float(self.scales.min())

    @property
    def weighted_radii(self) -> Array:
        return self.form.weighted_radii(self.x)

    @property
    def spread(self) -> float:
        """Of several, the widest."""
        return math.sqrt(max(self.x[self.form.radius_count:self.form.count], default=0))

    @property
    def section_spread(self) -> float:
        """That of a and b."""
        values = self.form.parameters(self.x)
        return math.hypot(values["size_spread"], values["equat_spread"])

    @property
    def alignments(self) -> Array:
        """A row for each pattern."""
        return self.x[self.form.count:].reshape(-1, 2)


class PatternFitter:
    """Of patterns that share their particles. `tilt` is the director's, out of the detector."""

    def __init__(self, patterns: Sequence[Pattern], cells: Sequence[Cells], tilt: float) -> None:
        model(ELLIPSOID)  # compiled in turn with other fits, and with a clear error
        self.patterns, self.cells, self.tilt = patterns, cells, tilt
        q = np.concatenate([each.q for each in cells])
        self.highest_q = q.max()
        self.longest = min(OUT_OF_SIGHT / q.min(), MOST_Q_RADIUS / q.max())
        self.radius_limits = (math.log(SIZE_LIMITS[0]), math.log(max(self.longest, math.e)))
        # A derivative by one pattern's order or director leaves the others as they were.
        self.solved = lru_cache(maxsize=8 * len(cells))(self.solve)

    def only(self, index: int) -> PatternFitter:
        return PatternFitter([self.patterns[index]], [self.cells[index]], self.tilt)

    def limits(self, form: Form, count: int | None = None) -> tuple[Limits, ...]:
        """For so many patterns, or for all."""
        return ((self.radius_limits,) * form.radius_count + (VARIANCE_LIMITS,) * len(form.varies)
                + ALIGNMENT_LIMITS * (count or len(self.cells)))

    def intensity(self, qx: Array, qy: Array, form: Form, x: Array) -> Array:
        """At a scale of 1. x has the order and the director of one pattern."""
        a, b, c, *spreads = form.parameters(x).values()
        fringes = math.inf
        if len(form.varies) > 1:
            fringes = np.clip(self.highest_q * min(a, b, c), *FRINGES_WITH_TWO_SPREADS)
        squares = triaxial_aligned.Iqxy(qx, qy, SLD, SLD_SOLVENT, a, b, c, x[-2], 90 - self.tilt,
                                        math.degrees(x[-1]), *spreads, fringes_up_to=fringes)
        return squares / triaxial_aligned.form_volume(a, b, c, *spreads)

    def solve(self, index: int, form: Form, x: tuple[float, ...]) -> tuple[float, float, Array]:
        """One pattern's scale and background, and its misfit."""
        cells = self.cells[index]
        values = cells.means @ self.intensity(cells.qx, cells.qy, form, np.array(x))
        terms = np.column_stack([values, np.ones(len(values))]) / cells.error[:, None]
        norms, data = np.linalg.norm(terms, axis=0) + TINY, cells.intensity / cells.error
        factors = np.linalg.lstsq(terms / norms, data, rcond=None)[0] / norms
        return float(factors[0]), float(factors[1]), data - terms @ factors

    def misfit_of_one(self, index: int, form: Form, x: Array) -> Array:
        return self.solved(index, form, tuple(x))[2]

    def at(self, form: Form, x: Array) -> PatternFit:
        scales, backgrounds, misfits = zip(*(
            self.solved(index, form, (*x[:form.count], *own))
            for index, own in enumerate(x[form.count:].reshape(-1, 2))))
        return PatternFit(form, x, np.array(scales), np.array(backgrounds), list(misfits))

    def misfit(self, form: Form, x: Array) -> Array:
        return np.concatenate(self.at(form, x).misfits)

    def descend(self, form: Form, x: Array, effort: Effort) -> PatternFit:
        limits = self.limits(form)
        found, _ = minimise(lambda x: self.misfit(form, x), parted(x, limits), limits, effort)
        return self.at(form, found)
