"""sasmodels' compare tool, test runner and documentation builder all take the model."""

import re
import sys

import pytest
from sasmodels import generate

from .support import plugin
from .support.tools import run


def compare(options, status=0):
    return run(sys.executable, "-m", "triaxial_ellipsoid", "-noplot", *options.split(),
               cwd=plugin.ROOT, status=status)


def worst_relative_difference(output):
    return float(re.findall(r"\)/.*max:(\S+)", output)[-1])


@pytest.mark.parametrize("options", [
    "-1d", "-2d", "-random=7", "-random=8 -poly", "-random=9 -2d -magnetic -nq=16"])
def test_compare_with_quad_precision(options):
    output = compare(f"{options} -engine=double!,quad!")
    assert str(plugin.MODEL) in output
    assert "DLL[64] t=" in output
    assert worst_relative_difference(output) < 1e-10


@pytest.mark.parametrize("model", ["opencl-single"], indirect=True)
def test_compare_single_with_double(model):
    output = compare("-exq -engine=single,double!")
    assert "GPU[32] t=" in output and "DLL[64] t=" in output
    assert 0 < worst_relative_difference(output) < 5e-5


def test_compare_with_the_built_in():
    """It is off at the defaults, and comes to our values as it is given more nodes."""
    options = "triaxial_ellipsoid -exq -double!"
    assert worst_relative_difference(compare(options)) > 0.1
    assert worst_relative_difference(compare(options + " -ngauss=500")) < 1e-5


def test_compare_by_path():
    output = run(sys.executable, "-m", "sasmodels.compare", f"{plugin.MODEL},triaxial_ellipsoid",
                 "-exq", "-double!", "-noplot")
    assert worst_relative_difference(output) > 0.1


@pytest.mark.parametrize("rivals", ["sphere ellipsoid", "sphere,ellipsoid"])
def test_other_models_cannot_push_ours_out(rivals):
    assert "at most one other model" in compare(rivals, status=2)


@pytest.mark.parametrize(("model", "engine"), [("c-double", "dll"), ("opencl-single", "opencl")],
                         indirect=["model"])
def test_model_test(model, engine):
    output = run(sys.executable, "-m", "sasmodels.model_test", "-v", "-e", engine, plugin.MODEL)
    assert f"_{engine}" in output and "Ran 1 test" in output and "\nOK" in output


def test_manual_page_renders_without_warnings(capfd):
    html = generate.make_html(plugin.info())
    assert "second virial coefficient" in html
    assert not re.search(r'class="(system-message|problematic)', html)
    assert capfd.readouterr().err == ""
