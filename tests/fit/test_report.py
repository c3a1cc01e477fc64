"""The result can be pasted into a paper, stored as JSON, and shown in a notebook."""

import json
import os
import re
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from jupyter_client.manager import start_new_kernel
from matplotlib.image import imread
from sasmodels.core import load_model
from triaxial_fit import __version__, fit
from triaxial_fit.cli.results_file import save_plot
from triaxial_fit.output.rounding import plus_minus, with_range

from ..support.command import LABELS, command, labelled, unwrapped
from ..support.files import SAMPLES
from ..support.impostors import impostor
from ..support.plugin import EXAMPLES, ROOT, curve
from ..support.simulated import noisy_curve

TABLE = noisy_curve(np.random.default_rng(1), np.geomspace(0.005, 0.4, 60), (15, 30, 60))[:, :3]
HOSTILE = "<script>alert(1)</script> $x$ \x1b[2J\nRg              1 +- 1 Ang"


@pytest.fixture(scope="module")
def found():
    return fit(TABLE, one_size=True, qmax=0.39)


@pytest.fixture(scope="module")
def blend():
    """No radii, a rival, and several warnings."""
    return fit(SAMPLES / "ISIS_Polymer_Blend_RT2.xml")


@pytest.fixture(scope="module")
def hostile(found):
    points = replace(found.curve, intensity_unit=HOSTILE, sets=(HOSTILE,), evidence=(HOSTILE * 3,))
    return replace(found, curve=points, request=replace(found.request, file=HOSTILE))


@pytest.mark.parametrize(("numbers", "text"), [
    ((10.486, 0.34, 0.33), "10.49 -0.34 +0.33"), ((41.085, 1.2, 1.1), "41.1 -1.2 +1.1"),
    ((37.953, 0.66, 0.7), "37.95 -0.66 +0.70"), ((2316.4, 0.996, 35), "2316.4 -1.0 +35"),
    ((1234.5, 123, np.inf), "1230 -120 +inf"), ((2.345, np.inf, 1500), "2 -inf +1500"),
    ((123456, np.inf, np.inf), "120000 -inf +inf")])
def test_a_value_is_rounded_to_its_range(numbers, text):
    assert with_range(*numbers) == text


@pytest.mark.parametrize(("numbers", "text"), [
    ((107741, 3312), "107700 +- 3300"), ((0.0049443, 0.00017), "0.00494 +- 0.00017"),
    ((-1e-7, 0.0017), "0.0000 +- 0.0017"), ((1.75109e13, 2.13e10), "1.7511e+13 +- 2.1e+10"),
    ((3.217e-9, 4e-11), "3.217e-9 +- 4.0e-11"), ((31.7, np.inf), "32 +- undetermined"),
    ((1.0, 1e-40), "1.000000000 +- 1.0e-40"), ((1e-30, 1e30), "0 +- 1.0e+30")])
def test_a_value_is_rounded_to_its_error(numbers, text):
    assert plus_minus(*numbers) == text


def test_a_value_that_the_data_do_not_determine_is_said_to_be_so(found):
    report = str(replace(found, guinier=replace(found.guinier, i0=3.0, i0_error=1.3e7),
                         triaxial=replace(found.triaxial, volume_error=1e9)))
    assert labelled(report, "Guinier I(0)").startswith("undetermined")
    assert re.fullmatch(r"110000 \+- undetermined Ang\^3", labelled(report, "volume"))
    assert re.match(r"3\d\.\d+ \+- \d", labelled(report, "Guinier Rg"))


def test_it_starts_with_the_request_and_then_the_answer(found):
    report = str(found)
    assert report.startswith("file            none: the data came from Python\n"
                             "options         --qmax 0.39 --one-size\n"
                             f"version         triaxial-fit {__version__}\n\n== Verdict ==\n")
    assert report.index("\nradii ") < report.index("== Data ==") < report.index("\ncandidate ")
    assert re.search(r"\nallowed Rg .*\n.*\nThe unit of q was assumed.*--unit 1/nm\.\n",
                     unwrapped(report))
    assert f'version = "{__version__}"' in (ROOT / "pyproject.toml").read_text()


@pytest.mark.parametrize("name", ["found", "blend", "hostile"])
def test_no_line_is_too_long_or_passes_for_a_label(request, name):
    lines = str(request.getfixturevalue(name)).splitlines()
    assert max(map(len, lines[1:])) <= 100 and "\x1b" not in "".join(lines)
    for label in LABELS[:-6]:
        starts = [line for line in lines if line.startswith(label)]
        assert len(starts) <= 1 and all(line[:16].rstrip() == label for line in starts), label


def test_warnings_start_with_the_word(blend):
    (section,) = re.findall(r"== Warnings ==\n(.*?)\n\n", unwrapped(blend), re.DOTALL)
    assert all(line.startswith("Warning: ") for line in section.splitlines())
    assert not blend.curve.unit_is_assumed and 'its Q, "1/A"' in str(blend)


@pytest.mark.parametrize(("kind", "arguments", "truth"), [
    ("cylinder", (11.7, 1.31, 0), {"radius": 30, "length": 39.3}),
    ("chain", (25, 1.7), {"rg": 30, "porod_exp": 1.7}),
    ("two sphere sizes", (7, 1.8, 2), {"A_radius": 30, "B_radius": 54}),
    ("core-shell sphere", (9, 0.6, 0.3, 0), {"radius": 18, "thickness": 12, "sld_solvent": 0})])
def test_a_rival_is_shown_with_the_parameters_that_sasview_needs(kind, arguments, truth):
    result = fit(impostor(np.random.default_rng(0), kind, *arguments), unit="1/Ang",
                 interactions="none")
    rival = result.rivals[kind]
    for name, value in truth.items():
        assert rival.parameters[name] == pytest.approx(value, rel=0.03)
        printed = re.search(rf"\b{name}=(\d+(?:\.\d+)?)", str(result))[1]
        assert float(printed) == pytest.approx(value, rel=0.03)
    q = np.append(1e-3, result.curve.q)
    form = curve(load_model(rival.model, dtype="double!"), q, **rival.parameters)
    np.testing.assert_allclose(rival.i0 * form[1:] / form[0] + rival.background, rival.intensity,
                               rtol=0.03 if rival.spread else 2e-3)
    slope = np.log(form[0] / form[1]) / (q[1] ** 2 - q[0] ** 2)
    assert rival.rg == pytest.approx(np.sqrt(3 * slope), rel=0.01)
    assert hasattr(rival, "radii") == (kind == "cylinder")


def strict_json(text):
    def refuse(constant):
        raise AssertionError(constant)
    return json.loads(text, parse_constant=refuse)


def keys_in(record):
    if isinstance(record, dict):
        return set(record).union(*map(keys_in, record.values()))
    return set().union(*map(keys_in, record)) if isinstance(record, list) else set()


def test_the_record_keeps_its_digits_and_is_documented(found, blend):
    record = found.to_dict()
    assert strict_json(json.dumps(record)) == record
    assert (record["format"], record["format_version"]) == ("triaxial-fit", 1)
    assert record["simplest"]["radii"] == list(found.simplest.radii)
    assert record["units"]["length"] == "Ang" and record["notes"] == found.notes
    assert all(" ".join(note.split()) in unwrapped(found) for note in found.notes)

    manual = (ROOT / "docs/results.md").read_text("utf-8")
    for each in (record, blend.to_dict()):
        names = {*each["candidates"], *each["rivals"], *each["options"],
                 *keys_in([[rival["parameters"], rival["spreads"]]
                           for rival in each["rivals"].values()]),
                 *keys_in([fit["spreads"] for fit in each["candidates"].values()])}
        assert {key for key in keys_in(each) - names if f"`{key}`" not in manual} == set()


def test_json_file_has_null_for_no_bound_and_spares_other_files(tmp_path):
    np.savetxt(tmp_path / "rod.dat", noisy_curve(np.random.default_rng(2),
                                                 np.geomspace(0.02, 0.4, 50), (20, 20, 3e4)))
    arguments = ("rod.dat", "--one-size", "--interactions", "none", "--json", "out.json")
    (tmp_path / "out.json").write_text('{"mine": 1}')
    assert "did not write" in command(tmp_path, *arguments, status=1)
    assert (tmp_path / "out.json").read_text() == '{"mine": 1}'

    (tmp_path / "out.json").write_text('{\n  "format": "triaxial-fit",\n  "format_version": 1}')
    output = command(tmp_path, *arguments, "--plot", "rod")
    assert output.endswith("Saved rod-curve.txt\nSaved rod.png\nSaved out.json\n")
    record = strict_json((tmp_path / "out.json").read_text())
    assert record["file"] == labelled(output, "file") == "rod.dat"
    assert record["simplest"]["radii_plus"][2] is None and record["simplest"]["rg_error"] is None
    assert imread(tmp_path / "rod.png").shape[1] >= 6 * 200


@pytest.mark.parametrize(("arguments", "cause"), [
    (["--plot", "absent/a.png"], "cannot be written"), (["--plot", "a.xyz"], "use .png"),
    (["--json", "."], "cannot be written"), (["--json", "fit.png"], "two outputs"),
    (["--table", "a.csv", "--plots", "empty.txt"], "cannot be a folder")])
def test_an_output_that_cannot_be_written_fails_before_the_fit(tmp_path, arguments, cause):
    (tmp_path / "empty.txt").touch()  # the fit would complain of this
    (line,) = command(tmp_path, "empty.txt", *arguments, status=1).splitlines()
    assert cause in line and [path.name for path in tmp_path.iterdir()] == ["empty.txt"]


@pytest.mark.parametrize(("ending", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_the_plot_by_its_ending(tmp_path, hostile, ending, start):
    save_plot(tmp_path / f"a.{ending}", hostile.figure)
    content = (tmp_path / f"a.{ending}").read_bytes()
    assert content.startswith(start) and b"<script>" not in content


@pytest.mark.parametrize("scale", [1, 1e-3, 3e-8, 1e7])
@pytest.mark.parametrize("points", [30, 60])
def test_no_label_of_the_plot_is_clipped(scale, points):
    figure = fit(TABLE[:points] * [1, scale, scale], one_size=True, interactions="none").figure()
    assert figure.get_tightbbox().x0 >= 0


def test_each_fit_has_its_own_residuals():
    result = fit(noisy_curve(np.random.default_rng(1), TABLE[:, 0], (20, 60, 60)), one_size=True)
    _, *panels = result.figure().axes
    assert len(panels) == 2
    for panel, each in zip(panels, (result.simplest, result.triaxial)):
        assert np.sum(panel.lines[-1].get_ydata() ** 2) == pytest.approx(each.chi2)
        assert [text.get_text() for text in panel.texts] == [each.name]


def test_version_and_help(tmp_path):
    assert command(tmp_path, "--version") == f"triaxial-fit {__version__}\n"
    assert "--monodisperse" in command(tmp_path, "--help")


@pytest.mark.slow
@pytest.mark.parametrize("compiler", ["absent-cc", "false"])
def test_one_line_for_a_missing_compiler(tmp_path, compiler):
    for arguments in ([], ["--table", "a.csv"]):
        (line,) = command(tmp_path, *arguments, status=1, CC=compiler,
                          SAS_DLL_PATH=tmp_path / "cache").splitlines()
        assert f"C compiler, and {compiler} failed" in line and "nstall" in line
    assert not (tmp_path / "a.csv").exists()


def test_text_from_a_file_stays_text_in_html(hostile):
    tags, texts = set(), []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.add(tag)
    parser.handle_data = texts.append
    parser.feed(hostile._repr_html_())
    assert tags == {"table", "tr", "th", "td", "h4", "pre"}
    assert sum("<script>alert(1)</script>" in text for text in texts) >= 4


@pytest.mark.slow
def test_a_fresh_jupyter_kernel_shows_the_table_and_the_picture(tmp_path):
    np.savetxt(tmp_path / "<b>a.dat", TABLE)
    environment = {**os.environ, "PYTHONPATH": f"{ROOT}{os.pathsep}{EXAMPLES}"}
    del environment["MPLBACKEND"]
    manager, client = start_new_kernel(cwd=str(tmp_path), env=environment)
    shown = []
    try:
        for code in ("import triaxial_fit; r = triaxial_fit.fit('<b>a.dat', one_size=True); r",
                     "r.figure()"):
            reply = client.execute_interactive(
                code, timeout=300, output_hook=lambda message: shown.append(message["content"]))
            assert reply["content"]["status"] == "ok", reply
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    table, picture = (content["data"] for content in shown if "data" in content)
    assert table["text/html"].startswith("<table") and "&lt;b&gt;a.dat" in table["text/html"]
    assert picture["image/png"].startswith("iVBORw0KGgo")
