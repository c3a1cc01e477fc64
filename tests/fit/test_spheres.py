"""Spheres get their size from a precise curve with a small fault, and a user can name a shape."""

import re

import numpy as np
import pytest
from triaxial_fit import fit
from triaxial_fit.output.table import row_of

from ..support.command import fit_table, labelled, unwrapped
from ..support.faults import faulty_curve
from ..support.interacting import crowded
from ..support.plugin import curve, load
from ..support.simulated import noisy_curve, size_shape

Q = np.geomspace(0.005, 0.4, 60)
QUICK = {"one_size": True, "interactions": "none"}


def faulty(fault, radii=(200, 200, 200), spread=0.08):
    return faulty_curve(np.random.default_rng(1), fault, radii, spread, points=120)


@pytest.mark.parametrize("fault", [
    "pairs", *(pytest.param(each, marks=pytest.mark.slow) for each in ("gain", "resolution"))])
def test_precise_spheres_with_a_fault(fault):
    found = fit(faulty(fault))
    best, report, row = found.simplest, unwrapped(found), row_of(found)
    assert (found.simplest_fit, found.third_radius) == ("disperse sphere", "not needed")
    assert found.interactions == "none seen"
    assert best.radii == pytest.approx(200, rel=0.01)
    assert best.spread == pytest.approx(0.08, abs=0.01)
    assert best.radii[0] - 3 * best.radii_minus[0] < 200 < best.radii[0] + 3 * best.radii_plus[0]

    assert "allows 3 % of I" in report and found.verdict.by_second_look
    assert "give --monodisperse" in report
    assert (best.model_error, row["simplest_model_error"]) == (0.03, "0.03")
    misfit = (found.curve.intensity - best.intensity) / found.curve.error
    assert best.chi2 == pytest.approx(misfit @ misfit)
    assert best.reduced_chi2_with_model_error < 2 < best.reduced_chi2
    assert (row["Rg_fit"], row["I0_fit"]) == ("triaxial, ruled out", "disperse sphere")
    np.testing.assert_allclose(
        curve(size_shape(), found.curve.q, **found.parameters("disperse sphere")), best.intensity,
        rtol=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("radii", [(100, 100, 160), (100, 100, 400), (60, 100, 100)])
def test_spheroids_with_a_fault_are_no_spheres(radii):
    found = fit(faulty("gain", radii))
    assert not any("sphere" in name for name in (found.simplest_fit, *found.also_possible))


@pytest.mark.slow
def test_crowded_spheres_with_a_fault():
    q = np.geomspace(0.003, 0.2, 150)
    exact = crowded(q, (140, 140, 140), 0.1, "hardsphere", volfraction=0.2) + 1e-6
    exact *= 1 + 0.02 * np.sin(3 * np.log(q))
    found = fit((q, np.random.default_rng(0).normal(exact, 1e-3 * exact), 1e-3 * exact))
    assert found.simplest_fit == "disperse sphere" and found.term_repels
    assert found.simplest.radii == pytest.approx(140, rel=0.01)


@pytest.fixture(scope="module")
def spheroids():
    return noisy_curve(np.random.default_rng(1), Q, (20, 20, 60))


def test_a_named_shape_that_misses_the_data(spheroids):
    found = fit(spheroids, shape="oblate", **QUICK)
    report = unwrapped(found)
    assert found.simplest_fit == labelled(report, "simplest fit") == "oblate"
    assert row_of(found)["named_shape"] == found.to_dict()["options"]["shape"] == "oblate"
    chi2 = float(re.search(r"Warning: The oblate fit misses .* chi2 is ([\d.]+)", report)[1])
    assert chi2 == pytest.approx(found.candidates["oblate"].reduced_chi2, rel=0.01)
    assert "Another shape does clearly better: prolate" in report
    assert found.do_not_quote and "values to quote" not in report
    with pytest.warns(UserWarning, match="Do not quote"):
        np.testing.assert_allclose(curve(load(), Q, **found.parameters()), found.simplest.intensity,
                                   rtol=1e-9)
    assert any("(do not quote)" in line.get_label() for line in found.figure().axes[0].lines)


def test_naming_triaxial_proves_no_third_radius(spheroids, tmp_path):
    report = fit_table(tmp_path, spheroids, "--shape", "triaxial", "--one-size", "--interactions",
                       "none")
    assert labelled(report, "simplest fit") == "triaxial"
    assert labelled(report, "third radius") == "not needed" and "values to quote" in report
    radii = [float(each.split()[0]) for each in labelled(report, "radii").split(",")]
    assert radii == pytest.approx([20, 20, 60], rel=0.03)


@pytest.mark.parametrize("options", [
    {"shape": "cube"}, {"shape": ["sphere"]}, {"shape": "disperse sphere", "one_size": True}])
def test_bad_shapes(spheroids, options):
    with pytest.raises(ValueError, match="shape"):
        fit(spheroids, **options)
