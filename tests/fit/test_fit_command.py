"""The command finds the radii, and says no more than the data allow."""

import json
import re
from importlib.resources import files

import numpy as np
import pytest
from triaxial_fit import fit as fit_function

from ..support import reference
from ..support.command import command, fit_table, report_of, unwrapped
from ..support.proteins import protein
from ..support.simulated import noisy_curve, population

SAMPLES = files("sasdata") / "example_data"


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


def verdict_in(output):
    before_the_radii = output.split("shortest radius")[0]
    simplest, others = re.search("\nsimplest fit    (.+)\nalso possible   (.+)\n",
                                 before_the_radii).groups()
    return simplest, others.split(", ")


def simulated(radii, first=0.004, last=0.35, points=120, **options):
    q = np.geomspace(first, last, points)
    return noisy_curve(np.random.default_rng(5), q, radii, **options)


def test_conalbumin(tmp_path):
    output = unwrapped(command(tmp_path, "--json", "fit.json"))
    assert re.match(r"file .*/conalbumin.txt\noptions +--qmin 0.015\n.*\n.*demo.* cut", output)
    assert "\ninteractions    none seen\n" in output
    assert "Warning: The residuals are not random" in output and "give --monodisperse" in output
    assert "385 points, q from 0.0155 to 0.3995 1/Ang, pinhole resolution" in output
    found, saved = radii_in(output), json.loads((tmp_path / "fit.json").read_text())["triaxial"]
    assert saved["radii"] == pytest.approx([11.556, 37.941, 58.668], abs=0.02)
    assert found[:, 0] == pytest.approx(saved["radii"], abs=0.05)  # as they are rounded
    # SasView's covariance matrix gives these, with no allowance for the residuals.
    assert found[:, 1:].mean(axis=1) / saved["error_factor"] == pytest.approx(
        [0.396, 0.684, 0.973], rel=0.06)
    assert f"take the errors as {saved['error_factor']:.1f} times as large" in output
    assert verdict_in(output) == ("disperse oblate", ["triaxial", "disperse triaxial"])
    assert "\nthird radius    not needed\nother particles cylinder, chain, core-shell" in output
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
    # Programs read these lines.
    assert re.search(r"""^shortest radius \S+ -\S+ \+\S+ Ang
middle radius   \S+ -\S+ \+\S+ Ang
longest radius  \S+ -\S+ \+\S+ Ang
Rg              \S+ \+- \S+ Ang
volume          \S+ \+- \S+ Ang\^3
reduced chi2    1\.01\d$""", output, re.MULTILINE)

    one_size = report_of(tmp_path, "--one-size", "--json", "one.json")
    assert verdict_in(one_size) == ("triaxial", ["none"])
    assert re.findall(r"^([a-z ]+?) +[\d.]+ +[\d.]+ +[\d.]+ ", one_size, re.MULTILINE) == [
        "sphere", "oblate", "prolate", "triaxial"]
    assert "\nthird radius    undecided\nother particles chain\n" in one_size
    assert "polymer_excl_volume" in one_size
    again = json.loads((tmp_path / "one.json").read_text())["triaxial"]
    assert again["radii"] == pytest.approx(saved["radii"])
    assert radii_in(one_size)[:, 0] == pytest.approx(again["radii"], abs=0.05)


def test_disperse_spheres_are_not_taken_for_an_ellipsoid(tmp_path):
    output = report_of(tmp_path, SAMPLES / "1d_data/PolySpheres.txt")
    assert verdict_in(output) == (
        "disperse sphere", ["disperse oblate", "disperse prolate", "disperse triaxial"])
    row = re.search(r"^disperse sphere +(\S+) .* (\S+) %", output, re.MULTILINE).groups()
    assert list(map(float, row)) == pytest.approx([60, 20], rel=2e-3)
    assert re.search("RULED OUT.*\nshortest radius", output)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "radii", "spread"), [
    ("sphere", (50, 50, 50), 0), ("oblate", (20, 60, 60), 0), ("prolate", (20, 20, 70), 0),
    ("triaxial", (20, 40, 80), 0), ("disperse prolate", (25, 25, 200), 0.12),
    ("disperse triaxial", (25, 60, 150), 0.15)])
def test_verdict(kind, radii, spread):
    result = fit_function(simulated(radii, 0.002, spread=spread))
    output = unwrapped(result)
    assert verdict_in(output)[0] == kind
    assert ("RULED OUT" in output) == bool(spread)
    assert ("The data show a triaxial shape" in output) == ("triaxial" in kind)
    assert f"\nthird radius    {'not ' * ('triaxial' not in kind)}needed\n" in output
    assert ("uniform ellipsoids, and dilute" in output) == ("triaxial" in kind)
    found, below, above = np.array(re.findall(
        r"(\S+) -(\S+) \+([^ ,]+)", re.search("\nradii .*\n.*", output)[0]), dtype=float).T
    truth = [*radii, 100 * spread][:3 + bool(spread)]
    assert np.all((found - 3 * below < truth) & (truth < found + 3 * above))
    assert np.all(below + above < 0.1 * found)
    assert not result.verdict.misses_errors and not result.cautions.guinier_disagrees


def test_what_goes_in_a_paper(tmp_path):
    radii, table = (20, 30, 45), simulated((20, 30, 45), background=0.002, noise=0.01)
    output = fit_table(tmp_path, table * [1, 7, 7, 1], "--plot", "mine.pdf")
    for name, truth in ((r"I\(0\)", 7), ("background", 0.014)):
        value, error = quantity(output, name)
        assert abs(value - truth) < 3 * error < 0.02 * truth
    rg, first, last = map(float, re.findall(r"Guinier Rg +(\S+).* from (\S+) to (\S+)", output)[0])
    assert rg == pytest.approx(np.linalg.norm(radii) / np.sqrt(5), rel=0.03)
    assert first == 0.004 and 1.2 < last * rg < 1.35

    q, intensity, _, *fitted = np.loadtxt(tmp_path / "mine-curve.txt").T
    np.testing.assert_allclose([q, intensity], table.T[:2] * [[1], [7]], rtol=1e-7)
    exact = reference.intensity(q, radii) / reference.intensity(0, radii) + 0.002
    np.testing.assert_allclose(fitted[-1], 7 * exact, rtol=0.01)


def test_when_no_ellipsoid_fits_no_shape_is_named(tmp_path):
    q = np.geomspace(0.004, 0.3, 100)
    shell = (reference.sphere_amplitude(60 * q) - 0.5 * reference.sphere_amplitude(48 * q)) ** 2
    output = fit_table(tmp_path, np.column_stack([q, shell + 1e-4, 0.01 * (shell + 1e-4)]))
    assert verdict_in(output) == ("none", ["none"])
    assert "No ellipsoid will do" in output and "In SasView it is core_shell_sphere" in output
    for label in ("I(0)", "background"):
        assert "RULED OUT" in output.split(f"\n{label}")[1].splitlines()[0]


@pytest.mark.slow
def test_without_error_bars_the_scatter_gives_the_ranges(tmp_path):
    table = simulated((15, 30, 60), noise=0.03)
    known, output = radii_in(fit_table(tmp_path, table)), fit_table(tmp_path, table[:, :2])
    assert float(re.search(r"scatter.*: (\S+) %", output)[1]) == pytest.approx(3, rel=0.2)
    assert np.all(abs(radii_in(output)[:, 0] - known[:, 0]) < known[:, 1])
    assert radii_in(output)[:, 1:] == pytest.approx(known[:, 1:], rel=0.25)


def test_a_protein_gets_rough_radii(tmp_path):
    table, radii = protein(np.random.default_rng(2))
    output = fit_table(tmp_path, table[:, :3])
    assert verdict_in(output)[0] == "none"
    assert "none seen\nThe curve gives an Rg and approximate radii" in output
    low, high = map(float, re.search(r"\nallowed Rg +(\S+) to (\S+) Ang", output).groups())
    assert low < np.linalg.norm(radii) / np.sqrt(5) < high < 1.2 * low
    *found, last = map(float, re.search(
        r"^approximate     (\S+), (\S+), (\S+) Ang, from q up to (\S+) 1/Ang$", output,
        re.MULTILINE).groups())
    assert found == pytest.approx(radii, rel=0.25)
    assert last * np.linalg.norm(radii) / np.sqrt(5) == pytest.approx(4, rel=0.04)
    assert quantity(output, r"Guinier I\(0\)")[0] == pytest.approx(1, rel=0.03)
    q, intensity, _, _, rough = np.loadtxt(tmp_path / "fit-curve.txt").T
    assert list(np.isfinite(rough)) == list(q < 1.003 * last)
    np.testing.assert_allclose(rough[:20], intensity[:20], rtol=0.03)


@pytest.mark.slow
def test_the_second_set_of_a_file(tmp_path):
    output = report_of(tmp_path, SAMPLES / "1d_data/latex_smeared.xml", "--set", "2")
    assert verdict_in(output)[0] == "sphere" and re.search("set 1: latex.*\n.*set 2.*taken", output)
    assert float(re.search(r"\nradii +(\S+)", output)[1]) == pytest.approx(2316, abs=2)
    assert re.search(r"\nI\(0\) .* in 1/cm\n", output)


def test_a_doubtful_unit_is_said_beside_the_radii(tmp_path):
    output = fit_table(tmp_path, simulated((50,) * 3, last=0.11)[:, :3] * [10, 1, 1], "--one-size")
    assert re.search(r"\nallowed radii +4\.(.*\n){3}.*in doubt.*ten times larger.*--unit", output)


def test_unit_and_columns_options(tmp_path):
    table = simulated((15, 30, 60), last=0.11)[:, [2, 0, 1]] * [1, 10, 1]
    output = fit_table(tmp_path, table, "--unit", "nm", "--columns", "2,3,1", "--qmin", "0.01")
    assert "1/nm: stated by --unit" in output and "q from 0.01" in output
    assert radii_in(output)[2, 0] == pytest.approx(60, rel=0.1)


@pytest.mark.parametrize(("change", "cause"), [
    (lambda intensity: 2 - intensity, "scale comes out negative"),
    (lambda intensity: -intensity, "scale would be negative"),
    (lambda intensity: 1 + 1e-3 * intensity, "flat background")])
def test_no_radii_without_a_fit(tmp_path, change, cause):
    table = simulated((15, 30, 60))
    table[:, 1], table[:, 2] = change(table[:, 1]), 0.01
    np.savetxt(tmp_path / "curve.txt", table)
    (line,) = command(tmp_path, "curve.txt", status=1).splitlines()
    assert cause in line


@pytest.mark.parametrize(("radii", "first", "last"), [
    ((22, 30, 41), 0.005, 0.4), ((12, 150, 240), 0.002, 0.5), ((14, 25, 700), 0.001, 0.4),
    ((20, 50, 50), 0.005, 0.4)], ids=["compact", "flat", "long", "spheroid"])
def test_recovers_synthetic_radii(tmp_path, radii, first, last):
    np.savetxt(tmp_path / "curve.txt", noisy_table(radii, np.geomspace(first, last, 150)))
    output = report_of(tmp_path, "curve.txt")
    found, below, above = radii_in(output).T
    assert np.all((found - 3 * below < radii) & (radii < found + 3 * above)), output
    assert np.all(below + above < 0.1 * found)
    for name, truth in (("Rg", np.sqrt(np.sum(np.square(radii)) / 5)),
                        ("volume", reference.volume(radii))):
        value, error = quantity(output, name)
        assert abs(value - truth) < 3 * error < 0.1 * truth


@pytest.mark.slow
def test_names_the_rival_minimum(tmp_path):
    """With no low q, only faint fringes tell the length, and several lengths match them."""
    table = noisy_table((20, 45, 70), np.linspace(0.08, 0.3, 80), noise=0.05)
    np.savetxt(tmp_path / "curve.txt", table)
    output = report_of(tmp_path, "curve.txt")
    *rival, rise = map(float, re.search(
        r"about as well: radii (\S+), (\S+), (\S+) Ang, chi2 higher by (\S+)\.", output).groups())

    def chi2(radii):
        q, intensity, errors = table.T
        terms = np.column_stack([reference.intensity(q, radii), np.ones_like(q)])
        return np.linalg.lstsq(terms / errors[:, None], intensity / errors)[1][0]

    best = radii_in(output)[:, 0]
    assert rival[2] > 1.1 * best[2]
    assert chi2(rival) - chi2(best) == pytest.approx(rise, abs=0.1)

    # With errors that are too small, a step is no longer a rise of 1.
    again = fit_function(table * [1, 1, 0.1], one_size=True, interactions="none")
    printed = float(re.search(r"chi2 higher by (\S+)\.", str(again))[1])
    difference = 100 * (chi2(again.other_minima[0].radii) - chi2(again.triaxial.radii))
    assert printed == pytest.approx(difference, abs=0.1) and printed > 100


@pytest.mark.slow
def test_says_when_the_length_is_out_of_reach(tmp_path):
    np.savetxt(tmp_path / "curve.txt", noisy_table((14, 25, 2e4), np.geomspace(0.02, 0.4, 80)))
    output = report_of(tmp_path, "curve.txt")
    assert radii_in(output)[2, 2] == np.inf
    assert "do not reach the Guinier range" in output


def test_sharp_fringes_on_few_points_stay_a_sphere(tmp_path):
    table = simulated((200,) * 3, 0.003, 0.3, 50, noise=1e-9, background=0, dq=0.05)
    table[:, 2] = 0.05 * table[:, 1]
    output = fit_table(tmp_path, table)
    assert radii_in(output)[:, 0] == pytest.approx([200] * 3, rel=0.003)
    assert verdict_in(output)[0] == "sphere"


def test_slit_rows_and_pinhole_rows(tmp_path):
    radii, (u, weights) = (300, 500, 900), reference.gauss(300)
    q = np.geomspace(4e-4, 0.003, 30)
    slit = population(np.hypot(q[:, None], 0.117 * u**2).ravel(), radii).reshape(30, -1)
    slit = slit @ (2 * u * weights)
    output = fit_table(tmp_path, [*np.column_stack([q, slit, 0.01 * slit, 0 * q - 0.117]),
                                  *simulated(radii, 0.004, 0.03, 40, background=0, dq=0.08)])
    assert "slit and pinhole resolution" in output
    assert radii_in(output)[:, 0] == pytest.approx(radii, rel=0.02)


def test_slit_with_a_width_alone(tmp_path):
    q, (t, weights) = np.linspace(0.02, 0.3, 60), reference.gauss(12)
    exact = population((q[:, None] + 0.015 * (2 * t - 1)).ravel(), (15, 30, 60))
    exact = exact.reshape(60, -1) @ weights
    np.savetxt(tmp_path / "a.txt", np.column_stack([q, exact, 0.01 * exact, 0.015 + 0 * q]),
               header="q I dI dQw")
    assert radii_in(report_of(tmp_path, "a.txt"))[:, 0] == pytest.approx([15, 30, 60], rel=1e-3)


@pytest.mark.parametrize(("arguments", "cause"), [
    (["absent.txt"], "No such file"), (["empty.txt"], "the file is empty"),
    ([SAMPLES / "2d_data/2P_New.sans"], "2D data"), (["noise.xml"], "binary format"),
    ([SAMPLES / "sesans_data/sphere_isis.ses"], "SESANS"),
    ([SAMPLES / "1d_data/APS_DND-CAT.TXT"], "--columns"), (["--qmin", "0.395"], "only 5 usable"),
    (["noise.xml", "--plot", "noise.xml"], "would overwrite the data"),
    (["noise.xml", "--table", "noise.xml"], "would overwrite the data"),
    (["empty.txt", "--table", "noise.xml"], "did not write"),
    (["--table", "absent/results.csv"], "No such file")])
def test_one_line_names_the_cause(tmp_path, arguments, cause):
    (tmp_path / "empty.txt").touch()
    (tmp_path / "noise.xml").write_bytes(np.random.default_rng(0).bytes(2000))
    (line,) = command(tmp_path, *arguments, status=1).splitlines()
    assert cause in line and (tmp_path / "noise.xml").stat().st_size == 2000


@pytest.mark.parametrize("name", ["fit-curve.txt", "linked.txt"])
def test_the_saved_curve_never_replaces_its_input(tmp_path, name):
    fit_table(tmp_path, simulated((50,) * 3, points=30), "--one-size")
    (tmp_path / "linked.txt").hardlink_to(tmp_path / "fit-curve.txt")
    assert "would overwrite the data" in command(tmp_path, name, status=1)
