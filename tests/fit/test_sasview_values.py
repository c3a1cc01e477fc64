"""What the report says to enter in SasView gives the fitted curve there, as it is printed."""

import re
import warnings
from functools import cache

import numpy as np
import pytest
from sasmodels.data import Data1D
from sasmodels.direct_model import DirectModel
from triaxial_fit import fit
from triaxial_fit.fitting.scattering.rivals import RIVALS

from ..support import reference
from ..support.command import unwrapped
from ..support.files import SAMPLES
from ..support.impostors import impostor, model
from ..support.plugin import curve
from ..support.proteins import protein
from ..support.simulated import noisy_curve, population
from ..support.terms import TRUTHS, fitted, named_model

slow = pytest.mark.slow
# Arguments of impostor() for each rival. A polydisperse one has its own test.
RIVAL_CURVES = {"cylinder": (11.7, 1.31, 0), "chain": (25, 1.7), "two sphere sizes": (7, 1.8, 2),
                "core-shell sphere": (9, 0.6, 0.3, 0)}


def section(result, heading):
    return re.search(rf"== {heading} ==\n(.*?)\n\n", unwrapped(result), re.DOTALL)[1]


def values_in(text):
    pairs = re.findall(r"(\w+)=(\S+?)(?=[ ,]|\.$)", text, re.MULTILINE)
    return {name: value if value.isalpha() else float(value) for name, value in pairs}


def answer_as_printed(result):
    """The model that the report names, and its values."""
    return named_model(result), values_in(section(result, "In SasView"))


def chi2_of(result, intensity):
    return np.sum(((intensity - result.curve.intensity) / result.curve.error) ** 2)


def assert_reproduced(result):
    form, values = answer_as_printed(result)
    found = curve(form, result.curve.q, **values)
    np.testing.assert_allclose(found, result.simplest.intensity, rtol=2e-3)
    assert chi2_of(result, found) == pytest.approx(result.simplest.chi2, abs=1)


@pytest.mark.parametrize("term", TRUTHS)
@pytest.mark.parametrize("spread", [0, pytest.param(0.12, marks=slow)])
def test_each_term(term, spread):
    result = fitted(term, spread)
    assert result.interactions == term and bool(result.simplest.spread) == bool(spread)
    assert_reproduced(result)


def test_a_dilute_sample_with_polydispersity():
    result = fit(noisy_curve(np.random.default_rng(1), np.geomspace(0.005, 0.4, 60), (20, 20, 70),
                             0.25, background=1e-3), interactions="none")
    assert "radius_pd_type=schulz" in str(result) and "give --monodisperse" in unwrapped(result)
    assert_reproduced(result)


@pytest.mark.slow
def test_measured_micelles_with_salt():
    result = fit(SAMPLES / "hSDS_D2O_2p0_percent_0p2M_NaCl.xml")
    assert (result.simplest_fit, result.interactions) == ("disperse sphere", "hayter_msa")
    assert_reproduced(result)


def test_approximate_radii():
    result = fit(protein(np.random.default_rng(2))[0], interactions="none")
    form, values = answer_as_printed(result)
    expected = result.approximate.intensity
    q = result.curve.q[:len(expected)]
    np.testing.assert_allclose(curve(form, q, **values), expected, rtol=1e-3)


@cache
def rival_fit(kind, one_size):
    return fit(impostor(np.random.default_rng(0), kind, *RIVAL_CURVES[kind]), unit="1/Ang",
               interactions="none", one_size=one_size)


@pytest.mark.parametrize("kind", RIVALS)
def test_each_rival(kind):
    """The curve, the Rg and the units come from sasmodels, whatever the rival's entry says."""
    result = rival_fit(kind, bool(RIVALS[kind].variance_count))
    rival = result.rivals[kind]
    text = section(result, "In SasView" if result.cylinder else "Alternative model")
    form = model(re.search(r"In SasView(?: it is|, choose) (\S+)\.\sThese values give", text)[1])
    values = values_in(text)
    np.testing.assert_allclose(curve(form, result.curve.q, **values), rival.intensity, rtol=2e-3)

    q = np.array([1e-3, 2e-3])
    first, second = curve(form, q, **values | {"background": 0})
    assert rival.rg == pytest.approx(np.sqrt(3 * np.log(first / second) / np.diff(q**2)[0]), 0.002)
    assert rival.i0 == pytest.approx(first, rel=0.002)
    for parameter in form.info.parameters.kernel_parameters:
        if parameter.units == "Ang":
            assert re.search(rf"\b{parameter.name}=\S+ Ang", text)


def test_lengths_that_vary_together_are_called_starting_values():
    q = np.linspace(0.005, 0.3, 150)
    sizes = np.linspace(0.3, 2, 120)

    def together(values, spread):
        """Schulz's distribution of one factor on both lengths, as sasmodels weights sizes."""
        weights = sizes ** (spread**-2 - 1) * np.exp((1 - sizes) / spread**2) * sizes**3
        curves = [curve(model("core_shell_sphere"), q, **values | {
            name: size * values[name] for name in ("radius", "thickness")}) for size in sizes]
        return weights @ curves / weights.sum()

    exact = together({"radius": 18, "thickness": 12, "sld_core": 1, "sld_shell": 0.3,
                      "sld_solvent": 0, "background": 1e-4}, 0.15)
    result = fit((q, np.random.default_rng(0).normal(exact, 0.01 * exact), 0.01 * exact),
                 interactions="none")
    text = section(result, "Alternative model")
    assert "only starting values" in text and "lengths vary together" in text
    values = values_in(text)
    assert values["radius_pd"] == values["thickness_pd"] == pytest.approx(0.15, abs=0.01)
    assert values["radius_pd_type"] == values["thickness_pd_type"] == "schulz"
    one_size = {name: value for name, value in values.items() if "_pd" not in name}
    np.testing.assert_allclose(together(one_size, values["radius_pd"]),
                               result.rivals["core-shell sphere"].intensity, rtol=2e-3)
    assert curve(model("core_shell_sphere"), q[:1], **values) == pytest.approx(exact[0], rel=0.3)


@pytest.mark.parametrize(("share", "differs"), [(0.1, False), (0.24, False), (0.45, True)])
def test_a_smeared_upturn_agrees_with_sasmodels_or_says_so(share, differs):
    q, (z, weights) = np.linspace(0.008, 0.4, 100), reference.pinhole(30)
    sigma = np.full(len(q), share * q[0])
    nodes = np.maximum(abs(q[:, None] + sigma[:, None] * z), q[0] / 4)
    exact = population(nodes.ravel(), (14, 25, 45)).reshape(nodes.shape) + 0.4 * (q[0] / nodes) ** 3
    exact = exact @ weights + 1e-4
    result = fit((q, exact, 0.01 * exact, sigma), qmin=0, interactions="upturn", one_size=True)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result.parameters()
    assert len(caught) == ("will not give the same upturn" in unwrapped(result)) == differs
    if not differs:
        form, values = answer_as_printed(result)
        theory = DirectModel(Data1D(q, exact, sigma, 0.01 * exact), form)
        theory.resolution = type(theory.resolution)(q, sigma, np.linspace(1e-3, 0.41, 20_000))
        np.testing.assert_allclose(theory(**values), result.simplest.intensity, rtol=0.01)


def test_a_rival_that_does_not_fit_has_no_values():
    result = fit(SAMPLES / "P123_D2O_10_percent.xml", interactions="none")
    text = section(result, "Alternative model")
    assert "does not fit either" in text and not values_in(text)
