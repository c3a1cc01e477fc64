"""A user can measure their own device, whatever it can build."""

import re
import sys

import pytest

from ..support.plugin import ROOT
from ..support.tools import run

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("model", ["opencl-single"], indirect=True)]


def columns(**environment):
    output = run(sys.executable, "-m", "tests.benchmark", "device", "--brief", cwd=ROOT,
                 **environment)
    assert re.search(r"^Device: \w", output, re.MULTILINE)
    rows = [line.strip("| ").split(" | ") for line in output.splitlines() if line.startswith("| ")]
    assert len(rows) == 10
    return {heading: cells for heading, *cells in zip(*rows)}


def difference(cell):
    return float(re.fullmatch(r"\S+ \((\S+)\)", cell)[1])


def test_each_row_gives_its_difference_from_c(model):
    found = columns()
    assert all(0 < difference(cell) < 1e-3 for cell in found["ours, single"])
    assert all(difference(cell) < 1e-10 for cell in found["ours, double"])
    assert difference(found["built-in, single"][0]) == pytest.approx(0.2)  # its 17 %, rounded


def test_a_model_that_does_not_build_is_a_cell(model):
    """Only the built-in model has this function."""
    found = columns(PYOPENCL_BUILD_OPTIONS="-Dgauss_weights=1")
    assert set(found["built-in, single"]) == {"does not build", "not run"}
    assert all(difference(cell) < 1e-3 for cell in found["ours, single"])
