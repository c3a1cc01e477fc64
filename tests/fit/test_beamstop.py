"""Points at a beamstop are left out, and no others."""

import numpy as np
import pytest
from triaxial_fit import fitted_range, read_curve

from ..support import reference
from ..support.files import RADII, SAMPLES, rows, text
from ..support.interacting import interacting


@pytest.mark.parametrize("factors", [(900, -30, 0.4), (0.05,), (0.02, 0.3, 0.6, 0.9), (20, 3),
                                     (0.1, 1, 0.1, 0.1, 0.1, 0.1), (0, 0)])
@pytest.mark.parametrize("columns", [2, 3])
def test_beamstop_points_are_left_out(read, factors, columns):
    q = np.linspace(0.004, 0.3, 200)
    exact = reference.intensity(q, RADII)
    table = np.column_stack([q, np.random.default_rng(1).normal(exact, 0.01 * exact), 0.01 * exact])
    table[:len(factors), 1] *= factors
    curve = read(text(rows(table[:, :columns])))
    kept = fitted_range(curve, None, np.inf)
    assert kept.q[0] == curve.q[len(factors)]
    assert f"first {len(factors)} point" in kept.notes[-1]
    assert len(fitted_range(curve, 0, np.inf).q) == 200


@pytest.mark.parametrize("spacing", [np.linspace, np.geomspace])
@pytest.mark.slow
def test_smooth_starts_stay(read, spacing):
    """Upturns, a structure factor's dip, and curves that begin among the fringes."""
    random = np.random.default_rng(0)
    for _ in range(100):
        q = spacing(random.uniform(0.003, 0.02), 0.3, random.choice([40, 100, 400]))
        x = q * min(10 ** random.uniform(1.2, 2.7), 1.5 / (q[1] - q[0]))  # two points to a fringe
        exact = (reference.sphere_amplitude(x) ** 2 + 1e-5) * random.choice([
            1 + 0 * q, 1 + 0.5 * (q[0] / q) ** random.uniform(1, 4),
            1 / (1 + 2 * reference.sphere_amplitude(2 * x))])
        error = random.choice([0.003, 0.02, 0.1]) * exact
        curve = read(text(rows(np.column_stack([q, random.normal(exact, error), error]))),
                     columns=(1, 2, 3))
        assert len(fitted_range(curve, None, np.inf).q) == len(q)


def test_the_steep_flank_of_a_large_sphere_stays():
    curve = read_curve(SAMPLES / "latex_smeared.xml")
    assert fitted_range(curve, None, np.inf).q[0] == 0.003797


@pytest.mark.parametrize(("factor", "left_out"), [(1, 0), (5, 1), (0.2, 1)])
def test_a_beamstop_still_shows_on_a_steep_curve(read, factor, left_out):
    q = np.linspace(0.004, 0.1, 240)
    exact = (0.004 / q) ** 4 + 1e-5
    table = np.column_stack([q, exact, 0.02 * exact])
    table[0, 1] *= factor
    assert len(fitted_range(read(text(rows(table))), None, np.inf).q) == 240 - left_out


@pytest.mark.parametrize("kind", ["charged", "hard"])
@pytest.mark.slow
def test_the_rise_to_a_structure_peak_stays(read, kind):
    for seed in range(40):
        table, *_ = interacting(np.random.default_rng(seed), kind)
        for part in (table, table[::2]):
            assert len(fitted_range(read(text(rows(part))), None, np.inf).q) == len(part), seed


def test_a_measured_structure_peak_stays():
    curve = read_curve(SAMPLES / "33837rear_1D_1.75_16.5_CanSAS1D.xml")
    assert len(fitted_range(curve, None, np.inf).q) == 66


def test_a_beamstop_before_a_structure_peak_goes(read):
    table, *_ = interacting(np.random.default_rng(0), "charged")
    table[:2, 1] *= 0.05
    assert fitted_range(read(text(rows(table))), None, np.inf).q[0] == pytest.approx(table[2, 0],
                                                                                     rel=1e-5)
