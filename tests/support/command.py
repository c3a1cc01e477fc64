"""Run the fit as its users do, and read its report."""

import re
import sys

import numpy as np

from .plugin import EXAMPLES, ROOT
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
    return run(sys.executable, EXAMPLES / "fit.py", *arguments, cwd=folder, status=status,
               PYTHONPATH=ROOT, **environment)


def fit_table(folder, table, *arguments, status=0):
    np.savetxt(folder / "curve.txt", table)
    return unwrapped(command(folder, "curve.txt", *arguments, status=status))


def labelled(report, label):
    """The rest of the one line that starts with this label."""
    (rest,) = re.findall(rf"^{re.escape(label)} +(.*)", unwrapped(report), re.MULTILINE)
    return rest
