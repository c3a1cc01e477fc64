"""sasmodels' compare tool, test runner and documentation builder all take the model."""

import re
import shutil
import sys
from importlib.resources import files

import pytest
from sasmodels import generate, rst2html

from ..support import plugin
from ..support.aligned import ALIGNED
from ..support.tools import run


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


@pytest.mark.parametrize("model", ["opencl-single"], indirect=True)
def test_a_device_that_cannot_compile_gets_one_line_with_the_way_out(model):
    broken = {"cwd": plugin.ROOT, "PYOPENCL_BUILD_OPTIONS": "-Dfloat=no_such_type"}
    command = [sys.executable, "-m", "triaxial_ellipsoid", "-noplot"]
    output = run(*command, status=2, **broken)
    (line,) = [line for line in output.splitlines() if "no_such_type" in line]
    assert "SAS_OPENCL=none" in line and "Traceback" not in output
    assert "DLL[64] t=" in run(*command, SAS_OPENCL="none", **broken)
    assert "DLL[64] t=" in run(*command, "-double!", **broken)


def test_cuda_gets_one_line_with_the_way_out(tmp_path):
    """sasmodels' own CUDA code runs, on a stand-in for pycuda whose modules, like the real ones,
    give their kernels by get_function alone."""
    (tmp_path / "pycuda.py").write_text("""
import sys
from unittest.mock import MagicMock
class SourceModule:
    def __init__(self, *arguments, **keywords): pass
driver, tools, compiler = MagicMock(), MagicMock(), MagicMock(SourceModule=SourceModule)
sys.modules.update({"pycuda.driver": driver, "pycuda.tools": tools, "pycuda.compiler": compiler})
""")
    command = [sys.executable, plugin.MODEL, "-noplot"]
    line = run(*command, status=2, PYTHONPATH=tmp_path, SAS_OPENCL="cuda").splitlines()[-1]
    assert "any model on CUDA" in line and "SAS_OPENCL=0:0" in line and "SAS_OPENCL=none" in line
    assert "DLL[64] t=" in run(*command, PYTHONPATH=tmp_path, SAS_OPENCL="none")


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


@pytest.mark.parametrize(("options", "cause"), [
    ("-nonsense", "nonsense"), ("--exq", "exq"), ("-nq=many", "many"), ("no_model", "no_model"),
    ("custom.no_model", "no_model.py"), ("no_model.py", "no_model.py"),
    ("@no_model", "models.no_model"), ("-models -nonsense", "nonsense"),
    ("@sphere", "radius_effective"), ("@hardsphere @squarewell", "one structure factor"),
    ("radius=3", "'radius' invalid"), ("radius_polar=ten", "ten")])
def test_bad_arguments_say_why_and_fail(options, cause):
    output = compare(options, status=2)
    assert cause in output and "Traceback" not in output


@pytest.mark.parametrize(("option", "shown"), [
    ("--help", "@STRUCTURE_FACTOR"), ("-h", "-noplot"), ("-models", "core_shell_sphere")])
def test_help(option, shown):
    assert shown in compare(option)


def test_structure_factor_goes_on_our_model():
    """Against the built-in model with the same one, where that is converged and where not."""
    options = "@hardsphere triaxial_ellipsoid@hardsphere -double!"
    assert worst_relative_difference(compare(options + " -lowq")) < 1e-6
    assert worst_relative_difference(compare(options + " -exq")) > 0.1
    assert worst_relative_difference(compare("@hardsphere triaxial_ellipsoid -lowq")) > 0.1


def test_with_no_screen_the_plot_is_saved_and_nothing_is_overwritten(tmp_path):
    def plot(*options):
        return run(sys.executable, plugin.MODEL, *options, cwd=tmp_path, DISPLAY="",
                   WAYLAND_DISPLAY="", MPLBACKEND="" if sys.platform == "linux" else "agg")

    assert ".png" not in plot("-noplot") and not list(tmp_path.iterdir())
    assert "triaxial_ellipsoid.png" in plot("-exq")
    first = (tmp_path / "triaxial_ellipsoid.png").read_bytes()
    assert first.startswith(b"\x89PNG") and len(first) > 10_000
    assert "triaxial_ellipsoid-2.png" in plot("-2d")
    assert (tmp_path / "triaxial_ellipsoid.png").read_bytes() == first
    assert len(list(tmp_path.iterdir())) == 2


def marked_copy(path, sld):
    """A copy of the model whose default contrast tells it from the original."""
    path.parent.mkdir(exist_ok=True)
    shutil.copy(plugin.KERNEL, path.parent)
    path.write_text(plugin.MODEL.read_text().replace('Ang^2", 4,', f'Ang^2", {sld},'))
    return path


@pytest.mark.slow
@pytest.mark.parametrize("file", ["triaxial_ellipsoid (1).py", "tri.v2.py", "a+b,c=d@e.py"])
def test_a_copy_runs_itself(tmp_path, file):
    for decoy in ("triaxial_ellipsoid.py", "tri.py"):
        marked_copy(tmp_path / decoy, 5)
    copy = marked_copy(tmp_path / file, 7)
    output = run(sys.executable, copy, "-noplot", "-pars", "-double!")
    assert str(copy) in output and "sld: 7\n" in output and "DLL[64] t=" in output


@pytest.mark.slow
@pytest.mark.parametrize("rival", ["mine", "mine.v2"])
def test_a_custom_rival_comes_from_the_users_folder(tmp_path, rival):
    ours = marked_copy(tmp_path / "ours/triaxial_ellipsoid.py", 4)
    (tmp_path / "user").mkdir()
    for k, file in enumerate(("ours/mine.py", "user/mine.py", f"user/{rival}.py")):
        (tmp_path / file).write_text(
            f"name = 'mine'; parameters = [['mark', '', {k}, [0, 9], '', '']]; Iq = 'return q;'")
    output = run(sys.executable, ours, f"custom.{rival}", "-noplot", "-pars",
                 SAS_MODELPATH=tmp_path / "user")
    assert "sld: 4\n" in output and "mark: 2\n" in output


def test_compare_runs_the_aligned_model_in_2d():
    output = run(sys.executable, "-m", "sasmodels.compare", ALIGNED, "-2d", "-noplot", "-random=1",
                 "-midq", PYTHONPATH=plugin.ROOT)
    assert re.search(r"t=\S+ ms, intensity=\d", output)


@pytest.mark.parametrize(("model", "engine"), [("c-double", "dll"), ("opencl-single", "opencl")],
                         indirect=["model"])
def test_model_test(model, engine):
    output = run(sys.executable, "-m", "sasmodels.model_test", "-v", "-e", engine, plugin.MODEL)
    assert f"_{engine}" in output and "Ran 1 test" in output and "\nOK" in output


def test_the_page_builds_as_in_sasmodels_manual(tmp_path):
    """With Sphinx, warnings as errors, and sasmodels' own units and dollar signs."""
    units = (files("sasmodels") / "docs-source/rst_prolog").read_text("utf-8")
    (tmp_path / "conf.py").write_text(f"rst_prolog = {units!a}")
    page = rst2html.replace_dollar(generate.make_doc(plugin.info()))
    (tmp_path / "index.rst").write_text(page, "utf-8")
    run(sys.executable, "-m", "sphinx", "-W", "-q", ".", "html", cwd=tmp_path)
    html = (tmp_path / "html/index.html").read_text("utf-8")
    assert "second virial coefficient" in html and "\u212b<sup>-1</sup>" in html
    assert "|Ang" not in html and "$" not in html.split("<body")[1].split("<script")[0]
