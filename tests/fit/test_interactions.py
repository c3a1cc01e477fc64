"""A sample that interacts or aggregates gets the right radii, or the right warning."""

import re

import numpy as np
import pytest
from sasmodels import product
from triaxial_fit import fit
from triaxial_fit.curves import Curve
from triaxial_fit.fitting.judging.low_q_features import low_q_features
from triaxial_fit.fitting.scattering.particles import Interaction
from triaxial_fit.fitting.scattering.terms import TERMS
from triaxial_fit.fitting.scattering.theory import Theory
from triaxial_fit.output.table import COLUMNS, row_of

from ..support import reference
from ..support.command import command, fit_table, labelled, unwrapped
from ..support.files import SAMPLES
from ..support.interacting import crowded, interacting, interacting_protein
from ..support.plugin import curve, load
from ..support.proteins import protein
from ..support.simulated import population
from ..support.terms import RADII, TRUTHS, WATER, Q, ellipsoid, fitted, named_model, noisy, sample
from .test_allowed import assert_allowed


def in_sasmodels(found):
    """The curve of parameters(), by the model that the report names."""
    named = re.search(r"In SasView, \w+ (\w+)[@+]\w+", unwrapped(found))
    assert named[1] == ("triaxial_size_shape" if found.simplest.spread else "triaxial_exact")
    return curve(named_model(found), Q,
                 **found.parameters(found.simplest_fit, sld=3, sld_solvent=6.3))


@pytest.mark.parametrize("term", TERMS)
def test_the_term_the_radii_and_the_round_trip(term):
    found = fitted(term)
    assert (found.interactions, found.simplest_fit) == (term, "triaxial")
    assert found.third_radius == "undecided"
    best = found.simplest
    assert np.all((best.radii - 3 * best.radii_minus < RADII)
                  & (RADII < best.radii + 3 * best.radii_plus))
    assert best.radii == pytest.approx(RADII, rel=0.05)
    assert (best.i0, best.rg) == pytest.approx((1, np.linalg.norm(RADII) / 5**0.5), rel=0.05)
    for name, truth in TRUTHS[term].items():
        value, minus, plus = found.interaction_parameters[name]
        assert value - 3 * minus < truth < value + 3 * plus
    np.testing.assert_allclose(in_sasmodels(found), best.intensity, rtol=1e-6)

    report = str(found)
    assert re.search(rf"\ninteractions    {term}\nterm +\w+ \S+ -\S+ \+\S+", report)
    assert "they are not the particle's own" in unwrapped(report) or not found.guinier
    assert found.term_repels == (term in ("hardsphere", "hayter_msa")) and not found.term_was_named
    row = row_of(found)
    assert row.keys() <= set(COLUMNS)
    assert row["interactions"] == term and "longest_at_one_percent" not in row
    column = "upturn_power" if term == "upturn" else "volfraction"
    truth = TRUTHS[term][column.removeprefix("upturn_")]
    assert float(row[column]) == pytest.approx(truth, rel=0.3)


@pytest.mark.parametrize("term", TRUTHS)
def test_the_plot_shows_the_term(term):
    found = fitted(term)
    main, *_, last = found.figure().axes
    if term == "upturn":
        (line,) = (line for line in main.lines if line.get_label() == "upturn")
        assert line.get_ydata()[0] == pytest.approx(0.4, rel=0.1)
    else:
        truth = (sample(term)[:20, 1] - 1e-4) / population(Q, RADII)[:20]
        assert "S(q)" in last.get_ylabel()
        np.testing.assert_allclose(last.lines[-1].get_ydata()[:20], truth, rtol=0.08)


@pytest.mark.slow
@pytest.mark.parametrize("term", ["hardsphere", "upturn", "hayter_msa"])
def test_round_trip_with_a_spread(term):
    found = fitted(term, 0.12)
    assert (found.interactions, found.simplest_fit) == (term, "disperse triaxial")
    assert found.simplest.spread == pytest.approx(0.12, abs=0.02)
    np.testing.assert_allclose(in_sasmodels(found), found.simplest.intensity, 2e-3)


@pytest.mark.parametrize("points", [60, 2000])
@pytest.mark.parametrize("spread", [0, 0.2])
@pytest.mark.parametrize(("term", "parameters"), [
    ("hardsphere", {"volfraction": 0.4}), ("hayter_msa", TRUTHS["hayter_msa"] | WATER)])
def test_the_structure_factor_comes_after_the_sizes_and_before_the_smearing(term, parameters,
                                                                            spread, points):
    q, (z, weights) = np.geomspace(0.008, 0.3, points), reference.pinhole(30)
    theory = Theory(Curve(q, 1 + 0 * q, 1 + 0 * q, 0.08 * q, 0 * q, 0 * q))
    particle = ellipsoid(RADII, spread, Interaction(term, parameters))
    level, resolved = theory.level_for(particle, accuracy=1e-5 if points > 100 else 4e-4)
    some = slice(None, None, points // 30)
    nodes = np.outer(q[some], 1 + 0.08 * z)
    expected = crowded(nodes.ravel(), RADII, spread, term, **parameters).reshape(nodes.shape)
    assert resolved
    np.testing.assert_allclose(theory(particle, level)[some], expected @ weights, rtol=1e-3)


@pytest.mark.slow
def test_one_percent_is_not_seen_but_can_be_given():
    table = sample("hardsphere", volfraction=0.01)
    unaware, told = fit(table), fit(table, volume_fraction=0.01)
    assert unaware.interactions == "none seen" and unaware.simplest.radii[2] < 43.5
    assert unaware.longest_at_one_percent == pytest.approx(45, rel=0.02)
    sentence = re.search(r"assume no interaction.* of (\S+) Ang.*--volume-fraction",
                         unwrapped(unaware))
    assert float(sentence[1]) == pytest.approx(45, rel=0.02)

    assert (told.interactions, told.third_radius) == ("hardsphere", "needed")
    assert told.simplest.radii == pytest.approx(RADII, rel=0.03)
    assert labelled(told, "term") == "volfraction 0.01 (held)"


def test_a_held_fraction_above_two_percent_shows_no_third_radius():
    found = fit(sample("hardsphere", volfraction=0.03), volume_fraction=0.03, one_size=True)
    assert (found.simplest_fit, found.third_radius) == ("triaxial", "undecided")


@pytest.mark.slow
def test_a_cylinder_at_one_percent_is_not_called_triaxial():
    both = product.ProductModel(
        product.make_product_info(load("c-double", "cylinder").info,
                                  load("c-double", "hardsphere").info),
        load("c-double", "cylinder"), load("c-double", "hardsphere"))
    q = np.linspace(0.005, 0.11, 150)
    exact = curve(both, q, radius=30, length=110, volfraction=0.01, structure_factor_mode=1)
    found = fit((q, np.random.default_rng(0).normal(exact, 0.01 * exact), 0.01 * exact),
                volume_fraction=0.01)
    assert found.interactions == "hardsphere"
    assert "cylinder" in found.other_particles and found.third_radius != "needed"


@pytest.mark.slow
def test_a_held_fraction_goes_to_a_clearly_better_term():
    found = fit(sample("hayter_msa"), volume_fraction=0.03)
    assert found.interactions == "hayter_msa"
    assert found.interaction_parameters["volfraction"] == (0.03, 0, 0)
    assert found.interaction_parameters["charge"].value == pytest.approx(25, rel=0.1)


def test_the_option_overrides_the_test(tmp_path):
    table = sample("upturn")
    dilute = fit_table(tmp_path, table, "--interactions", "none", "--monodisperse")
    assert labelled(dilute, "interactions") == "not tested"
    named = fit(noisy(population(Q, RADII)), interactions="hardsphere", one_size=True)
    assert named.interactions == "hardsphere" and named.third_radius == "undecided"
    assert named.interaction_parameters["volfraction"].value < 0.01
    assert "The fits assume hardsphere, as you asked" in unwrapped(named)
    assert "Warning: Only hardsphere was tried" in str(named)


@pytest.mark.parametrize(("options", "is_named"), [
    ({"interactions": "upturn"}, True),
    pytest.param({"volume_fraction": 0.01}, False, marks=pytest.mark.slow)])
def test_a_term_that_the_user_gave_is_not_called_the_cause(options, is_named):
    vesicles = curve(load("c-double", "vesicle"), Q, radius=60, thickness=10, background=0)
    found = fit(noisy(vesicles), one_size=True, **options)
    report = unwrapped(found)
    assert found.simplest is found.approximate is None
    why = "as you asked" if is_named else "at the volume fraction that you gave"
    assert f"{why}. No ellipsoid fits" in report and found.term_was_named == is_named
    assert ("Leave out --interactions" in report) == is_named
    assert ("The volume fraction that you gave may be why" in report) != is_named


@pytest.mark.parametrize("options", [
    {"interactions": "squarewell"}, {"volume_fraction": 0.75}, {"volume_fraction": -0.1},
    {"volume_fraction": 0}, {"volume_fraction": np.nan},
    {"volume_fraction": 0.1, "interactions": "none"},
    {"volume_fraction": 0.1, "interactions": "upturn"}])
def test_bad_choices(options):
    with pytest.raises(ValueError, match="volume fraction|one of"):
        fit(sample("upturn"), **options)


def test_a_bad_fraction_on_the_command_line(tmp_path):
    assert "for 1 % by volume, give 0.01" in command(tmp_path, "--volume-fraction", "1", status=2)


@pytest.mark.parametrize(("name", "fraction"), [
    ("2p0_percent", 0.017), pytest.param("0p5_percent", 0.004, marks=pytest.mark.slow),
    pytest.param("2p0_percent_0p2M_NaCl", 0.019, marks=pytest.mark.slow)])
def test_measured_micelles(name, fraction):
    found = fit(SAMPLES / f"hSDS_D2O_{name}.xml")
    assert found.interactions == "hayter_msa" and found.simplest.reduced_chi2 < 1.2
    assert found.interaction_parameters["volfraction"].value == pytest.approx(fraction, rel=0.25)
    if not found.simplest.spread:  # the weakest lies at the edge of hayter_msa's solutions
        form, structure = load(), load("c-double", "hayter_msa")
        both = product.ProductModel(product.make_product_info(form.info, structure.info), form,
                                    structure)
        np.testing.assert_allclose(curve(both, found.curve.q, **found.parameters()),
                                   found.simplest.intensity, rtol=1e-5)


@pytest.mark.slow
def test_a_peak_that_no_term_fits_is_undecided():
    found = fit(SAMPLES / "Ludox_silica.xml")
    report = unwrapped(found)
    assert found.interactions == labelled(found, "interactions") == "undecided"
    assert found.simplest is found.approximate is None and "No radii are offered" in report
    assert float(re.search(r"rises to a peak near q = (\S+) .* repulsion", report)[1]) == 0.02
    assert found.term is found.longest_at_one_percent is found.low_q.upturn_end is None
    assert "volfraction" not in row_of(found) and found.to_dict()["sasview_model"] is None


@pytest.mark.slow
def test_an_upturn_ahead_of_a_peak_gets_the_qmin_that_mends_it():
    q = np.geomspace(3e-4, 0.4, 150)
    exact = crowded(q, RADII, 0, "hardsphere", volfraction=0.3) + (q / 5e-4) ** -4 + 1e-4
    table = (q, np.random.default_rng(0).normal(exact, 0.01 * exact), 0.01 * exact)
    found = fit(table, one_size=True)
    assert found.interactions == "undecided" and found.simplest is found.approximate is None
    qmin = re.search(r"a peak .* repulsion .* upturn .* --qmin (\S+)", unwrapped(found))[1]
    mended = fit(table, one_size=True, qmin=float(qmin))
    assert mended.interactions == "hardsphere"
    assert mended.simplest.radii == pytest.approx(RADII, rel=0.05)


@pytest.mark.parametrize(("exact", "upturn_end", "peak"), [
    (lambda q: population(q, RADII), None, None),
    (lambda q: reference.sphere_amplitude(60 * q) ** 2, None, None),
    (lambda q: (reference.sphere_amplitude(40 * q) - 0.8 * reference.sphere_amplitude(25 * q)) ** 2,
     None, None),
    (lambda q: population(q, RADII) + (q / 1e-3) ** -4, (0.002, 0.01), None),
    (lambda q: crowded(q, RADII, 0, "hardsphere", volfraction=0.4), None, (0.05, 0.12))],
    ids=["plain", "fringes", "a shell's fringe", "upturn", "peak"])
def test_what_a_curve_does_at_low_q(exact, upturn_end, peak):
    q = np.geomspace(3e-4, 0.4, 300)
    intensity = exact(q) + 1e-5
    features = low_q_features(Curve(q, intensity, 0.01 * intensity, 0 * q, 0 * q, 0 * q))
    for found, limits in zip(features, (upturn_end, peak)):
        assert found is None if limits is None else limits[0] < found < limits[1]


def faulty_protein(seed, change):
    """As from a seam between concentrations, or a trace of aggregate."""
    table, radii = protein(np.random.default_rng(seed))
    table[:, 1] *= 1 + change * np.exp(-(np.linalg.norm(radii) * table[:, 0] / 1.5) ** 2)
    return table, radii


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 5])
@pytest.mark.parametrize("change", [-0.05, 0.05])
def test_a_protein_with_a_small_fault_at_low_q_is_dilute(seed, change):
    table, radii = faulty_protein(seed, change)
    found = fit(table)
    assert found.interactions == "none seen"
    assert found.approximate.radii == pytest.approx(radii, rel=0.3)


@pytest.mark.parametrize(("stickiness", "word"), [(0.13, "attraction"), (1.9, "repulsion")])
def test_the_words_follow_the_sign_of_the_structure_factor(stickiness, word):
    table = sample("stickyhardsphere", volfraction=0.1, stickiness=stickiness)
    assert (table[0, 1] > 1) == (word == "attraction")
    found = fit(table, interactions="stickyhardsphere", one_size=True)
    assert found.term_repels == (word == "repulsion")
    assert f"for {word} between the particles" in unwrapped(found)


@pytest.mark.slow
@pytest.mark.parametrize("table", [
    noisy(population(Q, RADII)), faulty_protein(1, 0)[0], faulty_protein(1, 0.08)[0]],
    ids=["ellipsoid", "protein", "a trace of aggregate"])
def test_a_dilute_curve_contradicts_a_high_volume_fraction(table):
    found = fit(table, volume_fraction=0.2, one_size=True)
    assert found.interactions == "none seen"
    assert "Warning: The data contradict the volume fraction" in str(found)
    dilute = fit(table, interactions="none", one_size=True)
    assert found.answer.fit.radii == pytest.approx(dilute.answer.fit.radii, rel=1e-3)


@pytest.mark.slow
def test_an_attraction_of_another_range_does_not_contradict_its_true_volume_fraction():
    exact = crowded(Q, RADII, 0, "squarewell", volfraction=0.03, welldepth=1.2, wellwidth=1.6)
    found = fit(noisy(exact), volume_fraction=0.03, one_size=True)
    assert not found.unused_volume_fraction or found.interactions == "undecided"
    assert found.answer is None or found.interaction_parameters["volfraction"] == (0.03, 0, 0)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "term"), [
    ("sticky", "stickyhardsphere"), ("charged", "hayter_msa")])
def test_a_protein_gets_its_term_at_low_q(kind, term):
    table, radii = interacting_protein(np.random.default_rng(3), kind)
    found = fit(table)
    assert (found.interactions, found.simplest_fit) == (term, "none")
    assert found.approximate.radii == pytest.approx(radii, rel=0.25)
    assert found.approximate_qmax * found.approximate.rg == pytest.approx(4, rel=0.15)
    assert_allowed(found, radii)


@pytest.mark.slow
def test_without_error_bars():
    table, radii, _ = interacting(np.random.default_rng(0), "hard")
    found = fit(table[:, [0, 1]], dq=f"{100 * table[0, 3] / table[0, 0]}%")
    assert found.interactions == "hardsphere"
    assert found.simplest.radii == pytest.approx(radii, rel=0.05)
    assert found.simplest.reduced_chi2 == pytest.approx(1, abs=0.3)
