"""Charged micelles: P(q) S(q) with the beta approximation, on 2 % SDS in heavy water.

Fits from an oblate and a prolate start with two equal radii, and then with all three
free, to show what the third radius gains.
"""

from __future__ import annotations

from importlib.resources import files
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from sasmodels import core, modelinfo, product
from sasmodels.data import load_data
from sasmodels.direct_model import DirectModel
from scipy.optimize import least_squares

import triaxial_ellipsoid

RADII = ("radius_equat_minor", "radius_equat_major", "radius_polar")
# The start and the lowest value of each. The salt is in mol/l.
FREE = {"volfraction": (0.015, 1e-4), "charge": (20, 1), "concentration_salt": (0.002, 0),
        "scale": (1, 0), "background": (0.005, -1)}
FIXED = {
    "sld": 0.34, "sld_solvent": 6.36, "temperature": 298, "dielectconst": 78,
    "structure_factor_mode": 1,  # the beta approximation
    "radius_effective_mode": 5,  # the sphere of equal excluded volume
}

data = load_data(str(files("sasdata") / "example_data/1d_data/hSDS_D2O_2p0_percent.xml"))
info = product.make_product_info(modelinfo.make_model_info(triaxial_ellipsoid),
                                 core.load_model_info("hayter_msa"))
model = DirectModel(data, core.build_model(info, dtype="double!"))


def fit(start: list[float], axes: list[int]) -> tuple[dict[str, float], Any]:
    """The best parameters and curve. `axes` picks the three radii out of `start`."""
    def parameters(p: Any) -> dict[str, float]:
        return {**dict(zip(RADII, p[axes])), **dict(zip(FREE, p[len(start):]))}

    def residuals(p: Any) -> Any:
        return (model(**FIXED, **parameters(p)) - model.Iq) / model.dIq

    starts, lowest = zip(*[(radius, 1) for radius in start], *FREE.values())
    found = least_squares(residuals, starts, bounds=(lowest, np.inf), x_scale="jac")
    return parameters(found.x), model.Iq + found.fun * model.dIq


figure = Figure(figsize=(6, 4), layout="constrained")
plot = figure.subplots()
plot.errorbar(data.x, data.y, data.dy, fmt=".", color="0.6", label="data")
print(f"{len(data.x)} points")
print(f"{'shape':<10}{'radii (Ang)':<18}volfraction  charge  salt (mM)  scale  background  chi2")
for name, start, axes in (("sphere", [19.0], [0, 0, 0]), ("oblate", [13.0, 22], [0, 1, 1]),
                          ("prolate", [16.0, 25], [0, 0, 1]),
                          ("triaxial", [13.0, 19, 25], [0, 1, 2])):
    best, curve = fit(start, axes)
    radii = " ".join(f"{radius:4.1f}" for radius in sorted(best[key] for key in RADII))
    chi2 = np.sum(((curve - model.Iq) / model.dIq) ** 2)
    print(f"{name:<10}{radii:<18}{best['volfraction']:<13.4f}{best['charge']:<8.1f}"
          f"{1000 * best['concentration_salt']:<11.1f}{best['scale']:<7.2f}"
          f"{best['background']:<12.3f}{chi2:.1f}")
    plot.plot(data.x, curve, label=name)
plot.set(xlabel="q (1/Å)", ylabel="I(q) (1/cm)")
plot.legend()
figure.savefig("micelles.png", dpi=110)
