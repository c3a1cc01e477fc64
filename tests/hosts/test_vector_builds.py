"""gcc's default build takes several pixels at once. Where that is not safe, it is only slower.

The clones for narrower CPUs and the builds for ARM are back ends in conftest.py.
"""

import json
import re
import shutil
import sys
from unittest.mock import patch

import numpy as np
import pytest
from sasmodels import core, generate

from ..support import clones, external, plugin, reference
from ..support.plugin import DEFAULT, EXAMPLES, KERNEL, MODEL, build, build_with, curve, info, shape
from ..support.tools import host, program, run

pytestmark = pytest.mark.hosts
INSTALL = (plugin.ROOT / "docs/install.md").read_text("utf-8")
RADII, ALONG = (15, 30, 60), {"theta": 0, "phi": 0, "psi": 0}
QX, QY = np.random.default_rng(0).uniform(-2, 2, (2, 103))
X = np.hypot(RADII[0] * QX, RADII[1] * QY)
THIS_CPU, ONE_BUILD = [clones.for_this_cpu()] * 3 if sys.platform == "linux" else [], [""] * 3


def assert_pattern(found):
    amplitude = np.sqrt(np.array(found) / (1e-4 * 3**2 * reference.volume(RADII)))
    assert np.max(abs(amplitude - abs(reference.sphere_amplitude(X))) * (1 + X * X / 3)) < 5e-11


def assert_right(model, **pars):
    pars = pars or shape(RADII)
    assert_pattern(curve(model, QX, QY, **ALONG, **pars))
    q = np.geomspace(0.01, 2, 30)  # through every regime
    np.testing.assert_allclose(curve(model, q, **pars), reference.intensity(q, RADII), rtol=1e-10)


def test_the_default_build_runs_the_clone_for_this_cpu():
    assert clones.in_use(plugin.load()) == THIS_CPU and clones.is_vector(plugin.load().dllpath)


@pytest.mark.parametrize(("function", "clone", "lanes"), [
    ("_Iqxy", clones.AVX512, 8), ("_Iqxy", clones.AVX2, 4), ("_Iqxy", clones.PLAIN, 2),
    ("orientation_average", clones.AVX2, 4), ("orientation_average", clones.PLAIN, 2)])
def test_each_clone_is_as_wide_as_its_cpu(function, clone, lanes):
    assert clones.lanes(plugin.load().dllpath, function, clone) == lanes


@pytest.mark.parametrize("clone", [clones.AVX2, clones.PLAIN])
def test_a_clone_of_the_1d_loop_calls_the_same_clone_of_the_average(clone):
    loop = clones.instructions(plugin.load().dllpath, "_Iq", clone)
    assert f"<orientation_average.{clone}" in loop


@pytest.mark.parametrize("name", ["triaxial_exact", "triaxial_size_shape"])
def test_the_clones_of_a_renamed_or_reparameterized_copy(tmp_path, name):
    shutil.copy(MODEL, tmp_path / "triaxial_exact.py")
    shutil.copy(KERNEL, tmp_path / "triaxial_exact.c")
    shutil.copy(EXAMPLES / "triaxial_size_shape.py", tmp_path)
    model = build("c-double", core.load_model_info(str(tmp_path / f"{name}.py")))
    assert clones.in_use(model) == THIS_CPU and clones.is_vector(model.dllpath)
    program("qemu-x86_64")
    for clone in (model, external.without_avx(model)):
        assert_right(clone, **{"radius": 30} if "size" in name else {})


@pytest.mark.parametrize("version", ["1.0", "1.0.12"])
def test_older_sasmodels(tmp_path, version):
    script = f"""
import json, numpy, clones
from sasmodels import core, direct_model
model = core.load_model({str(MODEL)!r}, "double", "dll")
kernel = model.make_kernel([numpy.array({QX.tolist()}), numpy.array({QY.tolist()})])
found = direct_model.call_kernel(kernel, dict({ALONG}, background=0, **{shape(RADII)}))
print(json.dumps([clones.in_use(model), clones.is_vector(model.dllpath), found.tolist()]))"""
    output = run(host(f"sasmodels-{version}/bin/python"), "-c", script, SAS_DLL_PATH=tmp_path,
                 PYTHONPATH=plugin.ROOT / "tests/support")
    *how, found = json.loads(output.splitlines()[-1])
    assert how == [THIS_CPU, True]
    assert_pattern(found)


def test_the_manuals_switch_gives_plain_c_despite_the_cache(tmp_path):
    (line,) = re.findall("^    (#define .*)", INSTALL, re.MULTILINE)
    assert clones.in_use(plugin.load()) == THIS_CPU  # which is now in the cache
    (tmp_path / KERNEL.name).write_text(f"{line}\n{KERNEL.read_text()}")
    model = build("c-double", core.load_model_info(str(shutil.copy(MODEL, tmp_path))))
    assert clones.in_use(model) == ONE_BUILD and not clones.is_vector(model.dllpath)
    assert_right(model)


@pytest.mark.parametrize(("command", "cloned"), [
    ("gcc -O1", True), ("gcc -O3 -std=gnu11", True), ("gcc -march=native", True),
    ("gcc -march=x86-64-v3", True), ("gcc -fvisibility=hidden", True),
    ("gcc -march=nocona -mtune=haswell -fstack-protector-strong -fno-plt -D_FORTIFY_SOURCE=2",
     True),  # conda's
    ("gcc -Os", False), ("gcc -mfpmath=387", False),
    ("gcc -fassociative-math -fno-signed-zeros -fno-trapping-math", False),
    ("gcc-11", False), ("clang", False), ("g++ -x c++ -std=c++11", False)])
def test_other_flags_and_compilers_load_and_are_right(command, cloned):
    compiler, _, flags = command.partition(" ")
    model = build_with(program(compiler), info(), f"{DEFAULT} {flags}")
    assert clones.in_use(model) == (THIS_CPU if cloned else ONE_BUILD)
    assert clones.is_vector(model.dllpath) == cloned
    assert_right(model)


@pytest.mark.parametrize(("old", "new"), [
    (r"(#define |\n)kernel\s*\n", r"\1entry_point\n"),
    (r"\nkernel\s*\n", "\n"),
    (r"\nkernel\s*\n", "\n#undef kernel\n#define kernel\nkernel\n"),
    (r"static void\s+qabc_apply", "__attribute__((noinline)) static void qabc_apply"),
    (r"FETCH_Q\(\);", "FETCH_Q(); if (q_index < 0) puts(\"\");")],
    ids=["renamed", "unused", "redefined", "not-inlined", "a-call-in-the-loop"])
def test_a_changed_template_is_at_worst_slow(old, new):
    source, count = re.subn(old, new, generate.make_source(info())["dll"])
    assert count
    with patch.object(generate, "make_source", return_value={"dll": source}):
        assert_right(build_with(program("gcc"), info(), DEFAULT))


def test_the_manuals_line_selects_the_tuned_build(tmp_path):
    (line,) = re.findall("^export CFLAGS.*", INSTALL, re.MULTILINE)
    assert f'"{plugin.TUNED}"' in line
    run(program("bash"), "-ec", line + '; "$0" "$1" -2d -double! -noplot', sys.executable, MODEL,
        HOME=tmp_path, CC=program("clang"))
    (library,) = tmp_path.glob(".sasmodels/tuned-*/*.so")
    assert clones.is_vector(library)


@pytest.mark.parametrize("compiler", ["gcc", "gcc-11", "clang"])
def test_a_tuned_build_takes_several_pixels_at_once(compiler):
    model = build_with(program(compiler), info())
    assert clones.is_vector(model.dllpath) and clones.in_use(model) == ONE_BUILD
    assert_right(model)
