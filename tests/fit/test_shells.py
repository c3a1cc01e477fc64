"""--shape core-shell gives the outer radii and the shell of micelles and vesicles."""

import re
import warnings

import numpy as np
import pytest
from triaxial_fit import fit
from triaxial_fit.output.table import row_of

from ..support import hard_cases, reference
from ..support.command import labelled, unwrapped
from ..support.core_shell import core_shell
from ..support.files import SAMPLES
from ..support.impostors import impostor, model
from ..support.plugin import curve
from .test_sasview_values import section, values_in

Q = np.linspace(0.01, 0.45, 120)
MICELLE = {"radius_equat_core": 28, "x_core": 0.5, "thick_shell": 7, "x_polar_shell": 1,
           "sld_core": 7.6, "sld_shell": 13, "sld_solvent": 9.4, "background": 1e-3}


def assert_holds(found, radii):
    low, high = np.transpose(found.allowed_radii)
    assert not found.do_not_quote and np.all((low <= radii) & (radii <= high)), found.allowed_radii


def noisy(exact):
    return hard_cases.with_noise(np.random.default_rng(0), Q, exact, 0.02)


def test_a_micelle_in_every_output():
    found = fit(noisy(curve(model("core_shell_ellipsoid"), Q, **MICELLE)), shape="core-shell",
                unit="1/Ang", interactions="none")
    assert_holds(found, (21, 35, 35))
    record, row = found.to_dict(), row_of(found)
    for name, label, truth in (("thickness", "shell", 7), ("contrast_ratio", "ratio", -0.5)):
        low, high = getattr(found, f"allowed_{name}")
        assert low < truth < high and record[f"allowed_{name}"] == [low, high]
        assert float(row[f"allowed_{name}_low"]) == pytest.approx(low, 1e-4)
        assert float(labelled(found, f"allowed {label}").split()[0]) == pytest.approx(low, 0.1)

    q = np.array([1e-3, 2e-3])
    first, second = curve(model("core_shell_ellipsoid"), q, **MICELLE | {"background": 0})
    assert found.allowed_rg[0] < np.sqrt(3 * np.log(first / second) / 3e-6) < found.allowed_rg[1]
    assert found.figure().axes[0].get_legend_handles_labels()[1][0].startswith("core-shell")
    assert "choose triaxial_core_shell" in unwrapped(found)
    for values in (found.parameters(), values_in(section(found, "In SasView"))):
        np.testing.assert_allclose(curve(core_shell(), Q, **values), found.simplest.intensity, 1e-3)


@pytest.mark.slow
def test_contrasts_that_leave_no_rg():
    exact = curve(model("core_shell_ellipsoid"), Q, **MICELLE | {"sld_shell": 10.25})
    found = fit(noisy(exact), shape="core-shell", unit="1/Ang", interactions="none")
    assert_holds(found, (21, 35, 35))
    assert found.allowed_rg is None and labelled(found, "allowed Rg").startswith("undetermined")


@pytest.mark.slow
def test_vesicles():
    table, radii = hard_cases.with_a_shell(np.random.default_rng(0), "vesicles")
    found = fit(table, shape="core-shell", unit="1/Ang")
    assert_holds(found, radii)
    assert found.interactions == "none seen"
    assert "only starting values" in section(found, "In SasView")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found.parameters()
    assert re.search("vary together", str(caught[0].message))


@pytest.mark.slow
def test_charged_micelles_with_a_resolution():
    z, weights = reference.pinhole(20)
    exact = curve(model("core_shell_ellipsoid@hayter_msa"), np.outer(Q, 1 + 0.04 * z).ravel(),
                  **MICELLE, volfraction=0.05, charge=30, concentration_salt=0.01,
                  structure_factor_mode=1, scale=20).reshape(len(Q), -1) @ weights
    found = fit(noisy(exact), shape="core-shell", unit="1/Ang", dq="4%", one_size=True)
    assert found.term_repels
    assert_holds(found, (21, 35, 35))


@pytest.mark.slow
def test_a_measured_microemulsion_is_not_taken_for_dilute():
    """A dilute shell three times as large in volume can imitate its repulsion."""
    shells, drops = (fit(SAMPLES / f"AOT_Microemulsion-{part}_Contrast.xml", shape=shape)
                     for part, shape in (("Shell", "core-shell"), ("Drop", "disperse sphere")))
    assert shells.term_repels
    assert_holds(shells, drops.simplest.weighted_radii)


@pytest.mark.slow
def test_where_it_misses_nothing_is_to_be_quoted():
    table = impostor(np.random.default_rng(0), "two sphere sizes", 12, 2.5, 2)
    found = fit(table, shape="core-shell", unit="1/Ang", one_size=True, interactions="none")
    assert found.do_not_quote and "values to quote" not in unwrapped(found)
