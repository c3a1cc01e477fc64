"""However a series ends, the earlier results and every finished row are on disk."""

import csv
import errno
import json
import os
import signal
import subprocess
import tempfile
import time
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import pytest
from triaxial_fit import fit
from triaxial_fit.cli import results_file, series
from triaxial_fit.cli.saving import CannotWrite
from triaxial_fit.output.record import JSON_TITLE
from triaxial_fit.output.request import Request
from triaxial_fit.output.table import TABLE_TITLE

from ..support.command import command, full_disk, report_of
from ..support.files import TABLE, rows, text
from ..support.plugin import FIT, PATHS

EARLIER = {"t.csv": f"{TABLE_TITLE}\nb.dat,sphere,none\n",
           "t.json": f'{JSON_TITLE}, "results": [{{"file": "b.dat", "simplest_fit": "sphere"}}]}}'}
ABSENT = OSError("absent")
posix = pytest.mark.skipif(os.name != "posix", reason="needs limits on files, and signals")


@pytest.fixture(scope="module")
def result():
    return fit(TABLE, one_size=True, interactions="none")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name, content in EARLIER.items():
        (tmp_path / name).write_text(content)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(folder, monkeypatch, capsys):
    """A series of a.dat, b.dat and c.dat. Each event is the next file's outcome, or is called."""
    def status_and_output(*events):
        def delivered(work, jobs, workers):
            waiting = iter(enumerate(jobs))
            for event in events:
                if callable(event):
                    event()
                    continue
                index, job = next(waiting)
                yield index, event if event is ABSENT else series.fitted_entry(
                    lambda path, event=event: replace(event, request=Request(str(path), {})), job)

        monkeypatch.setattr(series, "outcomes", delivered)
        monkeypatch.setattr(series, "compile_models", lambda: None)
        jobs = [series.Job(Path(f"{name}.dat"), None) for name in "abc"]
        status = series.fit_series(fit, jobs, Path("t.csv"), Path("t.json"), 1)
        return status, capsys.readouterr().out
    return status_and_output


def interrupt():
    raise KeyboardInterrupt


def files_in(path):
    if str(path).endswith(".json"):
        return "".join(Path(each["file"] or "?").stem[0]
                       for each in json.loads(Path(path).read_text())["results"])
    with open(path, newline="", encoding="utf-8") as file:
        return "".join(row["file"][0] for row in csv.DictReader(file))


def assert_earlier(ending=""):
    for name, content in EARLIER.items():
        assert Path(name.replace(".", f"{ending}.")).read_text() == content


def test_a_series_grows_and_keeps_the_earlier_results(run, result):
    def half_way():
        assert files_in("t.csv") == "ab" and Path("t-earlier.csv").read_text() == EARLIER["t.csv"]

    status, output = run(ABSENT, result, half_way, result)
    assert status == 1 and output.startswith("Fitted 2 of 3 files. Saved t.csv\nSaved t.json\n")
    assert files_in("t.csv") == "abc" and len(os.listdir()) == 4
    assert_earlier("-earlier")


@pytest.fixture
def no_earlier(folder):
    for name in EARLIER:
        os.remove(name)


def test_a_remark_that_is_saved_during_the_series(run, result, no_earlier):
    def remark():
        Path("t.csv").write_bytes(Path("t.csv").read_bytes().replace(b"a.dat", b"a.dat (cloudy)"))

    assert "t-earlier.csv" in run(result, remark, result, result)[1]
    assert b"cloudy" in Path("t-earlier.csv").read_bytes() and files_in("t.csv") == "abc"


def test_a_remark_in_the_json_file(run, result, no_earlier):
    run(result, result, result)
    edited = Path("t.json").read_text().replace('"complete"', '"mine": "cloudy", "complete"')
    Path("t.json").write_text(edited)
    run(result, result, result)
    assert Path("t-earlier.json").read_text() == edited


@pytest.mark.parametrize("arguments", [("--plot", "a.png"), ("--table", "u.csv", "--plots", ".")])
def test_a_picture_of_the_users_own_is_kept_and_ours_is_replaced(folder, arguments):
    Path("a.dat").write_text(text(rows()))
    Path("a.png").write_bytes(b"a micrograph")
    command(folder, "a.dat", "--one-size", "--interactions", "none", *arguments)
    command(folder, "a.dat", "--one-size", "--interactions", "none", "--qmin", "0.02", *arguments)
    assert sorted(path.name for path in folder.glob("*.png")) == ["a-earlier.png", "a.png"]
    assert Path("a-earlier.png").read_bytes() == b"a micrograph"


def test_a_rerun_that_loses_a_fit_keeps_a_copy(run, result, no_earlier):
    for _ in range(2):
        assert run(result, result, result)[0] == 0 and len(os.listdir()) == 2
    earlier = {name: Path(name).read_bytes() for name in EARLIER}
    _, output = run(result, ABSENT, ABSENT)
    for name, content in earlier.items():
        copy = name.replace(".", "-earlier.")
        assert Path(copy).read_bytes() == content and f"are in {copy}" in output


def with_cell(row, column, value):
    def edit(table):
        table[row][table[0].index(column)] = value
        return table
    return edit


@pytest.mark.parametrize("edit", [
    lambda table: [[*row, note] for row, note in zip(table, ["notes", "", "cloudy", ""])],
    lambda table: [*table, ["mean", "", "", "15.1"]], with_cell(2, "notes", "cloudy"),
    lambda table: [row[:28] for row in table]], ids=["column", "row", "cell", "version 1"])
def test_cells_that_the_user_wrote_are_kept(run, result, no_earlier, edit):
    run(result, result, result)
    with open("t.csv", newline="", encoding="utf-8") as file:
        table = edit(list(csv.reader(file)))
    with open("t.csv", "w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file).writerows(table)
    edited = Path("t.csv").read_bytes()
    _, output = run(result, result, result)
    assert "t-earlier.csv" in output and Path("t-earlier.csv").read_bytes() == edited


@posix
@pytest.mark.parametrize("number", ["ENOLCK", "EOPNOTSUPP"])
def test_a_drive_without_locks(run, result, monkeypatch, number):
    def refuse(*arguments):
        raise OSError(getattr(errno, number), "no locks")

    monkeypatch.setattr("fcntl.flock", refuse)
    assert run(result, result, result)[0] == 0


def test_a_file_whose_name_starts_with_a_hyphen(folder):
    Path("-20C.dat").write_text(text(rows()))
    assert "-20C.dat" in report_of(folder, "--one-size", "--interactions", "none", "--", "-20C.dat")


def test_an_interrupt_keeps_its_rows_and_the_earlier_ones(run, result):
    status, output = run(ABSENT, result, interrupt)
    assert status == 130 and files_in("t.csv") == "ab"
    assert json.loads(Path("t.json").read_text())["complete"] is False
    assert_earlier("-earlier")
    assert output.endswith("are in t-earlier.csv.\nThe earlier results of t.json are in "
                           "t-earlier.json.\n")
    run(result, interrupt)
    assert_earlier("-earlier")
    assert files_in("t-earlier-2.csv") == "ab"


def test_an_interrupt_before_any_row_changes_nothing(run):
    assert run(interrupt) == (130, "Fitted 0 of 3 files. Nothing was saved.\n")
    assert_earlier()
    assert len(os.listdir()) == 2


@pytest.mark.parametrize(("events", "status", "files"), [
    ([ABSENT] * 3, 1, "abc"), ([ABSENT, interrupt], 130, "a")])
def test_a_series_that_fits_nothing_replaces_no_fits(run, events, status, files):
    found, output = run(*events)
    assert_earlier()
    assert found == status and files_in("t-new.csv") == files_in("t-new.json") == files
    assert "are in t-new.csv" in output and "still in t.csv" in output and "Saved" not in output


def test_the_same_errors_again_leave_no_copy(run, no_earlier):
    for _ in range(2):
        assert run(*[ABSENT] * 3)[0] == 1
        assert files_in("t.csv") == "abc" and len(os.listdir()) == 2


def refuse_writes(patch, name):
    """As Windows does while Excel has the file open."""
    def guarded(original, is_write):
        def method(path, *arguments, **keywords):
            if is_write(path, *arguments):
                raise PermissionError(errno.EACCES, "Permission denied")
            return original(path, *arguments, **keywords)
        return method

    patch.setattr(Path, "open", guarded(Path.open, lambda path, mode="r", *_:
                                        path.name == name and mode not in ("r", "rb")))
    patch.setattr(Path, "replace", guarded(Path.replace, lambda path, to: to.name == name))


@pytest.mark.parametrize("is_closed_again", [False, True])
def test_a_table_that_is_opened_in_excel(run, result, is_closed_again):
    with pytest.MonkeyPatch.context() as patch:
        def check():
            assert files_in("t-new.csv") == "ab"
            if is_closed_again:
                patch.undo()

        status, output = run(result, lambda: refuse_writes(patch, "t.csv"), result, check, result)
    if is_closed_again:
        assert status == 0 and files_in("t.csv") == "abc" and not Path("t-new.csv").exists()
    else:
        assert status == 1 and files_in("t-new.csv") == "abc" and "Saved t.csv" not in output
        assert Path("t-earlier.csv").read_text() == EARLIER["t.csv"]
        assert "are in t-new.csv" in output and "are in t-earlier.csv" in output


def test_a_full_disk_sends_the_rows_to_another(run, result, monkeypatch, tmp_path_factory):
    other = tmp_path_factory.mktemp("other")
    monkeypatch.setattr(tempfile, "tempdir", str(other))

    def fill():
        def limited(write):
            def written(path, content):
                if path.parent != other:
                    raise CannotWrite(f"{path}: cannot be written: No space left on device")
                write(path, content)
            return written

        for name in ("save", "append"):
            monkeypatch.setattr(results_file, name, limited(getattr(results_file, name)))

    status, output = run(result, fill, result, result)
    assert status == 1 and files_in(other / "t-new.csv") == "abc"
    assert len(files_in(other / "t-new.json")) == 3 and str(other / "t-new.csv") in output
    assert sorted(os.listdir()) == ["t-earlier.csv", "t.csv", "t.json"]
    assert [Path(name).read_text() for name in ("t-earlier.csv", "t.json")] == [*EARLIER.values()]


@posix
def test_rows_that_no_disk_takes_are_printed(run, result):
    with ExitStack() as stack:
        status, output = run(result, lambda: stack.enter_context(full_disk()), result, result)
    assert status == 1 and "printed above" in output
    assert all(f"\n{name}.dat,triaxial," in output for name in "abc")
    assert Path("t-earlier.csv").read_text() == EARLIER["t.csv"] and files_in("t.csv") == "a"


def test_an_unforeseen_error_still_says_where_the_results_are(run, result, capsys):
    with pytest.raises(ZeroDivisionError):
        run(result, lambda: 1 / 0)
    assert_earlier("-earlier")
    assert "t-earlier.csv" in capsys.readouterr().out


@pytest.mark.parametrize("name", EARLIER)
def test_a_file_that_another_series_has_is_refused(run, result, name):
    with results_file.reserved(Path(name).absolute()):
        with pytest.raises(CannotWrite, match=f"{name}: another series.*remove .*{name}.lock"):
            run(result, result, result)
    assert_earlier()
    assert run(result, result, result)[0] == 0


def test_one_fit_keeps_a_copy_of_a_series_json(folder):
    Path("a.dat").write_text(text(rows()))
    arguments = ("a.dat", "--one-size", "--interactions", "none", "--json", "t.json")
    assert "are in t-earlier.json" in report_of(folder, *arguments)
    report_of(folder, *arguments)
    assert Path("t-earlier.json").read_text() == EARLIER["t.json"]
    assert json.loads(Path("t.json").read_text())["file"] == "a.dat"
    assert sorted(path.name for path in folder.glob("*json*")) == ["t-earlier.json", "t.json"]


@posix
@pytest.mark.slow
@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM"])
def test_a_closed_terminal_ends_a_series_with_its_results_saved(folder, name):
    import pty

    Path("a.dat").write_text(text(rows()))
    screen, terminal = pty.openpty()
    process = subprocess.Popen(
        [*FIT, "--one-size", "--table", "t.csv", "--json", "t.json",
         *["a.dat"] * 500], env={**os.environ, "PYTHONPATH": PATHS}, stdout=terminal,
        stderr=terminal, start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
    try:
        while "a" not in files_in("t.csv"):
            assert process.poll() is None
            time.sleep(0.05)
        os.close(screen)
        for _ in range(2):  # from the terminal, and from the shell
            os.killpg(process.pid, getattr(signal, name))
            time.sleep(0.01)
        assert process.wait(60) == 130
    finally:
        process.kill()
        os.close(terminal)
    assert files_in("t.json") == files_in("t.csv") and not list(folder.glob(".*"))
    assert_earlier("-earlier")


@posix
@pytest.mark.slow
def test_sighup_to_the_whole_group_prints_no_traceback(folder):
    Path("a.dat").write_text(text(rows()))
    process = subprocess.Popen(
        [*FIT, "--one-size", "--table", "t.csv", *["a.dat"] * 500], stderr=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": PATHS}, start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
    try:
        while "a" not in files_in("t.csv"):
            assert process.poll() is None
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGHUP)
        assert process.communicate(timeout=60)[1] == b"Interrupted.\n"
    finally:
        process.kill()


@posix
@pytest.mark.slow
def test_a_second_run_is_refused_and_a_killed_one_loses_nothing(folder):
    Path("a.dat").write_text(text(rows()))
    arguments = ["--one-size", "--table", "t.csv", "--jobs", "1"]
    first = subprocess.Popen([*FIT, *arguments, *["a.dat"] * 500],
                             env={**os.environ, "PYTHONPATH": PATHS}, start_new_session=True)
    try:
        while "a" not in files_in("t.csv"):
            assert first.poll() is None
            time.sleep(0.05)
        assert "another series" in command(folder, *arguments, "a.dat", status=1)
    finally:
        os.killpg(first.pid, 9)
        first.wait()
    command(folder, *arguments, "a.dat")
    assert files_in("t.csv") == "a" and Path("t-earlier.csv").read_text() == EARLIER["t.csv"]
