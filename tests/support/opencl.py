"""Choose the OpenCL device on which the tests and the benchmark run."""

from __future__ import annotations

import contextlib
import os

EMPTY_KERNEL = "kernel void empty(void) {}"
NO_DEVICE = ("no working OpenCL device. To run them, install a driver, such as Debian's "
             "pocl-opencl-icd, and: pip install pyopencl")


def working_device() -> str:
    """The first device that can compile, as SAS_OPENCL names it, or else "none".

    pip's PoCL also offers a CPU that is newer than its compiler, such as AMD's Zen 5,
    and then builds nothing for it.
    """
    try:
        import pyopencl as cl
    except ImportError:
        return "none"

    with contextlib.suppress(cl.Error):  # no platform at all
        for platform_number, platform in enumerate(cl.get_platforms()):
            for device_number, device in enumerate(platform.get_devices()):
                with contextlib.suppress(cl.Error):
                    cl.Program(cl.Context([device]), EMPTY_KERNEL).build()
                    return f"{platform_number}:{device_number}"
    return "none"


def choose_device() -> None:
    """Tell sasmodels the device, unless the user has."""
    if "SAS_OPENCL" not in os.environ:
        os.environ["SAS_OPENCL"] = working_device()
