"""No third radius is claimed for other particles, and what cannot be known is said."""

import sys

import numpy as np
import pytest
from triaxial_fit import fit

from ..support import reference
from ..support.command import unwrapped
from ..support.files import SAMPLES
from ..support.impostors import impostor
from ..support.plugin import ROOT
from ..support.proteins import protein
from ..support.simulated import noisy_curve
from ..support.terms import sample
from ..support.tools import run
from .test_allowed import assert_allowed


def simulated(radii, first, last, **options):
    return noisy_curve(np.random.default_rng(2), np.geomspace(first, last, 100), radii, **options)


@pytest.mark.parametrize(("kind", "background", "parameters"), [
    ("cylinder", 1e-4, (3.25, 3.7, 0)), ("cylinder", 0.1, (3.8, 3.75, 0)),
    ("two sphere sizes", 1e-4, (5.4, 1.28, 1.55)), ("two sphere sizes", 0.1, (5.4, 1.54, 1.2)),
    ("chain", 1e-4, (25, 1.7)), ("chain", 1e-4, (7, 1.7)), ("chain", 0.1, (15, 2)),
    ("core-shell sphere", 1e-4, (5.9, 0.63, 0.5, 0.12)),
    ("core-shell sphere", 1e-4, (6.2, 0.64, 0.37, 0.14)),
    ("fuzzy sphere", 1e-4, (6.3, 0.12, 0.14)), ("fuzzy sphere", 0.1, (6.61, 0.23, 0.2)),
    ("dumbbell", 0.1, (4.7, 1.45)), ("dumbbell", 0.1, (4.4, 1.6)),
    ("lognormal spheres", 1e-4, (6.5, 0.32)), ("lognormal spheres", 1e-4, (7.05, 0.34)),
    ("spheroids of many widths", 1e-4, (4.4, 2.4, 0.26))])
@pytest.mark.slow
def test_particles_that_pass_for_triaxial_ellipsoids(kind, background, parameters):
    found = fit(impostor(np.random.default_rng(0), kind, *parameters, background=background))
    close = [found.candidates[name].body for name in found.verdict.close]
    assert all(each.shape == "triaxial" or not each.has_usual_form for each in close)
    assert found.third_radius != "needed"
    assert kind in found.other_particles or kind not in found.rivals
    if kind == "chain":
        assert found.answer is None


@pytest.mark.slow
@pytest.mark.parametrize("name", ["RT2", "TK49"])
def test_measured_polymer_blends(name):
    found = fit(SAMPLES / f"ISIS_Polymer_Blend_{name}.xml")
    assert (found.simplest_fit, found.third_radius) == ("none", "undecided")
    assert found.interactions == "none seen"
    assert "chain" in found.other_particles and found.approximate is None
    assert "a polydispersity of 100 %" in found.reason and "leave out the bias" in unwrapped(found)


@pytest.mark.parametrize("name", ["rpa_igor.txt",
                                  pytest.param("Lew_Sa3_DSM_QinA.h5", marks=pytest.mark.slow)])
def test_no_rough_radii_for_a_coil_or_a_power_law(name):
    found = fit(SAMPLES / name)
    assert found.simplest is found.approximate is None


@pytest.mark.slow
@pytest.mark.parametrize(("last", "length"), [(11.7, 1.31), (10.5, 0.69), (23, 5)])
def test_a_cylinder_with_many_fringes_is_found(last, length):
    found = fit(impostor(np.random.default_rng(0), "cylinder", last, length, 0), unit="1/Ang")
    ((_, size),) = found.rivals["cylinder"].particle.parts
    assert (size["radius"], size["length"]) == pytest.approx((30, 30 * length), rel=0.01)
    assert "In SasView, choose cylinder" in unwrapped(found)


def test_rivals_are_smeared():
    q, (z, weights) = np.linspace(0.005, 0.2, 80), reference.pinhole(30)
    x = np.outer(q, 1 + 0.1 * z)
    exact = (reference.sphere_amplitude(40 * x) ** 2 + reference.sphere_amplitude(70 * x) ** 2)
    exact = exact @ weights
    found = fit((q, exact, 0.005 * exact, 0.1 * q)).rivals["two sphere sizes"]
    assert [pars["radius"] for _, pars in found.particle.parts] == pytest.approx([40, 70], rel=1e-3)
    assert found.chi2 < 1


def test_one_size_leaves_out_what_has_several():
    found = fit(simulated((15, 30, 60), 0.005, 0.45), one_size=True)
    assert list(found.rivals) == ["cylinder", "chain", "core-shell sphere"]
    assert not any(each.spread for each in (*found.rivals.values(), *found.candidates.values()))
    assert found.third_radius == "needed" and "of one size" in found.reason


def test_a_negative_background_alone_leaves_it_undecided():
    found = fit(simulated((15, 30, 60), 0.005, 0.45) - [0, 2e-4, 0, 0])
    assert (found.simplest_fit, found.other_particles) == ("triaxial", ())
    assert found.third_radius == "undecided" and "negative background" in found.reason


@pytest.mark.slow
@pytest.mark.parametrize(("radii", "first", "last", "shape", "size"), [
    ((2, 300, 300), 0.001, 0.04, "oblate", "shortest"),
    ((2, 150, 450), 0.001, 0.04, "triaxial", "shortest"),
    ((20, 20, 3e4), 0.02, 0.4, "prolate", "longest")])
def test_an_unresolved_radius_keeps_its_shape(radii, first, last, shape, size):
    found = fit(simulated(radii, first, last, background=0, noise=0.01))
    assert found.simplest_fit == shape and found.third_radius != "needed"
    assert f"The {size} semi-axis is unresolved" in unwrapped(found)


def test_a_radius_that_the_data_push_below_an_angstrom():
    table = simulated((0.2, 8, 20), 0.02, 1.1, noise=0.005)
    found = fit(table, unit="1/Ang", one_size=True)
    assert found.simplest_fit == "none" and "a radius below 1 Ang" in found.reason


@pytest.mark.parametrize(("seed", "background"), [(2, 0), (3, 0.002)])
def test_compact_proteins(seed, background):
    table, radii = protein(np.random.default_rng(seed), background=background)
    found = fit(table)
    assert (found.simplest_fit, found.third_radius) == ("none", "undecided")
    assert found.approximate.radii == pytest.approx(radii, rel=0.25)
    assert_allowed(found, radii)
    assert found.interactions == "none seen"
    assert found.guinier.i0 == pytest.approx(1 + background, rel=0.03)
    assert any("approximate" in line.get_label() for line in found.figure().axes[0].lines)


@pytest.mark.parametrize(("seed", "background"), [(1, 0), (4, 0.05)])
def test_proteins_that_a_polydisperse_body_follows(seed, background):
    table, radii = protein(np.random.default_rng(seed), background=background)
    found = fit(table)
    assert found.third_radius != "needed" and found.interactions == "none seen"
    assert_allowed(found, radii)


@pytest.mark.parametrize("radii", [(50, 50, 50), (15, 15, 120)])
def test_guiniers_error_covers_its_bias(radii):
    found = fit(simulated(radii, 0.002, 0.3, noise=0.001)).guinier
    rg = np.linalg.norm(radii) / np.sqrt(5)
    statistical = found.rg_error - found.rg_bias
    assert 5 * statistical < abs(found.rg - rg) < found.rg_error + 2 * statistical
    assert found.rg_error < 0.08 * rg


@pytest.mark.slow
def test_the_calibration_counts_a_folder_of_measured_curves(tmp_path):
    table, radii = protein(np.random.default_rng(2))
    np.savetxt(tmp_path / "protein.dat", table)
    np.savetxt(tmp_path / "hard.dat", sample("hardsphere"))
    (tmp_path / "samples.tsv").write_text(
        f"file\tsample\tradii\nprotein.dat\tdilute protein\t{' '.join(map(str, radii))}\n"
        "hard.dat\trepulsion\t\nhard.dat\tattraction\t\n")
    output = run(sys.executable, "-m", "tests.calibrate", "--measured", tmp_path, cwd=ROOT,
                 PYTHONPATH=ROOT)
    headings, _, *rows = (line.strip("| ").split(" | ")
                          for line in output.split("\n\n")[-1].splitlines())
    counts = {row[0]: dict(zip(headings, row)) for row in rows}
    assert counts["dilute protein"]["all three radii allowed"] == "1 of 1"
    assert counts["dilute protein"]["the data contradict 0.2"] == "1 of 1"
    assert counts["dilute protein"]["the radii rest on 0.2"] == "0 of 1"
    assert counts["all"]["a term is taken"] == "2 of 3"
    assert [counts[kind]["the wrong sign"] for kind in ("repulsion", "attraction")] == [
        "0 of 1", "1 of 1"]
