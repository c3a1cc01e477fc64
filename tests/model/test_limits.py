"""The curve obeys the laws of Guinier and Porod, and has the right invariant."""

import numpy as np
import pytest
from scipy.special import elliprg

from ..support import reference
from ..support.plugin import means

pytestmark = pytest.mark.parametrize("radii", [(15, 20, 30), (20, 400, 10), (10, 300, 450)])


def porod_constant(radii):
    """The limit of q^4 <Phi^2>."""
    surface = 4 * np.pi * np.prod(radii) * elliprg(*(r**-2.0 for r in radii))
    return 2 * np.pi * surface / reference.volume(radii) ** 2


def test_guinier(model, radii):
    rg2 = np.sum(np.square(radii)) / 5
    q = np.array([0.1, 0.2]) / np.sqrt(rg2)
    slopes = -3 * np.log(means(model, q, radii)[:, 1]) / q**2
    assert (4 * slopes[0] - slopes[1]) / 3 == pytest.approx(rg2, rel=3e-4)


def test_porod(model, radii):
    q = np.linspace(2000, 3000, 4001) / min(radii)  # wide enough to average the fringes out
    found = np.mean(q**4 * means(model, q, radii)[:, 1])
    assert found == pytest.approx(porod_constant(radii), rel=1e-5, abs=0)


def test_invariant(model, radii):
    edges = np.arange(0, 600 / min(radii), 3 / max(radii))
    nodes, weights = reference.gauss(10)
    q = (edges[:-1, None] + edges[1] * nodes).ravel()
    integrand = (q**2 * means(model, q, radii)[:, 1]).reshape(-1, len(nodes))
    total = edges[1] * np.sum(integrand @ weights) + porod_constant(radii) / edges[-1]
    assert total == pytest.approx(2 * np.pi**2 / reference.volume(radii), rel=2e-6, abs=0)
