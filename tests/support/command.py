"""Run the fit as its users do, and read its report."""

import io
import re
import sys
from contextlib import contextmanager, redirect_stderr, redirect_stdout

import numpy as np
import pytest
from triaxial_fit.__main__ import main

from .plugin import FIT, PATHS
from .tools import run

# The labels of every release. Scripts find their lines by these.
LABELS = ("shortest radius", "middle radius", "longest radius", "Rg", "volume", "reduced chi2",
          "simplest fit", "also possible", "I(0)", "background", "Guinier Rg", "third radius",
          "other particles", "radii", "spread", "gyration (Rg)", "approximate", "Guinier I(0)",
          "candidate", "sphere", "oblate", "prolate", "triaxial", "disperse")


def unwrapped(report):
    """With each continued line joined to the one before."""
    return re.sub(r"\n {4,}", " ", str(report))


def command(folder, *arguments, status=0, **environment):
    return run(*FIT, *arguments, cwd=folder, status=status,
               PYTHONPATH=PATHS, **environment)


def report_of(folder, *arguments):
    """What a command that succeeds prints on both streams, with its continued lines joined.

    It runs in this process, because starting a new one takes as long as the fit itself.
    """
    output = io.StringIO()
    with pytest.MonkeyPatch.context() as patch, redirect_stdout(output), redirect_stderr(output):
        patch.chdir(folder)
        patch.setattr(sys, "argv", ["triaxial-fit", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
    assert ended.value.code == 0, ended.value.code
    return unwrapped(output.getvalue())


def fit_table(folder, table, *arguments):
    np.savetxt(folder / "curve.txt", table)
    return report_of(folder, "curve.txt", *arguments)


def labelled(report, label):
    """The rest of the one line that starts with this label."""
    (rest,) = re.findall(rf"^{re.escape(label)} +(.*)", unwrapped(report), re.MULTILINE)
    return rest


@contextmanager
def full_disk(size=100):
    """No file of this process can pass so many bytes."""
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
