"""Spheres, rods and discs get their size, however their sizes vary."""

import re
from functools import cache

import numpy as np
import pytest
from triaxial_fit import fit
from triaxial_fit.curves import Curve
from triaxial_fit.fitting.scattering.distributions import GAUSSIAN, LOGNORMAL, SCHULZ
from triaxial_fit.fitting.scattering.rivals import RIVALS
from triaxial_fit.fitting.scattering.shapes import (
    EQUATORIAL,
    POLAR,
    SEPARATELY,
    TOGETHER,
    Candidate,
)
from triaxial_fit.fitting.scattering.terms import HARD
from triaxial_fit.fitting.search.fitter import Fitter
from triaxial_fit.output.parameters import sasmodels_parameters
from triaxial_fit.output.sampling import Sampling
from triaxial_fit.output.table import row_of

from ..support.command import labelled
from ..support.impostors import impostor, model
from ..support.interacting import with_structure
from ..support.ordinary import Ordinary
from ..support.plugin import curve
from ..support.simulated import size_shape
from .test_allowed import assert_allowed
from .test_sasview_values import assert_reproduced, section, values_in

slow = pytest.mark.slow
Q = np.geomspace(0.002, 0.3, 40)
FITTER = Fitter(Curve(Q, 1 / (1 + Q), 0.01 + 0 * Q, 0 * Q, 0 * Q, 0 * Q))
DISTRIBUTIONS = pytest.mark.parametrize("distribution", [SCHULZ, GAUSSIAN, LOGNORMAL],
                                        ids=lambda each: each.name)
SPHERES = Ordinary("sphere", {"radius": (60, 0.2)}, "gaussian", tails=3, points=35)
LONG = Ordinary("ellipsoid", {"radius_equatorial": (40, 0), "radius_polar": (130, 0.35)}, "schulz")
FLAT = Ordinary("ellipsoid", {"radius_polar": (30, 0), "radius_equatorial": (110, 0.25)}, "schulz")
RODS = Ordinary("cylinder", {"radius": (30, 0.08), "length": (300, 0.25)}, "schulz", points=31)
DISCS = Ordinary("cylinder", {"radius": (150, 0.15), "length": (70, 0.08)}, "lognormal", points=31)


def table_of(sample):
    return sample.table(np.random.default_rng(3), points=100)


def converged(kind, x):
    """With an I(0) of 1, and no background."""
    level, _ = FITTER.theory.level_for(kind.particle(x), accuracy=1e-4)
    return level, FITTER.theory(kind.particle(x), level)


def in_sasmodels(sample):
    exact = curve(model(sample.model), np.append(0, Q), **sample.parameters())
    return exact[1:] / exact[0]


@DISTRIBUTIONS
@pytest.mark.parametrize(("shape", "varies", "name", "lengths"), [
    ("sphere", TOGETHER, "sphere", {"radius": (50, 0.3)}),
    ("prolate", (POLAR,), *LONG[:2]), ("oblate", (EQUATORIAL,), *FLAT[:2]),
    ("prolate", SEPARATELY, "ellipsoid",
     {"radius_polar": (130, 0.25), "radius_equatorial": (40, 0.1)}),
    ("oblate", SEPARATELY, "ellipsoid",
     {"radius_polar": (25, 0.08), "radius_equatorial": (80, 0.2)}),
    ("prolate", (EQUATORIAL,), "ellipsoid",
     {"radius_equatorial": (30, 0.2), "radius_polar": (100, 0)})])
def test_each_form_is_that_of_sasmodels(shape, varies, name, lengths, distribution):
    grid = {"tails": 12, "points": 80} if varies == SEPARATELY else {"tails": 20, "points": 600}
    sample = Ordinary(name, lengths, distribution.name, **grid)
    kind = Candidate(shape, varies, distribution)
    means = np.sort([sample.mean(length) for length in lengths])
    x = np.append(np.log(means), [spread**2 for _, spread in lengths.values() if spread])
    if varies == TOGETHER:
        x[0] = np.log(sample.radii[0])
    level, found = converged(kind, x)
    np.testing.assert_allclose(found, in_sasmodels(sample), rtol=2e-3)
    assert FITTER.at(kind, x, level).weighted_radii == pytest.approx(sample.radii, rel=1e-3)

    # The values for SasView, alone and with a structure factor.
    crowded = kind.with_term(HARD.holding(0.02))
    for each, form in ((kind, size_shape()), (crowded, with_structure("hardsphere"))):
        fitted = FITTER.at(each, x, level)
        values = sasmodels_parameters(fitted, Q[0], Sampling(0.12 * len(varies)))
        values["background"] = 0
        np.testing.assert_allclose(curve(form, Q, **values), fitted.intensity - fitted.background,
                                   rtol=3e-3)


@pytest.mark.parametrize("spreads", [(0.1, 0.3), (0.25, 1e-4), (1e-4, 0.2)])
def test_a_cylinders_two_lengths_vary_as_in_sasmodels(spreads):
    sample = Ordinary("cylinder", {"radius": (25, spreads[0]), "length": (120, spreads[1])},
                      "schulz", tails=10, points=50)
    width, _, length = sample.radii
    x = np.array([np.log(np.linalg.norm(sample.radii) / 5**0.5), np.log(length / width * 3**0.5),
                  *np.square(spreads)])
    np.testing.assert_allclose(converged(RIVALS["cylinder"], x)[1], in_sasmodels(sample), rtol=2e-3)


@pytest.mark.parametrize(("sample", "shape", "varies"), [
    (SPHERES, "sphere", "all radii"), pytest.param(LONG, "prolate", "polar radius", marks=slow),
    pytest.param(FLAT, "oblate", "equatorial radii", marks=slow)])
def test_spheres_and_spheroids(sample, shape, varies):
    found = fit(table_of(sample))
    best, row, record = found.simplest, row_of(found), found.to_dict()["simplest"]
    assert (best.name, found.third_radius) == (f"disperse {shape}", "not needed")
    assert found.interactions == "none seen" and found.cylinder is None
    assert_allowed(found, sample.radii)
    assert best.varies == row["varies"] == record["varies"] == varies
    assert best.distribution == row["distribution"] == record["distribution"] == sample.distribution
    assert best.weighted_radii == pytest.approx(sample.radii, rel=0.03)
    longest = max(map(sample.mean, sample.lengths))
    assert -3 * best.radii_minus[2] < longest - best.radii[2] < 3 * best.radii_plus[2]
    assert_reproduced(found)
    np.testing.assert_allclose(curve(size_shape(), found.curve.q, **found.parameters(best.name)),
                               best.intensity, rtol=2e-3)


@slow
def test_a_short_curve_of_rods_allows_their_radii():
    found = fit(impostor(np.random.default_rng(0), "cylinder", 3.25, 3.7, 0))
    assert_allowed(found, 30 * np.sqrt([5 / 4, 5 / 4, 3.7**2 * 5 / 12]))


@cache
def rods(**options):
    return fit(table_of(RODS), **options)


@pytest.mark.parametrize("sample", [RODS, pytest.param(DISCS, marks=slow)], ids=["rods", "discs"])
def test_cylinders(sample):
    found = rods() if sample is RODS else fit(table_of(sample))
    assert (found.simplest_fit, found.interactions, found.do_not_quote) == ("none", "none seen", "")
    assert found.approximate.radii == pytest.approx(sample.radii, rel=0.04)
    printed = re.fullmatch(r"radius (\S+) \+- \S+ Ang, length (\S+) \+- \S+ Ang",
                           labelled(found, "cylinder")).groups()
    for name, text in zip(("radius", "length"), printed):
        for value in (getattr(found.cylinder, name).value, text, row_of(found)[f"cylinder_{name}"],
                      found.to_dict()["cylinder"][name]["value"]):
            assert float(value) == pytest.approx(sample.mean(name), rel=0.04)
    assert_allowed(found, sample.radii)
    assert found.to_dict()["sasview_model"] == "cylinder"
    values = values_in(section(found, "In SasView"))
    np.testing.assert_allclose(curve(model("cylinder"), found.curve.q[::5], **values),
                               found.approximate.intensity[::5], rtol=2e-3)


def test_a_script_gets_the_cylinder():
    found = rods()
    np.testing.assert_allclose(curve(model("cylinder"), found.curve.q[:15], **found.parameters()),
                               found.approximate.intensity[:15], rtol=2e-3)
    assert [text.get_text() for text in found.figure().axes[-1].texts] == ["cylinder"]


@slow
def test_a_cylinder_whose_length_is_out_of_reach_is_not_quoted():
    found = rods(qmin=0.02, interactions="none")
    assert found.cylinder.radius.value == pytest.approx(30, rel=0.02) and found.do_not_quote


@slow
def test_a_named_shape_gets_its_best_form():
    """The errors are too small, so the data allow no candidate."""
    found = fit(table_of(LONG) * [1, 1, 0.5], shape="disperse prolate", interactions="none")
    assert (found.verdict.possible, found.simplest.varies) == ((), "polar radius")
    assert found.simplest.weighted_radii == pytest.approx(LONG.radii, rel=0.03)


def test_one_size_leaves_out_every_form():
    found = fit(table_of(LONG), one_size=True, interactions="none")
    assert {each.varies for each in (*found.candidates.values(), *found.rivals.values())} == {""}


@slow
def test_the_forms_hold_with_a_weak_known_interaction():
    q = table_of(SPHERES)[:, 0]
    exact = curve(model("sphere@hardsphere"), q, **SPHERES.parameters(), volfraction=0.01,
                  structure_factor_mode=1, background=1e-3)
    found = fit((q, np.random.default_rng(0).normal(exact, 0.015 * exact), 0.015 * exact),
                volume_fraction=0.01)
    assert (found.simplest_fit, found.interactions) == ("disperse sphere", "hardsphere")
    assert found.simplest.radii == pytest.approx(60, rel=0.01)
