"""SasView installs, computes, fits, saves and reopens our model, and not the built-in one."""

import json
from pathlib import Path

import numpy as np
import pytest

from ..model.test_effective_radius import expected_modes
from ..support import clones, core_shell, reference
from ..support.aligned import brute_force, detector
from ..support.plugin import MODEL, RADII, curve, load
from ..support.tools import host, run

pytestmark = pytest.mark.hosts
DEFAULTS = (20, 400, 10)
MICELLE = (15, 20, 33), 6.5, (7.6, 13, 9.4)  # the core, the thickness and the default SLDs
SESSION = Path(__file__).parents[1] / "support" / "sasview_session.py"


def smeared_sphere():
    """Radius 200 Ang, 50 points, dq/q of 5 %, no noise, and SasView's default background."""
    q, (z, weights) = np.geomspace(0.003, 0.3, 50), reference.pinhole(100)
    exact = reference.sphere_amplitude(200 * np.outer(q, 1 + 0.05 * z)) ** 2 @ weights
    exact = 300 * exact + 0.001
    return np.column_stack([q, exact, 0.05 * exact, 0.05 * q])


def micelles():
    q, (core, thickness, _) = np.linspace(0.01, 0.4, 60), MICELLE
    squares = np.array([core_shell.brute_force(each, *MICELLE)[1] for each in q])
    exact = squares / reference.volume(np.add(core, thickness)) + 0.001
    return np.column_stack([q, exact, 0.02 * exact])


def sessions(version, home, *names):
    """What runs of SasView in one new home saw."""
    places = {f"XDG_{kind}_HOME": home / kind for kind in ("CACHE", "CONFIG", "DATA", "STATE")}
    steps = {}
    for step in names:
        run(host(f"sasview-{version}/bin/python"), SESSION, step, home,
            cwd=home, HOME=home, QT_QPA_PLATFORM="offscreen", QTWEBENGINE_DISABLE_SANDBOX=1,
            SAS_OPENCL="none", **places)
        steps[step] = json.loads((home / f"{step}.json").read_text())
    return {**steps, "home": home}


@pytest.fixture(scope="module", params=["6.1.3", "6.2.0"])
def version(request):
    return request.param


@pytest.fixture(scope="module")
def seen(version, tmp_path_factory):
    return sessions(version, tmp_path_factory.mktemp("sasview"), "install", "work", "reopen",
                    "sum_under_own_name")


@pytest.fixture(scope="module")
def exact(version, tmp_path_factory):
    home = tmp_path_factory.mktemp("exact")
    np.savetxt(home / "sphere.txt", smeared_sphere())
    np.savetxt(home / "micelles.txt", micelles())
    pixels = detector(24, 0.08)
    pattern = 0.01 * brute_force(*pixels, (20, 50, 200), 0.7, 90, 20) + 0.001
    np.savetxt(home / "pattern.dat", np.column_stack([*pixels, pattern, 0.01 * pattern]),
               comments="", header="Data columns Qx - Qy - I(Qx,Qy) - err(I)\nASCII data\n")
    return sessions(version, home, "install_exact", "fit_exact", "move_fresh", "move_reopened",
                    "reopen_moved", "disperse_spheres", "coarse_sphere", "faults",
                    "width_reopened", "add_companions", "fit_aligned", "fit_shell")


def assert_curve(points, radii=DEFAULTS, plus=0):
    q, found = points
    assert max(q) > 0.9  # where the built-in is wrong
    np.testing.assert_allclose(found, reference.intensity(q, radii) + plus + 0.001, rtol=1e-10)


def test_usable_straight_after_add_file(seen):
    assert_curve(seen["install"]["1d"])


@pytest.mark.parametrize("page", ["1d", "triaxial_ellipsoid__1_"])
def test_1d_under_each_name(seen, page):
    assert_curve(seen["work"][page])


def test_2d(seen):
    qx, qy, found = seen["work"]["2d"]
    expected = curve(load("c-double", "triaxial_ellipsoid"), qx, qy, background=0.001)
    inside = np.isfinite(found)  # SasView leaves out the beam stop
    assert inside.mean() > 0.9 and seen["work"]["clones"] == [clones.for_this_cpu()] * 3
    np.testing.assert_allclose(np.array(found)[inside], expected[inside], rtol=1e-10)


def test_fit(seen, exact):
    for step in (seen["work"], exact["fit_exact"]):
        radii = sorted(step["fit"][name] for name in RADII)
        assert radii == pytest.approx([11.556, 37.941, 58.668], abs=0.02)
        assert step["chi2"] == pytest.approx(1.015, abs=1e-3)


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


def test_renamed_copy_and_its_duplicate(exact):
    assert_curve(exact["fit_exact"]["triaxial_exact"])
    assert_curve(exact["move_fresh"]["triaxial_exact__1_"])


def test_reparameterize(exact):
    assert_curve(exact["fit_exact"]["by_length"], (20, 400, 25))


def test_sum_of_models(exact):
    q, _ = points = exact["fit_exact"]["both"]
    assert_curve(points, plus=curve(load("c-double", "sphere"), q))


def fit_settings(page):
    """A page's saved rows, less its names and uncertainties, with numbers as numbers."""
    def plain(cell):
        try:
            return float(cell)
        except (TypeError, ValueError):
            return cell

    names = ("model_name", "fitpage_category", "fitpage_model", "tab_index", "tab_name",
             "triaxial_ellipsoid", "triaxial_exact", "hardsphere", "radius_effective")
    return {name: [plain(cell) for k, cell in enumerate(row) if k != 2]
            for name, row in page["rows"].items() if name not in names}


@pytest.mark.parametrize("step", ["move_fresh", "move_reopened"])
def test_the_manuals_steps_move_a_whole_fit(exact, step):
    before, pasted, after = (exact[step][key] for key in ("before", "pasted", "after"))
    assert not Path(before["file"]).is_relative_to(exact["home"])
    assert Path(after["file"]).read_text() == MODEL.read_text()
    old = fit_settings(before)
    assert (old["structure_factor_mode"][1], old["radius_effective_mode"][1]) == (1, 3)
    assert old["radius_equat_minor.width"][-1] == "schulz" and old["radius_polar"][3] == 150
    assert fit_settings(after) == old and after["free"] == before["free"]
    assert {name for name, row in fit_settings(pasted).items() if row != old[name]} == (
        {"background"} if step == "move_fresh" else set())  # reopening has reset it already
    # On a reopened page, SasView leaves the dispersity out beyond the ends of the q range.
    inside = slice(None) if step == "move_fresh" else slice(5, -20)
    np.testing.assert_allclose(after["curve"][1][inside], before["curve"][1][inside], rtol=2e-4)


def test_a_moved_fit_fits_as_before_and_reopens(exact):
    old, new = exact["move_fresh"]["chi2"]
    assert new == pytest.approx(old, rel=1e-4)
    assert fit_settings(exact["reopen_moved"]) == fit_settings(exact["move_reopened"]["after"])
    assert Path(exact["reopen_moved"]["file"]).name == "triaxial_exact.py"


def test_dispersity_passes_for_a_triaxial_shape_until_it_is_fitted(exact):
    one_size, disperse = (exact["disperse_spheres"][key] for key in ("one size", "disperse"))
    radii = sorted(one_size[name] for name in RADII)
    assert one_size["chi2"] < 1 and radii == pytest.approx([49, 72, 97], abs=0.6)
    assert disperse["chi2"] < one_size["chi2"] / 2
    assert [disperse["minor_ratio"], disperse["major_ratio"]] == pytest.approx([1, 1], abs=0.1)
    assert float(disperse["spread"]) == pytest.approx(0.2, abs=0.01)


def test_coarse_smearing_passes_for_a_triaxial_shape(exact):
    shortest, _, longest = sorted(exact["coarse_sphere"][name] for name in RADII)
    assert shortest < 195 and longest > 205


def test_size_and_shape_plugin(seen, exact):
    for step in (seen["work"], exact["move_fresh"]):
        assert_curve(step["triaxial_size_shape"], (15, 30, 60))


def test_a_2d_fit_with_the_aligned_model(exact):
    assert "triaxial_aligned" in " ".join(exact["add_companions"])
    found = [exact["fit_aligned"][name] for name in (*RADII, "order", "director_phi")]
    assert found == pytest.approx([20, 50, 200, 0.7, 20], rel=1e-3)


def test_a_fit_with_a_shell(exact):
    found, (core, thickness, _) = exact["fit_shell"], MICELLE
    assert sorted(found[name] for name in RADII) == pytest.approx(core, rel=1e-3)
    assert found["thickness"] == pytest.approx(thickness, rel=1e-3)


def test_the_faults_that_the_manual_warns_of(seen, exact):
    """If a new SasView mends one, the manual must say so."""
    faults = exact["faults"]
    assert "triaxial_exact_user" in exact["install_exact"]["listed"]
    assert "triaxial_exact" in faults["listed"]
    assert "triaxial_ellipsoid_user" in seen["sum_under_own_name"]
    assert "own_name_sum" not in seen["sum_under_own_name"]
    assert faults["chi2 after plot"] > 10 * faults["chi2 after fit"]
    assert faults["radius after changing the model"] == DEFAULTS[2]
    assert faults["width"] == pytest.approx(0.15)
    assert faults["width after a paste that changes the function"] == exact["width_reopened"] == 0

    saved, reopened = (fit_settings(exact[step]["before"])
                       for step in ("move_fresh", "move_reopened"))
    assert reopened["background"][1] == 0.001 != saved["background"][1]
    assert reopened["radius_equat_minor.width"][-3:-1] != saved["radius_equat_minor.width"][-3:-1]
