"""SasView installs, computes, fits, saves and reopens our model, and not the built-in one."""

import json
from pathlib import Path

import numpy as np
import pytest

from .support import reference
from .support.plugin import MODEL, RADII, curve, load
from .support.tools import host, run
from .test_effective_radius import expected_modes

pytestmark = pytest.mark.hosts
DEFAULTS = (20, 400, 10)
SESSION = Path(__file__).with_name("support") / "sasview_session.py"


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """What three runs of SasView in one new home saw."""
    home = tmp_path_factory.mktemp("sasview")
    places = {f"XDG_{kind}_HOME": home / kind for kind in ("CACHE", "CONFIG", "DATA", "STATE")}
    steps = {}
    for step in ("install", "work", "reopen"):
        run(host("sasview/bin/python"), SESSION, step, home,
            cwd=home, HOME=home, QT_QPA_PLATFORM="offscreen", QTWEBENGINE_DISABLE_SANDBOX=1,
            SAS_OPENCL="none", **places)
        steps[step] = json.loads((home / f"{step}.json").read_text())
    return {**steps, "home": home}


def assert_curve(points, radii=DEFAULTS, plus=0):
    q, found = points
    assert max(q) > 0.9  # where the built-in is wrong
    np.testing.assert_allclose(found, reference.intensity(q, radii) + plus + 0.001, rtol=1e-10)


def test_usable_straight_after_add_file(seen):
    assert_curve(seen["install"]["1d"])


@pytest.mark.parametrize("page", ["1d", "triaxial_ellipsoid__1_", "triaxial_exact"])
def test_1d_under_each_name(seen, page):
    assert_curve(seen["work"][page])


def test_2d(seen):
    qx, qy, found = seen["work"]["2d"]
    expected = curve(load("c-double", "triaxial_ellipsoid"), qx, qy, background=0.001)
    inside = np.isfinite(found)  # SasView leaves out the beam stop
    assert inside.mean() > 0.9
    np.testing.assert_allclose(np.array(found)[inside], expected[inside], rtol=1e-10)


def test_fit(seen):
    fit = seen["work"]["fit"]
    assert sorted(fit[name] for name in RADII) == pytest.approx([11.556, 37.941, 58.668], abs=0.02)
    assert seen["work"]["chi2"] == pytest.approx(1.015, abs=1e-3)


def test_structure_factor_in_six_modes(seen):
    work = seen["work"]
    assert work["modes"][1:] == load().info.radius_effective_modes
    for (q, found), radius in zip(work["structure"], expected_modes(DEFAULTS), strict=True):
        structure = curve(load("c-double", "hardsphere"), q, radius_effective=radius)
        expected = 0.2 * reference.intensity(q, DEFAULTS) * structure + 0.001
        np.testing.assert_allclose(found, expected, rtol=1e-8)


def test_saved_fit_reopens_on_our_model(seen):
    saved, reopened = seen["work"]["fit"], seen["reopen"]
    assert reopened["model"] == "triaxial_ellipsoid_user"
    file = Path(reopened["file"])
    assert file.is_relative_to(seen["home"]) and file.read_text() == MODEL.read_text()
    for name in ("scale", "background", *RADII):
        assert reopened[name] == saved[name]
    # The page shows and saves five digits.
    np.testing.assert_allclose(reopened["curve"], saved["curve"], rtol=2e-4)


def test_sum_of_models(seen):
    q, _ = points = seen["work"]["sum"]
    assert_curve(points, plus=curve(load("c-double", "sphere"), q))


def test_size_and_shape_plugin(seen):
    assert_curve(seen["work"]["triaxial_size_shape"], (15, 30, 60))
