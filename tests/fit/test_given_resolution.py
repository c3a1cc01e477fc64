"""--dq and --slit-length replace a file's resolution, and recover the radii."""

import numpy as np
import pytest
from triaxial_fit import BadData, fit

from ..support import reference
from ..support.command import command, fit_table, labelled, unwrapped
from ..support.files import rows, text
from ..support.simulated import population

RADII = (30, 45, 70)
Q = np.linspace(0.01, 0.25, 80)
QUICK = {"one_size": True, "interactions": "none"}


def table_at(nodes, weights):
    exact = population(abs(nodes).ravel(), RADII).reshape(nodes.shape) @ weights / weights.sum()
    return np.column_stack([Q, np.random.default_rng(0).normal(exact, 0.01 * exact), 0.01 * exact])


def pinhole(sigma):
    z, weights = reference.pinhole(40)
    return table_at(Q[:, None] + np.outer(sigma + 0 * Q, z), weights)


def slit(length):
    u, weights = reference.gauss(200)
    return table_at(np.hypot(Q[:, None], length * u), weights)


@pytest.mark.parametrize(("smeared", "options"), [
    (lambda: pinhole(0.15 * Q), {"dq": "15%"}), (lambda: pinhole(0.012), {"dq": 0.012}),
    (lambda: slit(0.1), {"slit_length": 0.1})], ids=["share", "sigma", "slit"])
def test_it_recovers_the_radii(smeared, options):
    found = fit(smeared(), **options, **QUICK)
    assert found.simplest.radii == pytest.approx(RADII, rel=0.03)
    assert "The file states none." in unwrapped(found)
    assert fit(smeared(), **QUICK).triaxial.chi2 > found.triaxial.chi2 + 25


def test_it_is_in_inverse_angstroms_and_replaces_a_wrong_one(tmp_path):
    table = np.column_stack([pinhole(0.012) * [10, 1, 1], 0.001 + 0 * Q])
    output = fit_table(tmp_path, table, "--dq", "0.012", "--unit", "nm", "--one-size")
    assert "sigma of 0.012 1/Ang. It replaces the file's own." in output
    assert float(labelled(output, "longest radius").split()[0]) == pytest.approx(70, rel=0.03)


def test_it_mends_a_file_that_is_refused_for_its_resolution(tmp_path):
    (path := tmp_path / "a.dat").write_text(text("SMR_Qvec SMR_Int SMR_Error", rows(slit(0.1))))
    with pytest.raises(BadData, match="--slit-length"):
        fit(path)
    assert fit(path, slit_length=0.1, **QUICK).simplest.radii == pytest.approx(RADII, rel=0.03)


def test_a_dq_of_zero_is_no_smearing():
    assert fit((*pinhole(0).T, 9 + 0 * Q), dq=0, **QUICK).curve.resolution == "perfect"


@pytest.mark.parametrize("options", [{"dq": "five"}, {"dq": "-5%"}, {"dq": "500%"}, {"dq": np.nan},
                                     {"dq": ""}, {"slit_length": -0.1}, {"slit_length": np.inf}])
def test_bad_values(options):
    with pytest.raises(ValueError, match="must be"):
        fit(pinhole(0), **options)


def test_a_forgotten_per_cent_sign(tmp_path):
    assert "as in --dq 5%" in command(tmp_path, "--dq", "5", status=1)
