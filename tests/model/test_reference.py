"""The reference is right: its two integrals agree with each other and with mpmath."""

import numpy as np
import pytest
from mpmath import mp

from ..support import cases, reference
from ..support.plugin import PROBE_I, PROBE_Q


def mp_phi(x):
    return 3 * (mp.sin(x) - x * mp.cos(x)) / x**3


@pytest.mark.parametrize("kind", cases.KINDS)
def test_single_integral_equals_double_integral(kind):
    for q, *radii in cases.sample(kind, 12, (0.1, 200)):
        points = q * np.array(radii)
        assert reference.excess(reference.double_integral(*points), points, "double") < 0.3


@pytest.mark.parametrize("points", [(0.5, 2, 7), (3, 4, 5)])
def test_against_mpmath_over_directions(points):
    a, b, c = (x * x for x in points)

    def phi(angle, u):
        ring = a * mp.sin(angle) ** 2 + b * mp.cos(angle) ** 2
        return mp_phi(mp.sqrt(ring * (1 - u * u) + c * u * u))

    with mp.workdps(18):
        expected = [float(2 / mp.pi * mp.quad(lambda angle, u, n=n: phi(angle, u) ** n,
                                              [0, mp.pi / 2], [0, 1], method="gauss-legendre"))
                    for n in (1, 2)]
    assert reference.single_integral(*points) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(("equator", "pole"), [(2, 400), (400, 2), (1e6, 1e6 + 40)])
def test_against_mpmath_for_spheroids(equator, pole):
    with mp.workdps(30):
        a, c = mp.mpf(equator) ** 2, mp.mpf(pole) ** 2
        edges = [mp.sqrt((x * x - a) / (c - a)) for x in mp.linspace(equator, pole, 100)]
        expected = [float(mp.quad(lambda u, n=n: mp_phi(mp.sqrt(a + (c - a) * u * u)) ** n,
                                  edges, method="gauss-legendre")) for n in (1, 2)]
    found = reference.single_integral(equator, equator, pole)
    assert found == pytest.approx(expected, rel=1e-11, abs=0)


def test_known_intensities():
    found = reference.intensity([0.05, PROBE_Q], (20, 400, 10))
    assert found == pytest.approx([24.8839548033 - 0.001, PROBE_I], rel=1e-10)


def test_criterion_rejects_twice_the_tolerance():
    points = (3.0, 20.0, 50.0)
    wrong = reference.single_integral(*points) * [1, 1 + 2e-10]
    assert reference.excess(wrong, points, "double") > 1
