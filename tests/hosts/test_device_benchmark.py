"""A user can measure their own device, whatever it can build."""

import re
import sys

import pytest

from ..support.plugin import ROOT
from ..support.tools import run

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("model", ["opencl-single"], indirect=True)]
FIRST_ROW_OF_THE_PEER = """from tests.support import device
device.ROWS = device.ROWS[:1]
device.COLUMNS = {name: device.COLUMNS[name] for name in (device.C, device.PEER)}
device.print_device_table(brief=True)"""


def columns(*arguments, **environment):
    output = run(sys.executable, *arguments, cwd=ROOT, **environment)
    assert re.search(r"^Device: \w", output, re.MULTILINE)
    rows = [line.strip("| ").split(" | ") for line in output.splitlines() if line.startswith("| ")]
    return {heading: cells for heading, *cells in zip(*rows)}


def difference(cell):
    return float(re.fullmatch(r"\S+ \((\S+)\)", cell)[1])


def test_each_row_gives_its_difference_from_c(model):
    found = columns("-m", "tests.benchmark", "device", "--brief")
    assert len(found["work"]) == 9
    assert all(0 < difference(cell) < 1e-3 for cell in found["ours, single"])
    assert all(difference(cell) < 1e-10 for cell in found["ours, double"])
    assert difference(found["built-in, single"][0]) == pytest.approx(0.2)  # its 17 %, rounded


def test_a_model_that_does_not_build_is_a_cell(model):
    """Only the built-in model has this function."""
    found = columns("-c", FIRST_ROW_OF_THE_PEER, PYOPENCL_BUILD_OPTIONS="-Dgauss_weights=1")
    assert found["built-in, single"] == ["does not build"] and float(*found["ours, C"]) > 0
