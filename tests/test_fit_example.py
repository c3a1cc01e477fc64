"""docs/examples/fit.py finds the radii, and never fits a file that was misread."""

import re
import sys
from importlib.resources import files

import numpy as np
import pytest

from .support import reference
from .support.plugin import EXAMPLES, ROOT
from .support.tools import run

SAMPLES = files("sasdata") / "example_data"


def fit(folder, *arguments, status=0):
    return run(sys.executable, EXAMPLES / "fit.py", *arguments, cwd=folder, status=status,
               PYTHONPATH=ROOT)


def radii_in(output):
    """Rows of value, uncertainty below, uncertainty above."""
    return np.array(re.findall(r"radius +(\S+) -(\S+) \+(\S+) Ang", output), dtype=float)


def quantity(output, name):
    return [float(word) for word in re.search(rf"{name} +(\S+) \+- (\S+)", output).groups()]


def noisy_table(radii, q, noise=0.02):
    exact = reference.intensity(q, radii)
    exact = exact / exact[0] + 1e-5
    errors = noise * exact
    return np.column_stack([q, np.random.default_rng(3).normal(exact, errors), errors])


def test_conalbumin(tmp_path):
    output = fit(tmp_path)
    assert "385 points, q from 0.0155 to 0.3995 1/Ang, pinhole resolution" in output
    found = radii_in(output)
    assert found[:, 0] == pytest.approx([11.556, 37.941, 58.668], abs=0.02)
    # SasView's covariance matrix gives these.
    assert found[:, 1:].mean(axis=1) == pytest.approx([0.396, 0.684, 0.973], rel=0.06)
    assert "reduced chi2    1.015" in output
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("radii", "first", "last"), [
    ((22, 30, 41), 0.005, 0.4), ((12, 150, 240), 0.002, 0.5), ((14, 25, 700), 0.001, 0.4),
    ((20, 50, 50), 0.005, 0.4)], ids=["compact", "flat", "long", "spheroid"])
def test_recovers_synthetic_radii(tmp_path, radii, first, last):
    np.savetxt(tmp_path / "curve.txt", noisy_table(radii, np.geomspace(first, last, 150)))
    output = fit(tmp_path, "curve.txt")
    found, below, above = radii_in(output).T
    assert np.all((found - 3 * below < radii) & (radii < found + 3 * above)), output
    assert np.all(below + above < 0.1 * found)
    for name, truth in (("Rg", np.sqrt(np.sum(np.square(radii)) / 5)),
                        ("volume", reference.volume(radii))):
        value, error = quantity(output, name)
        assert abs(value - truth) < 3 * error < 0.1 * truth


def test_names_the_rival_minimum(tmp_path):
    """With no low q, only faint fringes tell the length, and several lengths match them."""
    table = noisy_table((20, 45, 70), np.linspace(0.08, 0.3, 80), noise=0.05)
    np.savetxt(tmp_path / "curve.txt", table)
    output = fit(tmp_path, "curve.txt")
    *rival, rise = map(float, re.search(
        r"about as well: radii (\S+), (\S+), (\S+) Ang, chi2 higher by (\S+)\.", output).groups())

    def chi2(radii):
        q, intensity, errors = table.T
        terms = np.column_stack([reference.intensity(q, radii), np.ones_like(q)])
        return np.linalg.lstsq(terms / errors[:, None], intensity / errors)[1][0]

    best = radii_in(output)[:, 0]
    assert rival[2] > 1.1 * best[2]
    assert (chi2(rival) - chi2(best)) / max(1, chi2(best) / 75) == pytest.approx(rise, abs=0.1)


def test_says_when_the_length_is_out_of_reach(tmp_path):
    np.savetxt(tmp_path / "curve.txt", noisy_table((14, 25, 2e4), np.geomspace(0.02, 0.4, 80)))
    output = fit(tmp_path, "curve.txt")
    assert radii_in(output)[2, 2] == np.inf
    assert "do not reach the Guinier range" in output


def test_uses_slit_resolution(tmp_path):
    output = fit(tmp_path, SAMPLES / "1d_data/1umSlitSmearSphere.ABS")
    assert "slit resolution" in output
    assert radii_in(output)[:, 0] == pytest.approx([5000] * 3, rel=0.01)


@pytest.mark.parametrize(("arguments", "cause"), [
    (["absent.txt"], "No such file"), (["empty.txt"], "the file is empty"),
    ([SAMPLES / "2d_data/2P_New.sans"], "2D data"), (["noise.xml"], "no scattering data"),
    ([SAMPLES / "sesans_data/sphere_isis.ses"], "SESANS"),
    ([SAMPLES / "1d_data/APS_DND-CAT.TXT"], "--columns"), (["--qmin", "0.395"], "only 5 usable"),
    (["noise.xml", "--plot", "noise.xml"], "would overwrite the data")])
def test_one_line_names_the_cause(tmp_path, arguments, cause):
    (tmp_path / "empty.txt").touch()
    (tmp_path / "noise.xml").write_bytes(np.random.default_rng(0).bytes(2000))
    (line,) = fit(tmp_path, *arguments, status=1).splitlines()
    assert cause in line
