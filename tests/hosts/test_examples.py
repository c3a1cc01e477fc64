"""The other scripts under docs/examples run, and show what the manual says they show."""

import json
import os
import re
import shutil
import sys
from itertools import product
from pathlib import Path

import numpy as np
import oriented
import pytest
from sasmodels import core
from sasmodels.data import Data2D
from scipy.optimize import minimize_scalar

from ..support import reference
from ..support.aligned import ALIGNED, detector
from ..support.core_shell import CORE_SHELL
from ..support.manual import block_with, is_shown
from ..support.plugin import (
    EXAMPLES,
    KERNEL,
    MODEL,
    PATHS,
    RADII,
    ROOT,
    build,
    curve,
    load,
    shape,
    tolerance_of,
)
from ..support.tools import missing, program, run

SIZE_SHAPE = EXAMPLES / "triaxial_size_shape.py"


@pytest.fixture
def size_shape(tmp_path):
    for path in (MODEL, KERNEL, SIZE_SHAPE):
        shutil.copy(path, tmp_path)
    return core.load_model_info(str(tmp_path / SIZE_SHAPE.name))


@pytest.mark.parametrize(("model", "backend"), [("c-double",) * 2, ("opencl-single",) * 2],
                         indirect=["model"])
def test_dispersity_in_size_keeps_the_shape(size_shape, model, backend):
    q = np.geomspace(0.002, 1, 25)
    found = curve(build(backend, size_shape), q, radius=60, minor_ratio=0.2, major_ratio=8,
                  radius_pd=0.1, radius_pd_n=13, radius_pd_nsigma=3)
    z = np.linspace(-3, 3, 13)
    shapes = np.outer(60 * (1 + 0.1 * z), [0.2, 1, 8]) / np.cbrt(0.2 * 8)
    weights = np.exp(-z * z / 2) * shapes.prod(axis=1)  # by number, times volume
    expected = weights @ [reference.intensity(q, radii) for radii in shapes] / weights.sum()
    np.testing.assert_allclose(found, expected, rtol=tolerance_of(model))


def test_size_shape_has_the_longest_axis_as_c(size_shape):
    q = np.random.default_rng(0).uniform(-0.05, 0.05, (2, 30))
    expected = curve(load("c-double", "triaxial_ellipsoid"), *q, **shape((15, 30, 60)))
    np.testing.assert_allclose(curve(build("c-double", size_shape), *q), expected, rtol=1e-10)


@pytest.mark.parametrize(("model", "backend"), [("c-double",) * 2, ("opencl-single",) * 2],
                         indirect=["model"])
@pytest.mark.filterwarnings("ignore:overflow encountered in cast")  # of 1e200 to single
def test_size_shape_gives_a_number_up_to_its_limits(size_shape, model, backend):
    built, q = build(backend, size_shape), np.array([1e-5, 0.01, 0.3, 10])
    for pars in product([0, 1e-3, 30, 1e6], [0, 5e-324, 1e-200, 1e-37, 1e-12, 1],
                        [1, 1e6, 1e14, 1e37, 1e200, np.inf]):
        pars = dict(zip(("radius", "minor_ratio", "major_ratio"), pars))
        for found in (curve(built, q, **pars), curve(built, 0.6 * q, 0.8 * q, **pars)):
            assert np.all(np.isfinite(found) & (found >= 0)), pars
    np.testing.assert_array_equal(curve(built, q, minor_ratio=0, background=0.25), 0.25)
    assert np.all(np.isnan(curve(built, q, minor_ratio=np.nan)))

    # A needle of 1e9 Ang, which single precision cuts short, is a needle still: the mean of
    # Phi^2 is its integral, 3 pi/5, over q Rc.
    found = curve(built, q[1:3], radius=1e-2 * 1e11 ** (1 / 3), minor_ratio=1, major_ratio=1e11)
    np.testing.assert_allclose(found, 1e-4 * 3**2 * 4 / 5 * (np.pi * 1e-2) ** 2 / q[1:3], rtol=1e-4)


@pytest.mark.parametrize("path", [SIZE_SHAPE, ALIGNED, CORE_SHELL], ids=lambda path: path.stem)
def test_a_companion_passes_its_own_tests(path):
    assert "\nOK" in run(sys.executable, "-m", "sasmodels.model_test", "-e", "dll", path,
                         PYTHONPATH=ROOT)


@pytest.mark.parametrize("ranks", [pytest.param(1, marks=pytest.mark.slow),
                                   pytest.param(2, marks=pytest.mark.hosts)])
def test_posterior(tmp_path, ranks):
    """By the manual's commands, on a copy of the script alone."""
    (tmp_path / "docs/examples").mkdir(parents=True)
    shutil.copy(EXAMPLES / "posterior.py", tmp_path / "docs/examples")
    commands = block_with("--chisq")[0].splitlines()
    if ranks == 2:
        shutil.which("mpiexec", path=Path(sys.executable).parent) or missing("mpich")
        commands[-1] = block_with("--mpi")[0].splitlines()[-1]
    output = run(program("bash"), "-ec", "\n".join(commands), cwd=tmp_path, PYTHONPATH=PATHS,
                 PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    assert output.count("[final]") == 1  # ranks that did not work together would each end a fit
    assert (tmp_path / "posterior/posterior-corr.png").stat().st_size > 10_000

    found = json.loads((tmp_path / "posterior/posterior-err.json").read_text())
    a, b, c = 11.556, 37.941, 58.668
    for name, best in (("radius", np.cbrt(a * b * c)), ("minor_ratio", a / b),
                       ("major_ratio", c / b)):
        low, high = found[name]["p68"]
        assert low < best < high
        # One narrow mode: the 95 % range is about twice the 68 % range, as for a Gaussian.
        assert 1.6 < np.ptp(found[name]["p95"]) / (high - low) < 2.4
        assert high - low < 0.12 * best


def output_of(script, folder):
    """Of a copy of it alone. It must be what the manual shows."""
    output = run(sys.executable, shutil.copy(EXAMPLES / script, folder), cwd=folder,
                 PYTHONPATH=PATHS)
    assert is_shown(block_with(f"python docs/examples/{script}")[1], output), output
    return output


def test_micelles(tmp_path):
    output = output_of("micelles.py", tmp_path)
    fits = {name: [float(word) for word in words]
            for name, *words in map(str.split, output.splitlines()[2:])}
    chi2 = {name: values[-1] for name, values in fits.items()}
    assert chi2["sphere"] < 137 - 6  # it fits within the errors
    assert 0 <= chi2["sphere"] - chi2["triaxial"] + 0.1 < 4  # and more radii gain nothing
    # Chemistry, not the fit: a micelle of some 70 molecules of 410 cubic Angstroms.
    assert reference.volume(fits["triaxial"][:3]) == pytest.approx(70 * 410, rel=0.25)
    assert (tmp_path / "micelles.png").exists()


@pytest.mark.slow
def test_oriented(tmp_path):
    output = output_of("oriented.py", tmp_path)
    rows = {name: [float(word) for word in words]
            for name, *words in map(str.split, output.splitlines()[2:-2])}
    assert {*RADII, "theta", "phi", "psi", "theta_pd", "phi_pd", "psi_pd"} <= set(rows)
    for name, (truth, start, found, error) in rows.items():
        assert abs(found - truth) < 3 * error < 0.1 * abs(truth), name
        assert abs(start - truth) > max(0.25 * abs(truth), 20 * error), name
    assert float(re.search(r"reduced chi2 (\S+)", output)[1]) == pytest.approx(1, abs=0.05)
    assert (tmp_path / "oriented.png").exists()


def test_oriented_counts_resolution_as_work():
    qx, qy = detector(10, 0.1)
    data = Data2D(qx, qy, 1 + 0 * qx, 0.002 + 0 * qx, 0.002 + 0 * qx, 0.1 + 0 * qx)
    assert oriented.Patterns([data], oriented.START, np.inf, 3).work({"a": 5}) == 100 * 12 * 5


def jittered(radii, jitter, qmax, pixels=40):
    """With c along qx, and turned about the beam by a Gaussian angle. The mean is by brute force,
    for a scale of 1 at the default contrast."""
    qx, qy = (q.ravel() for q in np.meshgrid(*[np.linspace(-1, 1, pixels) * qmax / 2**0.5] * 2))
    z = np.linspace(-7, 7, 2001)[:, None]
    cos, sin = np.cos(np.radians(jitter * z)), np.sin(np.radians(jitter * z))
    x = np.hypot(radii[2] * (qx * cos + qy * sin), radii[1] * (qy * cos - qx * sin))
    mean = np.average(reference.sphere_amplitude(x) ** 2, axis=0, weights=np.exp(-z[:, 0] ** 2 / 2))
    return qx, qy, 1e-4 * 3**2 * reference.volume(radii) * (mean + 1e-5)


@pytest.mark.parametrize(("radii", "jitter", "qmax"), [
    ((20, 20, 400), 12, 0.15), ((10, 60, 900), 5, 0.1), ((300, 15, 300), 20, 0.2),
    ((40, 60, 150), 25, 0.25)], ids=["rod", "ribbon", "disc", "compact"])
def test_the_manuals_rule_for_the_points_of_jitter(radii, jitter, qmax):
    qx, qy, exact = jittered(radii, jitter, qmax)
    background = 1e-5 * 1e-4 * 3**2 * reference.volume(radii)

    def error_of_the_longest_radius(points):
        def chi2(longest):
            ratio = (curve(load(), qx, qy, **shape((*radii[:2], longest)), theta=90, phi=0, psi=0,
                           phi_pd=jitter, phi_pd_n=points, phi_pd_nsigma=5)
                     * radii[2] / longest + background) / exact
            return np.sum((ratio - 1) ** 2)

        found = minimize_scalar(chi2, bounds=(0.5 * radii[2], 1.5 * radii[2]), method="bounded")
        return abs(found.x / radii[2] - 1)

    points = 1 + int(np.ceil(5 * np.radians(jitter) * qmax * max(radii)))
    assert error_of_the_longest_radius(points) < 1e-3 < error_of_the_longest_radius(points // 6)


@pytest.mark.slow
def test_oriented_refines_its_grid_until_the_radius_is_right(monkeypatch):
    truth = dict(zip(oriented.NAMES, (20, 20, 400, 0, 90, 0, 12, 0, 0, 1, 1e-5)))
    qx, qy, exact = jittered((20, 20, 400), 12, 0.15)
    data = Data2D(qx, qy, np.random.default_rng(0).normal(exact, 0.02 * exact), dz=0.02 * exact)
    monkeypatch.setattr(oriented, "TURNS", (0,))
    monkeypatch.setattr(oriented, "NAMES", ("radius_polar", "phi_pd", "scale", "background"))
    patterns = oriented.Patterns([data], truth, np.inf, points=11)
    errors = patterns.fit(*oriented.NAMES)
    assert abs(patterns.values()["radius_polar"] - 400) > 5 * errors["radius_polar"]
    errors, is_converged = patterns.fit_with_enough_points()
    assert is_converged and patterns.points["phi_pd"] > 40 and patterns.points["psi_pd"] == 11
    assert abs(patterns.values()["radius_polar"] - 400) < 3 * errors["radius_polar"] < 12
