"""triaxial_fit.fit takes data in any usual form, gives a result to use, and leaves no trace."""

import ast
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from sasdata.dataloader import data_info
from sasdata.dataloader.loader import Loader
from sasmodels.data import Data1D, load_data
from sasmodels.direct_model import call_Fq
from triaxial_fit import BadData, Result, fit, load_curve
from triaxial_fit.fitting.scattering.kernels import ELLIPSOID, Kernel, model

from ..support.files import SAMPLES
from ..support.plugin import EXAMPLES, FIT, PATHS, ROOT, curve, load
from ..support.simulated import noisy_curve, size_shape
from ..support.tools import run

RADII = (15, 30, 60)
TABLE = noisy_curve(np.random.default_rng(1), np.geomspace(0.005, 0.4, 60), RADII, dq=0.05)
Q, INTENSITY, ERROR, DQ = TABLE.T
PACKAGE = EXAMPLES / "triaxial_fit"


def python(script, folder, **environment):
    return run(sys.executable, "-c", script, cwd=folder,
               PYTHONPATH=PATHS, **environment)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    np.savetxt(path := tmp_path_factory.mktemp("saved") / "a.dat", TABLE)
    return path, fit(path, one_size=True)


def in_nanometres():
    data = data_info.Data1D(10 * Q, INTENSITY, 10 * DQ, ERROR)
    data.xaxis("Q", "nm^{-1}")
    return data


@pytest.mark.parametrize("data", [
    TABLE, TABLE.T, tuple(TABLE.T), TABLE.tolist(), Data1D(Q, INTENSITY, DQ, ERROR),
    data_info.Data1D(Q, INTENSITY, DQ, ERROR), in_nanometres()],
    ids=["columns", "rows", "tuple", "lists", "sasmodels", "sasdata", "nm"])
def test_every_form_gives_the_files_result(saved, data):
    found = fit(data, one_size=True)
    assert found.curve.resolution == "pinhole"
    assert found.triaxial.radii == pytest.approx(saved[1].triaxial.radii, rel=1e-6)
    assert found.triaxial.radii == pytest.approx(RADII, rel=0.02)


@pytest.mark.parametrize(("scale", "unit"), [(1, "1/Ang"), (10, "1/nm")])
def test_sasdatas_unit_for_a_text_is_no_evidence(tmp_path, scale, unit):
    np.savetxt(path := tmp_path / "a.txt", TABLE[:, :3] * [scale, 1, 1], header=f"q({unit}) I dI")
    found = fit(Loader().load(str(path)), one_size=True, interactions="none")
    assert found.curve.unit_source.startswith("assumed") and not found.curve.intensity_unit
    assert f"--unit {'1/nm' if scale == 1 else '1/Ang'}" in str(found)
    assert found.triaxial.radii[2] == pytest.approx(60, rel=0.05)
    ours = fit(load_curve(path)[0], one_size=True, interactions="none").curve
    assert ours.unit_source == "stated in the file" and ours.q == pytest.approx(Q)


def test_a_unit_that_is_there_by_default_is_assumed_but_not_guessed():
    small = Data1D(10 * Q, INTENSITY, dy=ERROR)
    found = fit(small, one_size=True, interactions="none").curve
    assert found.unit_source == "assumed" and found.q == pytest.approx(10 * Q)


def test_the_list_that_sasdata_loads():
    sets = Loader().load(str(SAMPLES / "latex_smeared.xml"))
    found = fit(sets, set=2, one_size=True, interactions="none")
    assert found.curve.resolution == "slit" and "latex_smeared.xml" in str(found).splitlines()[0]
    assert found.candidates["sphere"].radii[0] == pytest.approx(2316, rel=0.01)
    with pytest.raises(BadData, match="no set 3"):
        fit(sets, set=3)


@pytest.mark.parametrize(("name", "parameters"), [
    (ELLIPSOID, {"radius_polar": 33, "sld": 2}), ("cylinder", {"length": 70}),
    ("hardsphere", {"volfraction": 0.3}), ("polymer_excl_volume", {"rg": 9})])
def test_a_kernel_with_reused_arguments_agrees_with_sasmodels(name, parameters):
    kernel = Kernel(name, Q)
    kernel(dict.fromkeys(parameters, 0.5))
    _, expected, *_ = call_Fq(model(name).make_kernel([Q]),
                              {**parameters, "radius_effective_mode": 0})
    np.testing.assert_array_equal(kernel(parameters).square, expected)


def test_the_mask_limits_and_slit_of_a_data1d():
    data = load_data(SAMPLES / "latex_smeared.xml", index=1)
    data.mask[20:30], data.qmin, data.qmax = True, data.x[3], data.x[70]
    data.y[20:30], before = 1e6, data.x.copy()
    found = fit(data, one_size=True)
    np.testing.assert_array_equal(found.curve.q, np.r_[before[3:20], before[30:71]])
    np.testing.assert_array_equal(data.x, before)
    assert found.curve.resolution == "slit" and found.curve.intensity_unit
    assert found.candidates["sphere"].radii[0] == pytest.approx(2316, rel=0.01)


@pytest.mark.parametrize("data", [
    "absent.txt", None, 3, (), (Q,), (Q, INTENSITY[1:]), (Q, ["x"] * 60), (Q[:5], INTENSITY[:5]),
    (Q, np.nan * Q), np.ones((9, 9)), np.ones((2, 30, 30)), np.ones((100_001, 3)), Data1D(Q),
    load_data(SAMPLES / "../sesans_data/sphere_isis.ses"),
    load_data(SAMPLES / "../2d_data/P_New.sans")], ids=lambda data: type(data).__name__)
def test_bad_data(data):
    with pytest.raises(BadData):
        fit(data)


@pytest.mark.parametrize("options", [{"unit": "furlong"}, {"set": 2}, {"columns": (1, 2)}])
def test_bad_options(options):
    with pytest.raises(ValueError):
        fit(TABLE, **options)


@pytest.mark.parametrize("value", ["text", [[1], 2], object(), 1j], ids=lambda x: type(x).__name__)
@pytest.mark.parametrize("name", ["qmin", "qmax", "unit", "columns", "set", "interactions",
                                  "volume_fraction", "dq", "slit_length", "shape"])
def test_a_keyword_of_the_wrong_kind_is_named(saved, name, value):
    with pytest.raises(ValueError, match=name.replace("_", ".")):
        fit(saved[0], **{name: value})


def test_it_is_the_commands_report_and_pickles(saved, tmp_path):
    path, found = saved
    output = run(*FIT, path, "--one-size", cwd=tmp_path,
                 PYTHONPATH=PATHS)
    assert output == f"{found}\n\nSaved fit-curve.txt\nSaved fit.png\n"
    again = pickle.loads(pickle.dumps(found))
    assert isinstance(again, Result) and str(again) == str(found)
    assert again.parameters() == found.parameters() and len(again.figure().axes) == 2


def test_the_manual_names_every_attribute(saved):
    manual, found = (ROOT / "docs/python.md").read_text("utf-8"), saved[1]
    internal = {"verdict", "body", "x", "level", "particle", "step", "steps_above", "resolved",
                "weighted_radii", "answer", "term", "term_values", "upturn", "request", "options",
                "unused_volume_fraction", "term_was_named", "term_repels", "doubts", "misfit",
                "scored_by", "cautions", "recommended_rival", "radii_overlap", "low_q", "fits",
                "has_rg", "has_i0", "one_percent_is_allowed", "amplitude", "size"}
    names = {name for thing in (found, found.triaxial, found.guinier) for name in dir(thing)
             if not name.startswith("_")}
    assert {name for name in names - internal if f"`{name}" not in manual} == set()


@pytest.mark.parametrize("spread", [0, 0.25])
def test_parameters_give_sasmodels_the_fitted_curve(spread):
    found = fit(noisy_curve(np.random.default_rng(1), Q, (20, 20, 70), spread, background=1e-3))
    pars = found.parameters(sld=3, sld_solvent=6.3)
    np.testing.assert_allclose(curve(size_shape() if spread else load(), Q, **pars),
                               found.simplest.intensity, rtol=1e-3 if spread else 1e-9)


@pytest.mark.slow
def test_it_leaves_no_trace(tmp_path):
    """From the import on, with nothing compiled yet, and on files that reach sasdata."""
    (folder := tmp_path / "empty").mkdir()
    assert python(f"""
import logging, os, signal, sys, warnings, matplotlib, numpy
def state():
    return (list(logging.root.handlers), logging.root.level, logging.getLogger("sasdata").level,
            [signal.getsignal(each) for each in signal.valid_signals()], dict(os.environ),
            repr(dict(dict.items(matplotlib.rcParams))), numpy.geterr(), list(sys.path),
            numpy.random.get_state()[1].tolist(), "matplotlib.pyplot" in sys.modules)
before = state()
import triaxial_fit
found = triaxial_fit.fit({str(SAMPLES / "ISIS_Polymer_Blend_RT2.xml")!r})
str(found), found.figure()
try:
    triaxial_fit.fit({str(SAMPLES / "../2d_data/P_New.sans")!r})
except triaxial_fit.BadData:
    print([(old, new) for old, new in zip(before, state()) if old != new])
""", folder, SAS_DLL_PATH=tmp_path / "cache", MPLBACKEND="") == "[]\n"
    assert not list(folder.iterdir())


@pytest.mark.slow
def test_processes_that_start_together_on_an_empty_cache(tmp_path):
    script = ("import numpy; from triaxial_fit.fitting.scattering import shapes, theory; "
              "sphere = shapes.Candidate('sphere').particle(numpy.ones(1)); "
              "print(theory.Grid(numpy.zeros(1))(sphere).round(9))")
    with ThreadPoolExecutor(5) as pool:
        outputs = pool.map(lambda _: python(script, tmp_path, SAS_DLL_PATH=tmp_path), range(5))
    assert list(outputs) == ["[1.]\n"] * 5


def test_threads_take_turns_to_compile_where_there_is_no_fcntl(tmp_path):
    """As on Windows, where a second linker fails. filelock then uses another lock."""
    assert python("""
import sys, time, warnings
warnings.simplefilter("ignore")
import asyncio, subprocess
sys.modules["fcntl"] = None
from concurrent.futures import ThreadPoolExecutor
from sasmodels import kerneldll
from triaxial_fit.fitting.scattering.kernels import model
compile_model, calls = kerneldll.compile_model, []
def counted(**names):
    calls.append(names)
    time.sleep(0.5)
    compile_model(**names)
kerneldll.compile_model = counted
list(ThreadPoolExecutor(4).map(model, ["sphere"] * 4))
print(len(calls))""", tmp_path, SAS_DLL_PATH=tmp_path) == "1\n"


@pytest.mark.parametrize(("folder", "order"), [
    (PACKAGE, ["version", "quiet", "curves", "patterns", "guinier_line", "reading", "fitting",
               "output", "keywords", "steps", "steps_2d", "__init__", "cli", "__main__"]),
    (PACKAGE / "fitting", ["__init__", "scattering", "options", "search", "judging", "dilution",
                           "looks", "analysis", "aligned"])])
def test_imports_run_one_way(folder, order):
    for path in folder.rglob("*.py"):
        parts = path.relative_to(folder).with_suffix("").parts
        imports = [node for node in ast.walk(ast.parse(path.read_text("utf-8")))
                   if isinstance(node, ast.ImportFrom) and node.level == len(parts)]
        reached = {(node.module or node.names[0].name).split(".")[0] for node in imports}
        assert reached <= set(order[:order.index(parts[0])]), path
