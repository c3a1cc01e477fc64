"""--table gives each file its row, whatever happens to the others."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
from triaxial_fit.cli import workers
from triaxial_fit.cli.destinations import plot_names

from ..support.plugin import EXAMPLES, FIT, PATHS
from ..support.simulated import noisy_curve
from ..support.tools import run

SERIES = [*FIT, "--table", "results.csv"]
VERSION_1 = (
    "file,simplest_fit,also_possible,simplest_shortest,simplest_middle,simplest_longest,"
    "simplest_spread,simplest_reduced_chi2,I0,I0_error,background,guinier_Rg,guinier_Rg_error,"
    "triaxial,shortest_radius,shortest_minus,shortest_plus,middle_radius,middle_minus,middle_plus,"
    "longest_radius,longest_minus,longest_plus,Rg,Rg_error,reduced_chi2,notes,error")
VERSION_2 = (
    "third_radius,other_particles,simplest_shortest_minus,simplest_shortest_plus,"
    "simplest_middle_minus,simplest_middle_plus,simplest_longest_minus,simplest_longest_plus,"
    "simplest_spread_minus,simplest_spread_plus,simplest_Rg,simplest_Rg_error,approximate_shortest,"
    "approximate_middle,approximate_longest,approximate_qmax,guinier_I0,guinier_I0_error,I0_fit,"
    "I_unit")
VERSION_3 = (
    "interactions,volfraction,volfraction_minus,volfraction_plus,charge,charge_minus,charge_plus,"
    "concentration_salt,concentration_salt_minus,concentration_salt_plus,stickiness,"
    "stickiness_minus,stickiness_plus,upturn_amplitude,upturn_amplitude_minus,"
    "upturn_amplitude_plus,upturn_power,upturn_power_minus,upturn_power_plus,"
    "longest_at_one_percent,plot")
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and CPU affinity")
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
    output = run(*SERIES, *names, cwd=tmp_path, status=1, PYTHONPATH=PATHS)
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

    assert [(row["third_radius"], row["I0_fit"]) for row in (first, spheres)] == [
        ("needed", "triaxial"), ("not needed", "disperse sphere")]
    radius, plus = (float(spheres[f"simplest_longest{end}"]) for end in ("", "_plus"))
    assert abs(radius - 50) < 3 * plus < 2
    assert ",".join(first).startswith(f"{VERSION_1},{VERSION_2},{VERSION_3}")

    (tmp_path / "results.csv").write_text(f"{VERSION_1}\n")  # its own table it may replace
    run(*SERIES, names[0], cwd=tmp_path, PYTHONPATH=PATHS)
    assert rows_in(tmp_path) == [first]


@pytest.mark.slow
def test_patterns_and_names_that_a_windows_console_cannot_show(tmp_path):
    names = [write(tmp_path / name, (50,) * 3) for name in ("\u03b2 [1].dat", "\u8a66.dat")]
    output = run(*FIT, "*.dat", "\u03b1*.txt", "--one-size",
                 "--table", "\u03b2.csv", cwd=tmp_path, status=1, PYTHONPATH=PATHS,
                 PYTHONIOENCODING="cp1252")
    assert "Fitted 2 of 3 files. Saved \\u03b2.csv" in output and "No such file" in output
    (tmp_path / "\u03b2.csv").rename(tmp_path / "results.csv")
    assert [row["file"] for row in rows_in(tmp_path)] == [*names, "\u03b1*.txt"]


@pytest.mark.slow
def test_plots_and_json_for_files_of_one_name(tmp_path):
    sizes = {"cold/a.dat": 40, "warm/a.dat": 60, "b.dat": 80}
    for name, size in sizes.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        write(tmp_path / name, (size,) * 3)
    (tmp_path / "results.csv").write_text(f"{VERSION_1},{VERSION_2}\n")
    run(*SERIES, *sizes, "absent.dat", "--one-size", "--plots", "out/plots", "--json", "all.json",
        cwd=tmp_path, status=1, PYTHONPATH=PATHS)
    *rows, failed = rows_in(tmp_path)
    assert [Path(row["plot"]).name for row in rows] == ["cold-a.dat.png", "warm-a.dat.png", "b.png"]
    assert not failed["plot"] and len(list((tmp_path / "out/plots").iterdir())) == 6
    for row in rows:
        saved = np.loadtxt(tmp_path / row["plot"].replace(".png", "-curve.txt"))
        np.testing.assert_allclose(saved[:, :3], np.loadtxt(tmp_path / row["file"])[:, :3], 1e-7)
    *records, failure = json.loads((tmp_path / "all.json").read_text())["results"]
    assert {record["file"]: round(record["simplest"]["radii"][0]) for record in records} == sizes
    assert "No such file" in failure["error"]


def test_names_of_plots_never_collide():
    paths = [Path(name) for name in ("x/r/a.dat", "y/r/a.dat", "r/A.dat", "r/a.txt", "r-a.dat.txt")]
    assert len({name.lower() for name in plot_names(paths * 2)}) == 10


def workers_of(pid):
    children = " ".join(path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children"))
    return [int(child) for child in children.split()
            if b"spawn_main" in Path(f"/proc/{child}/cmdline").read_bytes()]


@linux
@pytest.mark.slow
def test_a_killed_worker_loses_no_file(tmp_path):
    names = [write(tmp_path / "a.dat", (50,) * 3)] * 9
    process = subprocess.Popen([*SERIES, "--one-size", "--jobs", "3", *names], cwd=tmp_path,
                               env={**os.environ, "PYTHONPATH": PATHS})
    try:
        while not (tmp_path / "results.csv").exists() or not rows_in(tmp_path):
            assert process.poll() is None
            time.sleep(0.05)
        one, *others = workers_of(process.pid)
        os.kill(one, signal.SIGKILL)
        assert len(others) == 2 and process.wait(300) == 0
    finally:
        process.kill()
    assert [row["simplest_fit"] for row in rows_in(tmp_path)] == ["sphere"] * 9


@linux
@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.slow
def test_a_worker_that_is_killed_as_it_starts_costs_no_file(tmp_path, jobs):
    names = [write(tmp_path / "a.dat", (50,) * 3)] * 2
    process = subprocess.Popen([*SERIES, "--one-size", "--jobs", str(jobs), *names], cwd=tmp_path,
                               env={**os.environ, "PYTHONPATH": PATHS})
    try:
        killed = []
        while not killed:
            assert process.poll() is None
            with suppress(OSError):  # a compiler may end while it is looked at
                killed = workers_of(process.pid)[:1]
            time.sleep(0.002)
        os.kill(*killed, signal.SIGKILL)
        assert process.wait(300) == 0
    finally:
        process.kill()
    assert [row["simplest_fit"] for row in rows_in(tmp_path)] == ["sphere"] * 2


def fatal(path):
    """Logs its start and end, and dies as often as its name says."""
    with open(log := path.with_name("log"), "a") as file:
        print(path.name, file=file)
    if log.read_text().split().count(path.name) <= int(path.stem):
        os._exit(9)
    time.sleep(0.2)
    with open(log, "a") as file:
        print("end", file=file)


@pytest.mark.slow
def test_a_file_that_kills_its_worker_is_tried_once_more_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "signal", Mock())
    monkeypatch.setattr(workers.os, "environ", dict(os.environ))
    paths = [tmp_path / name for name in ("1.once", "9.always", "0.a", "0.b", "0.c")]
    failed = {k: isinstance(outcome, workers.WorkerKilled)
              for k, outcome in workers.outcomes(fatal, paths, 2)}
    assert failed == {0: False, 1: True, 2: False, 3: False, 4: False}
    log = (tmp_path / "log").read_text().split()
    assert len(log) == 11 and log[-3:] in (["1.once", "end", "9.always"],
                                           ["9.always", "1.once", "end"])


@linux
def test_the_default_is_the_cores_that_may_be_used():
    script = ("import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]); "
              "from triaxial_fit.cli.workers import worker_count; print(worker_count(None, 100))")
    assert run(sys.executable, "-c", script, PYTHONPATH=EXAMPLES) == "1\n"


def test_windows_gets_at_most_61_workers(monkeypatch):
    monkeypatch.setattr(workers, "sys", Mock(platform="win32"))
    assert [workers.worker_count(128, files) for files in (500, 7)] == [61, 7]


@posix
@pytest.mark.slow
def test_progress_on_a_terminal_and_an_interrupt(tmp_path):
    import pty
    import termios

    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    names = [write(tmp_path / "a.dat")] * 50 * os.cpu_count()
    process = subprocess.Popen([*SERIES, *names], cwd=tmp_path, stderr=terminal,
                               env={**os.environ, "PYTHONPATH": PATHS}, start_new_session=True)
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
