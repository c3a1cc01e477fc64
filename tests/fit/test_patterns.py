"""triaxial-fit-2d reads a pattern as it is, and gives radii and an order that hold the truth."""

import csv
import json
import re
import sys

import numpy as np
import pytest
from triaxial_fit import BadData, fit_2d, load_pattern

from ..support.aligned import PARTICLES, aligned, brute_force, counted_pattern, detector
from ..support.command import command, labelled, unwrapped
from ..support.files import SAMPLES
from ..support.plugin import PATHS, ROOT, curve, shape
from ..support.tools import run
from .test_report import keys_in, strict_json
from .test_sasview_values import values_in

slow = pytest.mark.slow
PATTERNS = SAMPLES.parent / "2d_data"
RODS, PIXELS = (25, 25, 120), detector(24, 0.12)


def command_2d(folder, *arguments, status=0):
    return run(sys.executable, "-c", "from triaxial_fit.__main__ import main_2d; main_2d()",
               *arguments, cwd=folder, status=status, PYTHONPATH=PATHS)


def noisy(exact, pixels=PIXELS):
    exact = 0.01 * exact + 0.002
    return np.column_stack([*pixels, np.random.default_rng(0).normal(exact, 0.03 * exact),
                            0.03 * exact])


def rods(order=0.6, phi=20, pixels=PIXELS, **values):
    return noisy(curve(aligned(), *pixels, **shape(RODS), order=order, director_phi=phi, **values),
                 pixels)


def assert_holds(found, radii, order):
    low, high = np.transpose(found.allowed_radii)
    assert not found.do_not_quote and np.all((low <= radii) & (radii <= high)), found.allowed_radii
    assert found.patterns[0].allowed_order[0] < order < found.patterns[0].allowed_order[1]


@pytest.mark.parametrize(("radii", "axis", "third_radius"), [
    (RODS, "longest", "not needed"), pytest.param((20, 60, 200), "longest", "needed", marks=slow),
    pytest.param((90, 90, 20), "shortest", "not needed", marks=slow)])
def test_a_pattern_by_brute_force(radii, axis, third_radius):
    table = noisy(brute_force(*PIXELS, radii, 0.6, 90, 20))
    found = fit_2d(tuple(table.T), one_size=radii == RODS)
    assert_holds(found, sorted(radii), 0.6)
    assert (found.aligned_axis, found.third_radius) == ((axis,), third_radius)
    assert found.patterns[0].director_phi == pytest.approx(20, abs=1)
    assert "taken to lie across the beam" in unwrapped(found)
    printed = values_in(re.search("These values give.*", unwrapped(found))[0])
    np.testing.assert_allclose(curve(aligned(), *PIXELS, **printed), found.patterns[0].intensity,
                               rtol=1e-3)
    manual = (ROOT / "docs/aligned.md").read_text("utf-8")
    assert not {key for key in keys_in(found.to_dict()) - {*printed, "one_size"}
                if f"`{key}`" not in manual}


@slow
@pytest.mark.parametrize("kind", PARTICLES)
def test_spreads_that_the_model_has_not(kind):
    pixels, radii, order = counted_pattern(np.random.default_rng(0), kind)
    found = fit_2d(pixels, unit="1/Ang")
    assert_holds(found, radii, order)
    assert found.third_radius != "needed" or kind == "ribbons"


@slow
def test_a_tilt_and_a_resolution(tmp_path):
    z, weights = np.polynomial.hermite_e.hermegauss(9)
    qx, qy = (np.ravel(each[:, None, None] + 0.006 * shift + 0 * np.outer(z, z))
              for each, shift in zip(PIXELS, (z, z[:, None])))
    exact = curve(aligned(), qx, qy, **shape(RODS), order=0.8, director_theta=50)
    table = noisy(exact.reshape(-1, 81) @ np.outer(weights, weights).ravel() / (2 * np.pi))
    np.savetxt(tmp_path / "a.dat", np.column_stack([table, np.full((len(table), 2), 0.006)]),
               header="Qx Qy I dI dQx dQy")
    found = fit_2d(tmp_path / "a.dat", tilt=40, one_size=True)
    assert_holds(found, RODS, 0.8)
    assert found.patterns[0].reduced_chi2 == pytest.approx(1, abs=0.25)


@slow
def test_no_order_has_no_director():
    found = fit_2d(tuple(rods(order=0).T), one_size=True)
    assert_holds(found, RODS, 0)
    assert found.patterns[0].director_phi is None and labelled(found, "aligned axis") == "none"


@slow
def test_needles_across_the_director_are_among_the_solutions():
    found = fit_2d(tuple(rods(order=-0.3).T), one_size=True)
    orders = [found.patterns[0].allowed_order,
              *(each.alignments[0].allowed_order for each in found.other_solutions)]
    assert any(low < -0.3 < high for low, high in orders)


@slow
def test_a_gross_misfit_near_the_centre_gives_nothing_to_quote():
    table = rods()
    table[:, 2] *= 1 + 0.6 * np.exp(-((np.hypot(*PIXELS) - 0.03) / 0.008) ** 2)
    found = fit_2d(tuple(table.T), one_size=True)
    assert found.do_not_quote and "values to quote" not in unwrapped(found)


@slow
def test_a_series_with_a_bad_file(tmp_path):
    truths = {"run[1].dat": (0.2, 10), "run[2].dat": (0.7, -40)}
    for name, truth in truths.items():
        np.savetxt(tmp_path / name, rods(*truth))
    output = command_2d(tmp_path, "run[1].dat", "absent", "run[2].dat", "--monodisperse", "--table",
                        "t.csv", "--json", "t.json", "--plot", "t.png", status=1)
    assert "absent: No such file" in output and (tmp_path / "t.png").stat().st_size > 50_000
    record = strict_json((tmp_path / "t.json").read_text())
    assert (record["format"], record["format_version"]) == ("triaxial-fit-2d", 1)
    assert all(low < radius < high for radius, (low, high) in zip(RODS, record["allowed_radii"]))
    with open(tmp_path / "t.csv", newline="") as file:
        first, bad, second = csv.DictReader(file)
    assert bad["error"] and json.dumps(record["left_out"]).count("absent") == 1
    for each, row, (name, (order, phi)) in zip(record["patterns"], (first, second), truths.items()):
        assert each["file"] == row["file"] == name
        assert each["allowed_order"][0] < order < float(row["allowed_order_high"])
        assert each["director_phi"] == pytest.approx(phi, abs=3)


HEADINGS = {"": 1, "qx qy I dI": 1, "qx(1/nm) qy(1/nm) I dI": 10, "q in 1/nm\nQx Qy I err": 10,
            "Data columns are Qx - Qy - I(Qx,Qy) - err(I)\nASCII data": 1}


@pytest.mark.parametrize(("heading", "factor"), HEADINGS.items())
def test_a_stated_unit_is_used_unless_one_is_given(tmp_path, heading, factor):
    table = rods()
    np.savetxt(path := tmp_path / "a.dat", table * [factor, factor, 1, 1], header=heading)
    found = load_pattern(path)
    np.testing.assert_allclose(np.transpose([found.qx_data, found.qy_data, found.data,
                                             found.err_data]), table)
    np.testing.assert_allclose(load_pattern(path, "1/nm").qx_data, factor / 10 * table[:, 0])


@pytest.mark.parametrize("errors", [[], [0], [np.nan]], ids=["no column", "zeros", "NaN"])
def test_a_pattern_with_no_errors_gets_them_from_its_scatter(tmp_path, errors):
    qx, qy = detector(40, 0.1)
    intensity = np.random.default_rng(0).normal(100 * np.exp(-50 * qx**2), 0.5)
    np.savetxt(path := tmp_path / "a.dat", np.column_stack([qx, qy, intensity,
                                                            np.tile(errors, (len(qx), 1))]))
    assert np.median(load_pattern(path).err_data) == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize("is_marked", [False, True])
def test_a_beamstop_is_left_out(tmp_path, is_marked):
    pixels = detector(64, 0.1)
    table, is_behind = rods(pixels=pixels), np.hypot(*pixels) < 0.012
    table[is_behind, 2:] *= [0.01, 0.1]
    heading = "Qx Qy I dI" + " fSubS" * is_marked
    np.savetxt(path := tmp_path / "a.dat", np.column_stack([table, ~is_behind])[:, :4 + is_marked],
               header=heading)
    assert 0.012 <= load_pattern(path).q_data.min() < 0.016


def test_measured_files():
    """Silica, with its shadow column and without; and one pattern in two formats."""
    marked, bare = (load_pattern(PATTERNS / f"SILIC010{end}.DAT") for end in ("", "_noheader_3col"))
    assert bare.q_data.min() == pytest.approx(marked.q_data.min(), rel=0.1)
    assert marked.dqx_data is not None and bare.dqx_data is None
    text, nexus = (load_pattern(PATTERNS / f"33837rear_2D_1.75_16.5_{end}")
                   for end in ("NIST.dat", "NXcanSAS_v3.h5"))
    np.testing.assert_allclose(np.sort(text.data[text.data != 0]), np.sort(nexus.data), rtol=1e-4)


@pytest.mark.parametrize(("arguments", "cause"), [
    ([SAMPLES / "conalbumin.txt"], "1D curve.*triaxial-fit"), (["absent"], "No such file"),
    ([ROOT / "tests/__init__.py"], "empty"),
    ([ROOT / "README.md"], "no 2D pattern"), ([ROOT / "docs/figures/fit.png"], "no 2D pattern"),
    ([PATTERNS / "SILIC010.DAT", "--qmin", "5"], "only 0 usable pixels")])
def test_bad_input_gets_one_sentence(tmp_path, arguments, cause):
    (line,) = command_2d(tmp_path, *arguments, status=1).splitlines()
    assert re.search(cause, line) and not list(tmp_path.iterdir())


@pytest.mark.parametrize("data", [None, (), [], (np.ones(1_200_001),) * 3, tuple(np.ones((4, 500))),
                                  (*PIXELS, np.ones(576), np.ones(576))],
                         ids=["None", "empty", "no members", "too large", "one q", "flat"])
def test_bad_data(data):
    with pytest.raises(BadData):
        fit_2d(data, one_size=True)


def test_help_and_the_way_from_the_1d_command(tmp_path):
    assert "--tilt" in command_2d(tmp_path, "--help")
    assert "triaxial-fit-2d" in command(tmp_path, PATTERNS / "SILIC010.DAT", status=1)
