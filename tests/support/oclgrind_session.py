"""Run by test_compilers.py under oclgrind: every regime, and bad input, on its device."""

import numpy as np
from sasmodels import kernelcl

from . import plugin, reference

SHAPES = [(20, 400, 10), (10, 300, 310), (100, 102, 130), (100, 300, 900), (50, 50, 50)]

for backend in ("opencl-double", "opencl-single"):
    model = plugin.load(backend)
    q = np.geomspace(1e-3, 8, 24)
    for radii in SHAPES:
        for k, found in zip(q, plugin.means(model, q, radii)):
            assert reference.excess(found, k * np.array(radii), plugin.precision_of(model)) <= 1
        assert all(plugin.effective_radius(model, mode, radii) > 0 for mode in range(1, 7))
    odd = [0, -0.1, 0.1, 1e5, 1e20, np.inf, np.nan]
    for radius in (10, 0, -1, 1e30, np.inf, np.nan):
        assert np.isnan(plugin.curve(model, odd, radius_polar=radius)[-1])
        assert np.isnan(plugin.curve(model, odd, odd, radius_polar=radius)[-1])
    print(backend, "on", kernelcl.environment().context[model.dtype].devices[0].name)
