"""Every compiler takes the kernel without complaint.

TinyCC under Wine, the sanitizers, the tuned builds and the emulated CPUs are back ends in
conftest.py, and run the whole suite.
"""

import re
import shutil
import sys

import pytest
from sasmodels import kernelcuda

from ..support import core_shell, cuda, plugin
from ..support.tools import program, run

hosts = pytest.mark.hosts


@pytest.mark.parametrize("precision", ["single", "double", "longdouble"])
@pytest.mark.parametrize("command", [
    "cc -std=c99", *(pytest.param(command, marks=hosts) for command in (
        "gcc -std=c99", "clang -std=c99", "g++ -x c++", "clang++ -x c++", f"gcc {plugin.TUNED}",
        f"clang {plugin.TUNED}", f"gcc-11 {plugin.TUNED}", "aarch64-linux-gnu-gcc -std=c99",
        "aarch64-linux-gnu-gcc -std=c99 -fno-math-errno",
        "clang --target=aarch64-linux-gnu -std=c99 -fno-math-errno"))])
@pytest.mark.parametrize("info", [plugin.info, core_shell.info], ids=["main", "core-shell"])
def test_no_warning_from_our_files(tmp_path, info, command, precision):
    compiler, *flags = command.split()
    (tmp_path / "model.c").write_text(plugin.source(info(), precision))
    output = run(program(compiler), *flags, "-O2", "-Wall", "-Wextra", "-c", "model.c",
                 cwd=tmp_path)
    assert not [line for line in output.splitlines()
                if re.search(r"triaxial_\w+\.c.*warning", line)], output


@hosts
def test_single_precision_uses_no_double(tmp_path):
    """As OpenCL C for a device without fp64, where any double is an error."""
    (tmp_path / "model.cl").write_text(plugin.source(plugin.info(), "single", "opencl"))
    run(program("clang"), "-cl-std=CL1.2", "-target", "spir64", "-Xclang", "-cl-ext=-cl_khr_fp64",
        "-D__OPENCL_VERSION__=120", "-Werror", "-O0", "-S", "-emit-llvm", "model.cl", cwd=tmp_path)
    code = (tmp_path / "model.ll").read_text()
    assert "orientation_average" in code
    assert "double" not in code


def test_cuda_marks_nothing_but_our_functions():
    """sasmodels finds them by a pattern, which also takes `WORD for (` for one."""
    source = plugin.KERNEL.read_text()
    marked = re.findall(r"__device__\s+(\w+)", kernelcuda.mark_device_functions(source))
    assert marked == ["static"] * len(re.findall("^static ", source, re.MULTILINE))


@hosts
@pytest.mark.parametrize("precision", ["single", "double"])
def test_cuda_compiles_without_warnings_or_spills(precision):
    """nvcc comes with NVIDIA's toolkit, which CI cannot install: this alone may skip."""
    if not shutil.which("nvcc"):
        pytest.skip("no nvcc on PATH")
    usage = cuda.usage(plugin.info(), precision)
    assert set(usage) == {"Iq", "Iqxy", "Imagnetic"}
    assert [kernel.spilled for kernel in usage.values()] == [0, 0, 0]


@hosts
def test_oclgrind_finds_nothing(tmp_path):
    log = tmp_path / "log"
    output = run(program("oclgrind"), "--data-races", "--log", log, sys.executable, "-m",
                 "tests.support.oclgrind_session", cwd=plugin.ROOT, PYOPENCL_NO_CACHE=1,
                 SAS_OPENCL="0:0")
    assert "opencl-double on Oclgrind" in output
    assert "opencl-single on Oclgrind" in output
    assert log.read_text() == ""
