"""fit.py --table gives each file its row, whatever happens to the others."""

import csv
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from .support.plugin import EXAMPLES, ROOT
from .support.simulated import noisy_curve
from .support.tools import run

FIT = [sys.executable, EXAMPLES / "fit.py", "--table", "results.csv"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


def write(path, radii=(15, 30, 60), **options):
    np.savetxt(path, noisy_curve(np.random.default_rng(1), np.geomspace(0.005, 0.4, 80), radii,
                                 **options))
    return path.name


def rows_in(folder):
    with open(folder / "results.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_one_row_for_each_file_in_order(tmp_path):
    names = [write(tmp_path / "=1+1.dat"), "absent, é.dat",
             write(tmp_path / "007", (50,) * 3, spread=0.2)]
    output = run(*FIT, *names, cwd=tmp_path, status=1, PYTHONPATH=ROOT)
    assert "Fitted 2 of 3" in output and "%|" not in output
    first, failed, spheres = rows = rows_in(tmp_path)
    assert [row["file"] for row in rows] == ["./=1+1.dat", names[1], "./007"]
    assert (first["simplest_fit"], first["triaxial"]) == ("triaxial", "possible")
    for size, truth in (("shortest", 15), ("middle", 30), ("longest", 60)):
        value, below, above = (float(first[size + end]) for end in ("_radius", "_minus", "_plus"))
        assert value - 3 * below < truth < value + 3 * above < 1.1 * truth
    assert [float(first[name]) for name in ("Rg", "I0")] == pytest.approx([30.74, 1], rel=0.02)
    assert "No such file" in failed["error"] and not failed["Rg"]
    assert (spheres["simplest_fit"], spheres["triaxial"]) == ("disperse sphere", "ruled out")
    assert float(spheres["simplest_spread"]) == pytest.approx(0.2, abs=0.01)

    run(*FIT, names[0], cwd=tmp_path, PYTHONPATH=ROOT)  # its own table it may replace
    assert rows_in(tmp_path) == [first]


@posix
def test_progress_on_a_terminal_and_an_interrupt(tmp_path):
    import pty
    import termios

    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    names = [write(tmp_path / "a.dat")] * 50 * os.cpu_count()
    process = subprocess.Popen([*FIT, *names], cwd=tmp_path, stderr=terminal,
                               env={**os.environ, "PYTHONPATH": str(ROOT)}, start_new_session=True)
    try:
        while not (tmp_path / "results.csv").exists() or len(rows_in(tmp_path)) < 2:
            assert process.poll() is None
            time.sleep(0.1)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(60) == 130
    finally:
        process.kill()
    shown = os.read(screen, 100_000).decode()
    assert f"/{len(names)}" in shown and "Traceback" not in shown
    rows = rows_in(tmp_path)
    assert 2 <= len(rows) < len(names) and all(row["simplest_fit"] == "triaxial" for row in rows)
