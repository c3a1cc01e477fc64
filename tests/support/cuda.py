"""Compile a model with nvcc, which needs no GPU, and read what each kernel uses."""

from __future__ import annotations

import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from sasmodels import kernelcuda

from . import plugin


class Usage(NamedTuple):
    registers: int
    stack: int  # bytes
    spilled: int  # bytes


def usage(info: Any, precision: str) -> dict[str, Usage]:
    """For Iq, Iqxy and Imagnetic, with the source prepared as in kernelcuda.compile_model.

    Raises RuntimeError for a warning from our lines too: NVRTC refuses what nvcc only warns of.
    """
    source = plugin.source(info, precision, "opencl")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.cu").write_text(
            kernelcuda.mark_device_functions("#define USE_SINCOS\n" + source))
        done = subprocess.run(["nvcc", "-cubin", "-arch=sm_80", "-Xptxas", "-v", "model.cu"],
                              cwd=folder, capture_output=True, text=True, timeout=600)
    if done.returncode or re.search(rf"{plugin.KERNEL.name}\(\d+\): warning", done.stderr):
        raise RuntimeError(done.stderr)
    found = re.findall(
        rf"entry function '{info.name}_(\w+)'.*?(\d+) bytes stack frame, (\d+) bytes spill stores"
        r".*?Used (\d+) registers", done.stderr, flags=re.DOTALL)
    return {name: Usage(int(registers), int(stack), int(spilled))
            for name, stack, spilled, registers in found}
