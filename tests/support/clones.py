"""Which of gcc's three clones of each loop runs. Linux only; SasView's Python imports this too."""

from __future__ import annotations

import ctypes
import re
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

LOOPS = ("Iq", "Iqxy", "Imagnetic")
AVX512, AVX2, PLAIN = "arch_x86_64_v4", "arch_x86_64_v3", "default"
ANY_CLONE = rf"\.({AVX512}|{AVX2}|{PLAIN})(?:\.\d+)?"
AVX2_FLAGS = {"avx2", "fma", "bmi2", "movbe", "f16c"}
NEEDS = {AVX512: AVX2_FLAGS | {"avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"},
         AVX2: AVX2_FLAGS, PLAIN: set()}  # the widest first


def runs_here(clone: str) -> bool:
    return NEEDS[clone] <= set(Path("/proc/cpuinfo").read_text().split())


def for_this_cpu() -> str:
    return next(filter(runs_here, NEEDS))


def clones_in(library: str) -> dict[int, tuple[str, str]]:
    """The loop and the clone that start at each offset."""
    symbols = subprocess.check_output(["nm", library], text=True)
    return {int(offset, 16): (loop, clone) for offset, loop, clone in re.findall(
        rf"^(\w+) t \w+_({'|'.join(LOOPS)}){ANY_CLONE}$", symbols, re.MULTILINE)}


def named(library: str, offsets: Iterable[int]) -> list[str]:
    """The clone at each offset, or "" for a loop that was built once."""
    clones = clones_in(library)
    return [clones.get(offset, ("", ""))[1] for offset in offsets]


def base_of(model: Any) -> int:
    model.make_kernel([np.ones(1)])  # loads the library
    path = str(Path(model.dllpath).resolve())
    return min(int(line.split("-")[0], 16)
               for line in Path("/proc/self/maps").read_text().splitlines() if path in line)


def in_use(model: Any) -> list[str]:
    """The clones at the addresses that sasmodels calls."""
    base = base_of(model)
    return named(model.dllpath, [(ctypes.cast(loop, ctypes.c_void_p).value or 0) - base
                                 for loop in model._kernels])


def forced(model: Any, wanted: str) -> Any:
    """Make sasmodels call these clones, if there are any, to run them on a wider CPU."""
    base = base_of(model)
    for offset, (loop, clone) in clones_in(model.dllpath).items():
        if clone == wanted:
            k = LOOPS.index(loop)
            model._kernels[k] = ctypes.CFUNCTYPE(None, *model._kernels[k].argtypes)(base + offset)
    assert set(in_use(model)) <= {wanted, ""}
    return model


def is_vector(library: str | Path, objdump: str = "objdump") -> bool:
    """Whether each 2D loop in it takes several square roots at once."""
    code = subprocess.check_output([objdump, "-d", library], text=True)
    loops = re.findall(rf"^\w+ <\w+_Iqxy(?:{ANY_CLONE})?>:\n((?:.+\n)+)", code, re.MULTILINE)
    loops = [loop for _, loop in loops if loop.count("\n") > 100]  # not the choice between clones
    assert loops
    return all(re.search(r"\bv?sqrtpd\b|\bfsqrt\s+[vz]\d", loop) for loop in loops)


def instructions(library: str | Path, function: str, clone: str) -> str:
    code = subprocess.check_output(["objdump", "-d", library], text=True)
    (found,) = re.findall(rf"^\w+ <\w*{function}\.{clone}(?:\.\d+)?>:\n((?:.+\n)+)", code,
                          re.MULTILINE)
    return found


def lanes(library: str | Path, function: str, clone: str) -> int:
    """The most square roots that this clone of a function takes at once."""
    code = instructions(library, function, clone)
    for register, count in (("zmm", 8), ("ymm", 4), ("xmm", 2)):
        if re.search(f"sqrtpd .*%{register}", code):
            return count
    return 1
