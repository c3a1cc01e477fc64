"""The radii that the fit offers hold the truth, whatever body fits."""

import re

import numpy as np
import pytest
from sasmodels.direct_model import call_kernel
from triaxial_fit import BadData, fit
from triaxial_fit.output.rounding import from_to
from triaxial_fit.output.table import COLUMNS, row_of

from ..support.bodies import TWO_SPREADS, UNIFORM_BODIES, two_spreads, uniform_body
from ..support.command import fit_table, labelled, unwrapped
from ..support.faults import faulty_curve
from ..support.impostors import model
from ..support.interacting import crowded
from ..support.ordinary import Ordinary
from ..support.plugin import curve
from ..support.simulated import noisy_curve, population, size_shape, weighted
from ..support.terms import RADII, Q, noisy
from .test_sasview_values import answer_as_printed, chi2_of, section

slow = pytest.mark.slow
SHORT_CYLINDERS = Ordinary("cylinder", {"radius": (30, 0.12), "length": (85, 0)}, "gaussian")


def assert_allowed(found, radii):
    low, high = np.transpose(found.allowed_radii)
    assert np.all((low <= radii) & (radii <= high)), found.allowed_radii
    assert found.allowed_rg[0] <= np.linalg.norm(radii) / np.sqrt(5) <= found.allowed_rg[1]


def widest(found):
    low, high = np.transpose(found.allowed_radii)
    return np.max((high - low) / (high + low))


def with_noise(q, exact, share=0.015):
    return q, np.random.default_rng(0).normal(exact, share * exact), share * exact


@pytest.fixture(scope="module")
def short_range():
    return noisy_curve(np.random.default_rng(0), np.geomspace(0.006, 0.1, 100), (30, 50, 85))


def test_every_output_leads_with_them(short_range):
    found = fit(short_range, interactions="none")
    assert "triaxial" not in found.simplest_fit
    assert_allowed(found, (30, 50, 85))
    bounds = np.ravel([*found.allowed_radii, found.allowed_rg])

    lines = re.search(r"== Size ==\nallowed radii +(.*) Ang\nallowed Rg +(.*) Ang\n", str(found))
    printed = np.array(re.findall(r"([\d.]+) to ([\d.]+)", " ".join(lines.groups())), float).ravel()
    assert printed == pytest.approx(bounds, rel=0.05)
    assert np.all((printed - bounds) * np.tile([-1, 1], 4) >= 0)
    assert re.search(r"If the particles are as in the .* fit:\nradii ", str(found))
    assert lines[1] in found._repr_html_()
    assert lines[1] in found.figure().axes[0].get_legend().get_title().get_text()
    record, row = found.to_dict(), row_of(found)
    assert list(np.ravel([*record["allowed_radii"], record["allowed_rg"]])) == list(bounds)
    assert [float(row[name]) for name in COLUMNS[-16:-8]] == pytest.approx(bounds, rel=1e-4)
    assert COLUMNS[-17:-15] == ("do_not_quote", "allowed_shortest_low")


@pytest.mark.parametrize(("pair", "text"), [
    ((10.09, 18.11), "10.0 to 18.2"), ((37.9, 51.1), "37 to 52"), ((1, 1e6), "1.0 to 1000000"),
    ((2246.3, 2386.1), "2240 to 2390")])
def test_they_are_rounded_outwards(pair, text):
    assert from_to(*pair) == text


def test_what_the_user_knows_narrows_them(short_range):
    told = [fit(short_range, interactions="none", **options)
            for options in ({}, {"one_size": True}, {"shape": "triaxial"})]
    for found in told:
        assert_allowed(found, (30, 50, 85))
    assert widest(told[0]) > 2 * widest(told[1]) >= 2 * widest(told[2])


def test_a_named_cylinder(tmp_path):
    table = SHORT_CYLINDERS.table(np.random.default_rng(0), last=4)
    report = fit_table(tmp_path, table, "--shape", "cylinder", "--interactions", "none")
    assert labelled(report, "simplest fit") == "cylinder" and labelled(report, "chosen by")
    radius, length = re.findall(r"(\S+) \+-", labelled(report, "cylinder"))
    assert (float(radius), float(length)) == pytest.approx((30, 85), rel=0.06)
    low, high = np.array(re.findall(r"([\d.]+) to ([\d.]+)", labelled(report, "allowed radii")),
                         float).T
    truth = SHORT_CYLINDERS.radii
    assert np.all((low < truth) & (truth < high))
    assert np.max((high - low) / (high + low)) < widest(fit(table, interactions="none")) / 2


@slow
def test_a_named_cylinder_with_a_term():
    q = np.geomspace(0.005, 0.3, 100)
    exact = curve(model("cylinder@hardsphere"), q, radius=25, length=70, volfraction=0.15,
                  structure_factor_mode=1, background=0.05)
    found = fit(with_noise(q, exact), shape="cylinder", interactions="hardsphere", one_size=True)
    assert_allowed(found, np.sqrt(5 / 4) * np.array([25, 25, 70 / np.sqrt(3)]))
    np.testing.assert_allclose(curve(model("cylinder@hardsphere"), q, **found.parameters()),
                               found.approximate.intensity, rtol=2e-3)


@slow
@pytest.mark.parametrize("kind", UNIFORM_BODIES)
def test_each_kind_of_body(kind):
    table, radii = uniform_body(np.random.default_rng(UNIFORM_BODIES.index(kind)), kind)
    assert_allowed(fit(table, unit="1/Ang", interactions="none"), radii)


def test_a_well_measured_ellipsoid_keeps_narrow_ones():
    found = fit(noisy(population(Q, RADII)), interactions="none")
    assert_allowed(found, RADII)
    assert widest(found) < 0.08


def test_spheres_that_a_fault_of_the_measurement_rules_out():
    radii, spread = np.full(3, 100.0), 0.2
    table = faulty_curve(np.random.default_rng(0), "gain", radii, spread, noise=0.003, last=20)
    found = fit(table, unit="1/Ang", interactions="none")
    assert found.simplest is None and found.approximate
    assert_allowed(found, weighted(radii, spread))


def test_a_radius_with_no_bound_ends_at_the_limit():
    table = noisy_curve(np.random.default_rng(2), np.geomspace(0.02, 0.4, 50), (20, 20, 3e4))
    found = fit(table, one_size=True, interactions="none")
    assert_allowed(found, (20, 20, 3e4))
    assert found.to_dict()["allowed_radii"][2][1] == 1e6 and found.guinier is None


@slow
@pytest.mark.parametrize("kind", TWO_SPREADS)
def test_spheroids_with_two_spreads(kind):
    table, radii = two_spreads(np.random.default_rng([0, TWO_SPREADS.index(kind)]), kind)
    found = fit(table, unit="1/Ang")
    assert found.simplest_fit == {"flat": "disperse oblate", "long": "disperse prolate"}[kind]
    assert (found.third_radius, found.interactions) == ("not needed", "none seen")
    assert found.simplest.varies == "polar radius and equatorial radii"
    assert found.to_dict()["simplest"]["spreads"] == found.simplest.spreads
    assert_allowed(found, radii)
    assert chi2_of(found, in_sasview(found)) == pytest.approx(found.simplest.chi2, abs=3)


@slow
def test_an_attraction_of_another_range():
    exact = crowded(Q, RADII, 0, "squarewell", volfraction=0.03, welldepth=1.2, wellwidth=1.4)
    found = fit(noisy(exact), one_size=True)
    assert found.interactions == "stickyhardsphere"
    assert_allowed(found, RADII)


@slow
def test_dense_spheres_with_a_wide_gaussian():
    spheres = Ordinary("sphere", {"radius": (100, 0.4)}, "gaussian", tails=5, points=120)
    q = np.geomspace(0.002, 0.1, 120)
    exact = curve(model("sphere@hardsphere"), q, **spheres.parameters(), volfraction=0.2,
                  structure_factor_mode=1, background=0.02)
    found = fit(with_noise(q, exact))
    assert (found.simplest_fit, found.interactions) == ("disperse sphere", "hardsphere")
    assert found.simplest.distribution == "gaussian"
    assert_allowed(found, spheres.radii)


def test_a_tail_that_crosses_zero_does_not_drown_a_curve_with_no_errors():
    q, radii = np.linspace(0.008, 0.5, 300), (22, 42, 76)
    exact = population(q, radii)
    noise = 0.01 * exact + 5e-4
    found = fit((q, np.random.default_rng(0).normal(exact, noise)), interactions="none")
    assert np.median(abs(np.log(found.curve.error / noise))) < 0.25
    assert_allowed(found, radii)
    assert found.simplest.rg == pytest.approx(np.linalg.norm(radii) / np.sqrt(5), rel=0.02)


def test_errors_that_are_all_one_are_named():
    with pytest.raises(BadData, match="every dI is 1.*--columns 1,2"):
        fit((Q, 0.35 * population(Q, RADII), 1 + 0 * Q), one_size=True, interactions="none")


def in_sasview(found):
    """The printed values, with SasView's cutoff."""
    form, values = answer_as_printed(found)
    assert form is size_shape()
    return call_kernel(form.make_kernel([found.curve.q]), values, cutoff=1e-5)


@pytest.mark.parametrize(("spheres", "last", "is_reproduced"), [
    (Ordinary("sphere", {"radius": (1500, 0.15)}, "schulz", points=3000), 400, True),
    (Ordinary("sphere", {"radius": (60, 0.35)}, "lognormal", tails=40, points=2000), 25, False)],
    ids=["large", "wide"])
def test_the_values_are_checked_as_sasview_sums_them(spheres, last, is_reproduced):
    table = spheres.table(np.random.default_rng(0), 0.01, last, background=0, points=100)
    found = fit(table, unit="1/Ang", interactions="none", shape="disperse sphere")
    assert (abs(chi2_of(found, in_sasview(found)) - found.simplest.chi2) < 3) == is_reproduced
    assert ("only starting values" in section(found, "In SasView")) != is_reproduced
    assert ("SasView drops the rarest sizes" in unwrapped(found)) != is_reproduced
