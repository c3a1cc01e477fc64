"""An aligned sample's 2D pattern, with jitter, beside that of another particle.

A perfectly aligned ellipsoid shows only the outline of its shadow along the beam. The
second particle casts the same shadow and has the same volume, so that nothing but the
jitter tells the two apart.
"""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure
from sasmodels import core, modelinfo
from sasmodels.direct_model import call_kernel
from scipy.spatial.transform import Rotation

import triaxial_ellipsoid

RADII = ("radius_equat_minor", "radius_equat_major", "radius_polar")
JITTER = {"theta_pd": 10, "theta_pd_n": 21, "phi_pd": 10, "phi_pd_n": 21}  # degrees, points

radii, theta, phi, psi = np.array([30.0, 60.0, 200.0]), 50, 30, 20
axes = Rotation.from_euler("ZYZ", [phi, theta, psi], degrees=True).as_matrix() * radii
turn, shadow, _ = np.linalg.svd(axes[:2])
twin = np.append(shadow, radii.prod() / shadow.prod())
particles = [
    {**dict(zip(RADII, radii)), "theta": theta, "phi": phi, "psi": psi},
    {**dict(zip(RADII, twin)), "theta": 0, "phi": np.degrees(np.arctan2(*turn[::-1, 0])), "psi": 0},
]

qx, qy = np.meshgrid(*[np.linspace(-0.15, 0.15, 120)] * 2)
model = core.build_model(modelinfo.make_model_info(triaxial_ellipsoid), dtype="double!")
kernel = model.make_kernel([qx.ravel(), qy.ravel()])
names = ["radii {:.1f}, {:.1f}, {:.1f}".format(*sorted(r)) for r in (radii, twin)]
print(" against ".join(names))

figure = Figure(figsize=(6.6, 5.6), layout="constrained")
plots = figure.subplots(2, 2, sharex=True, sharey=True)
for row, label, jitter in zip(plots, ("no jitter", "10 degrees of jitter"), ({}, JITTER)):
    first, second = patterns = [call_kernel(kernel, {**p, **jitter}) for p in particles]
    print(f"{label}: the patterns differ by {np.median(abs(second / first - 1)):.1%} (median)")
    for plot, name, pattern in zip(row, names, patterns):
        image = plot.pcolormesh(qx, qy, pattern.reshape(qx.shape), norm="log", vmin=1e-2, vmax=1e3)
        plot.set_title(f"{name} Å\n{label}", fontsize=10)
figure.colorbar(image, ax=plots, label="I (1/cm)")
figure.supxlabel("qx (1/Å)")
figure.supylabel("qy (1/Å)")
figure.savefig("oriented.png", dpi=110)
