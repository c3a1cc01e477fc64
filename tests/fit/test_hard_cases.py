"""Samples at the edge of the fit's models get values that hold the truth, or none to quote."""

import re
import warnings

import numpy as np
import pytest
from bumps.names import FitProblem
from sasmodels.bumps_model import Experiment, Model
from sasmodels.data import Data1D
from triaxial_fit import fit
from triaxial_fit.output.table import row_of

from ..support import hard_cases
from ..support.command import labelled, unwrapped
from ..support.files import SAMPLES
from ..support.proteins import protein
from ..support.simulated import noisy_curve, size_shape
from .test_allowed import assert_allowed
from .test_sasview_values import section

slow = pytest.mark.slow


def random():
    return np.random.default_rng(0)


@pytest.mark.parametrize("kind", ["thin discs", pytest.param("thin rods", marks=slow)])
def test_a_curve_that_ends_before_the_thickness_shows(kind):
    table, radii = hard_cases.thin_body(random(), kind)
    assert_allowed(fit(table, unit="1/Ang"), radii)


@slow
def test_a_true_mixture_of_hard_spheres():
    table, sample = hard_cases.crowded_spheres(random())
    found = fit(table, unit="1/Ang")
    assert "disperse sphere" in (found.simplest_fit, *found.also_possible) and found.term_repels
    assert_allowed(found, sample.weighted_radii)


@slow
def test_a_measured_microemulsion_is_spheres():
    found = fit(SAMPLES / "AOT_Microemulsion-Drop_Contrast.xml")
    assert "disperse sphere" in (found.simplest_fit, *found.also_possible)


@pytest.mark.parametrize("kind", ["lognormal", "weibull", *(
    pytest.param(kind, marks=slow) for kind in ("gaussian", "schulz", "cut gaussian"))])
def test_spheres_get_their_mean_and_spread(kind):
    table, sample = hard_cases.dilute_spheres(random(), kind)
    found = fit(table, unit="1/Ang", interactions="none")
    assert found.simplest_fit == "disperse sphere"
    record, row = found.to_dict(), row_of(found)
    for name, label, scale, truth in (("mean_radius", "mean", 1, sample.mean),
                                      ("spread", "spread", 100, sample.spread)):
        low, high = getattr(found, f"allowed_{name}")
        assert low < truth < high and record[f"allowed_{name}"] == [low, high]
        assert float(row[f"allowed_{name}_high"]) == pytest.approx(high, 1e-4)
        ends = re.findall(r"[\d.]+", labelled(found, f"allowed {label}"))
        assert float(ends[0]) <= scale * low < scale * high <= float(ends[1]) < 1.1 * scale * high
    is_skewed = found.simplest.distribution == "generalised gamma"
    assert ("sasmodels has no generalised gamma" in section(found, "In SasView")) == is_skewed


def test_the_values_for_a_wide_distribution_work_in_bumps():
    table = hard_cases.spheres("lognormal", 30, 0.4, 600).table(random(), 0.01, 8)
    found = fit(table, unit="1/Ang", interactions="none", shape="disperse sphere")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they may be starting values
        model = Model(size_shape(), **found.parameters())
    model.radius.range(1, 100)
    data = Data1D(table[:, 0], table[:, 1], dy=table[:, 2])
    assert np.isfinite(FitProblem(Experiment(data, model)).nllf())


@pytest.mark.parametrize("kind", ["vesicles", *(
    pytest.param(kind, marks=slow) for kind in hard_cases.SHELLS[:2])])
def test_a_shell_gets_nothing_to_quote_and_the_way_out(kind):
    found = fit(hard_cases.with_a_shell(random(), kind)[0], unit="1/Ang")
    assert found.answer is None or found.do_not_quote
    assert "values to quote" not in unwrapped(found) and "--shape core-shell" in unwrapped(found)
    if kind == "vesicles":
        assert "hollow" in found.do_not_quote and found.guinier.has_rg


@slow
def test_spheres_with_a_corona_are_not_called_elongated():
    table, radii = hard_cases.hairy_spheres(random())
    found = fit(table, unit="1/Ang")
    assert not found.do_not_quote
    assert_allowed(found, radii)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_protein_of_one_size(seed):
    table, radii = protein(np.random.default_rng(seed))
    found = fit(table, one_size=True)
    assert found.third_radius != "needed"
    assert_allowed(found, radii)


@pytest.mark.parametrize("seed", [(1, 16), (6, 14)])
def test_a_protein_of_one_size_that_a_triaxial_ellipsoid_follows(seed):
    drawn = np.random.default_rng(seed)
    table, radii = protein(drawn, background=drawn.choice([0, 0.002, 0.05]))
    found = fit(table, one_size=True)
    assert (found.simplest_fit, found.third_radius) == ("triaxial", "undecided")
    assert "uneven surface" in found.reason and "every uniform body" in unwrapped(found)
    assert_allowed(found, radii)


def test_a_protein_that_a_disperse_spheroid_follows():
    """That fit stands in for its inner structure, so its own radii are not the ones to quote."""
    table, radii = protein(np.random.default_rng(1))
    found = fit(table)
    assert found.simplest_fit == "disperse oblate" and found.interactions == "none seen"
    assert not found.do_not_quote and "give --monodisperse" in unwrapped(found)
    assert_allowed(found, radii)
    assert found.allowed_rg[0] < found.guinier.rg < found.allowed_rg[1]


def with_a_spike(table):
    table[40, 1] *= 30
    return table


@pytest.mark.parametrize("fault", [with_a_spike, lambda table: np.repeat(table, 2, axis=0)],
                         ids=["a spike", "rows twice"])
def test_errors_from_the_scatter_survive(fault):
    table = noisy_curve(random(), np.linspace(0.004, 0.2, 150), (30, 60, 120))[:, :2]
    clean, found = (fit(each, interactions="none", one_size=True)
                    for each in (table, fault(table.copy())))
    assert found.simplest_fit == "triaxial"
    np.testing.assert_allclose(found.allowed_radii, clean.allowed_radii, rtol=0.01)
