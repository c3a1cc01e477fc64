"""sasmodels' structure factors, in a form that a fit can move through.

hayter_msa has no solution in a band of charges, for small particles at low volume fractions, and
real micelles lie at its upper edge. A descent would stop where it met that band. So a charge
inside it stands for the one just above it, which lets the fit slide along the edge.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...curves import Array
from .kernels import Kernel
from .smearing import interpolation

# hayter_msa solves its equations anew at each q, which takes twenty times as long as our kernel.
# But S(q) has no sharp fringes, so for more points than this it is interpolated.
MAX_DIRECT_POINTS = 250
STEP = 0.025  # in ln q: six points across the peak of hard spheres at 40 % by volume
SPARE_POINTS = 4  # at each end, for the interpolation

CLEARANCE = 1.02  # a charge stays this far above the band, so that its rounded value works too
CHARGE_STEP, MAX_CHARGE = 1.5, 200  # in the search for the band's edge; the latter is sasmodels'
BISECTIONS = 14  # which place the edge within a small part of a finite difference


class StructureFactor:
    def __init__(self, model: str, q: Array) -> None:
        self.probe = Kernel(model, q[-1:])
        # Every grid gets the same nodes, or refining it would never settle.
        first = np.floor(np.log(q[0]) / STEP) - SPARE_POINTS
        position = np.log(q) / STEP - first
        count = int(position[-1]) + 1 + SPARE_POINTS
        self.is_interpolated = len(q) > max(MAX_DIRECT_POINTS, count)
        if self.is_interpolated:
            self.points, self.shares = interpolation(position)
            q = np.exp(STEP * (first + np.arange(count)))
        self.kernel = Kernel(model, q)

    def solvable(self, parameters: Mapping[str, float], radius: float) -> Mapping[str, float]:
        """The same parameters, with any charge raised clear of the band that has no solution."""
        def has_solution(charge: float) -> bool:
            values = {**parameters, "charge": charge, "radius_effective": radius}
            return bool(self.probe(values).square[0] > 0)

        if "charge" not in parameters:
            return parameters
        inside = parameters["charge"] / CLEARANCE
        if has_solution(inside):
            return parameters
        above = inside * CHARGE_STEP
        while above < MAX_CHARGE and not has_solution(above):
            inside, above = above, above * CHARGE_STEP
        if above * CLEARANCE >= MAX_CHARGE:
            return parameters
        for _ in range(BISECTIONS):
            middle = (inside + above) / 2
            if has_solution(middle):
                above = middle
            else:
                inside = middle
        return {**parameters, "charge": above * CLEARANCE}

    def __call__(self, parameters: Mapping[str, float], radius: float) -> Array:
        """S at each q. All is NaN where the model has no solution."""
        solvable = self.solvable(parameters, radius)
        values = self.kernel({**solvable, "radius_effective": radius}).square
        if not values.min() > 0:  # hayter_msa then gives NaN, and stickyhardsphere -1
            values = np.full(len(values), np.nan)
        if self.is_interpolated:
            return np.einsum("ij,ij->i", values[self.points], self.shares)
        return values
