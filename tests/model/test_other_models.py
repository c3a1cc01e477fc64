"""We agree with sasmodels' own models wherever those are converged.

They run in double precision on the C compiler, whichever back end we are on.
"""

import numpy as np
import pytest
from sasmodels import core
from sasmodels.mixture import MixtureModel, make_mixture_info
from sasmodels.product import ProductModel, make_product_info

from ..support.plugin import curve, info, load, shape

Q = np.geomspace(1e-3, 0.12, 40)
# Clear of the first zero for every shape here, where relative error has no meaning.
QX, QY = np.random.default_rng(2).uniform(-0.04, 0.04, (2, 200))
COMPACT = shape((20, 35, 28))
TURNED = {**shape((20, 60, 33)), "theta": 25, "phi": -70, "psi": 130}


def peer(name):
    return load("c-double", name)


def test_declaration_is_the_built_in_one():
    """SasView shows the built-in's table for us, and saved fits hold the mode numbers."""
    def declared(info):
        return [(p.name, p.units, p.default, p.limits, p.type)
                for p in info.parameters.call_parameters], info.category

    ours, theirs = info(), core.load_model_info("triaxial_ellipsoid")
    assert ours.filename != theirs.filename
    assert ours.title != theirs.title
    assert declared(ours) == declared(theirs)
    assert ours.radius_effective_modes == [
        *theirs.radius_effective_modes,
        "equivalent excluded volume sphere", "equivalent radius of gyration sphere"]


@pytest.mark.parametrize("q", [(Q,), (QX, QY)], ids=["1d", "2d"])
@pytest.mark.parametrize(("name", "pars", "radii"), [
    ("sphere", {"radius": 30}, (30, 30, 30)),
    ("ellipsoid", {"radius_equatorial": 20, "radius_polar": 55}, (20, 20, 55)),
    ("ellipsoid", {"radius_equatorial": 55, "radius_polar": 20}, (55, 55, 20)),
])
def test_sphere_and_spheroids(model, rtol, q, name, pars, radii):
    slds = {"sld": 2.5, "sld_solvent": 6}
    angles = {"theta": 40, "phi": 15}
    expected = curve(peer(name), *q, **slds, **pars, **(angles if name == "ellipsoid" else {}))
    found = curve(model, *q, **slds, **angles, psi=77, **shape(radii))
    np.testing.assert_allclose(found, expected, rtol=rtol)


@pytest.mark.parametrize(("q", "pars"), [
    ((Q,), COMPACT),
    ((Q,), {**COMPACT, "radius_polar_pd": 0.1, "radius_polar_pd_n": 9,
            "radius_equat_minor_pd": 0.2, "radius_equat_minor_pd_n": 7,
            "radius_equat_minor_pd_type": "schulz"}),
    ((QX, QY), TURNED),
    ((QX, QY), {**TURNED, "theta": -160, "phi": 300, "psi": -15}),
    ((QX, QY), {**TURNED, "theta_pd": 15, "theta_pd_n": 7, "phi_pd": 8, "phi_pd_n": 5,
                "psi_pd": 30, "psi_pd_n": 5}),
    ((QX, QY), {**TURNED, "sld_M0": 2, "sld_mtheta": 30, "sld_mphi": 50, "up_frac_i": 0.3,
                "up_frac_f": 0.8, "up_theta": 70}),
], ids=["1d", "size-dispersity", "2d", "2d-other-angles", "jitter", "magnetism"])
def test_built_in(model, rtol, q, pars):
    expected = curve(peer("triaxial_ellipsoid"), *q, **pars)
    np.testing.assert_allclose(curve(model, *q, **pars), expected, rtol=rtol)


def with_hard_spheres(form, q, **pars):
    """P S, with S in double precision."""
    structure = peer("hardsphere")
    product = ProductModel(make_product_info(form.info, structure.info), form, structure)
    return curve(product, q, volfraction=0.25, **pars)


@pytest.mark.parametrize("beta", [0, 1])
@pytest.mark.parametrize("mode", [1, 2, 3, 4])
def test_structure_factor(model, rtol, beta, mode):
    pars = {**COMPACT, "structure_factor_mode": beta, "radius_effective_mode": mode}
    expected = with_hard_spheres(peer("triaxial_ellipsoid"), Q[15:], **pars)
    np.testing.assert_allclose(with_hard_spheres(model, Q[15:], **pars), expected, rtol=rtol)


def test_sphere_with_hard_spheres_in_mode_1(model, rtol):
    """The built-in gives NaN here."""
    found = with_hard_spheres(model, Q[15:], radius_effective_mode=1, **shape((30, 30, 30)))
    expected = with_hard_spheres(peer("sphere"), Q[15:], radius_effective_mode=1, radius=30,
                                 sld=4, sld_solvent=1)
    assert np.all(np.isfinite(found))
    np.testing.assert_allclose(found, expected, rtol=rtol)


@pytest.mark.parametrize("q", [(Q,), (QX, QY)], ids=["1d", "2d"])
def test_mixture(model, rtol, q):
    def with_spheres(form):
        parts = [form, peer("sphere")]
        mixture = MixtureModel(make_mixture_info([part.info for part in parts]), parts)
        return curve(mixture, *q, B_scale=0.01, **{f"A_{key}": TURNED[key] for key in TURNED})

    np.testing.assert_allclose(with_spheres(model), with_spheres(peer("triaxial_ellipsoid")),
                               rtol=rtol)
