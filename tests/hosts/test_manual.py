"""The commands and snippets in the README and the manual work as printed."""

import os
import re
import shutil
import sys

import pytest

from ..support.files import SAMPLES
from ..support.manual import BLOCK, PAGES, is_shown
from ..support.plugin import EXAMPLES, ROOT
from ..support.tools import NOT_SOURCE, missing, program, run

# .ci/run runs the first of these itself, and test_examples.py the others, with more checks.
RUN_ELSEWHERE = re.compile(r"""(?x)
    (&&\ )? (python\ -m\ (pytest|tests\.(benchmark|calibrate)) | bash\ \.ci/run) .*
    | .* docs/examples/(posterior|micelles|oriented)\.py .*""")


def blocks(language):
    """The code of each fenced block, and the text block that follows it as its output."""
    return [pytest.param(code, output, id=f"{page.stem}-{k}") for page in PAGES
            for k, (kind, code, output) in enumerate(BLOCK.findall(page.read_text("utf-8")))
            if kind == language]


@pytest.mark.parametrize(("code", "expected"), blocks("python"))
def test_snippet(tmp_path, code, expected):
    assert expected, "a snippet shows its result"
    assert run(sys.executable, "-c", code, cwd=tmp_path,
               PYTHONPATH=f"{ROOT}{os.pathsep}{EXAMPLES}").endswith(expected)


@pytest.mark.hosts
def test_a_series_on_two_ranks(tmp_path):
    ((code, _),) = (block.values for block in blocks("py"))
    (tmp_path / "series.py").write_text(code)
    mpiexec = shutil.which("mpiexec", path=os.path.dirname(sys.executable)) or missing("mpich")
    spheres = SAMPLES / "PolySpheres.txt"
    output = run(mpiexec, "-n", 2, sys.executable, "-m", "mpi4py.futures", "series.py", spheres,
                 "absent", cwd=tmp_path, PYTHONPATH=f"{ROOT}:{EXAMPLES}")
    assert output.endswith(f"{spheres} disperse sphere\nabsent No such file or directory\n")


@pytest.fixture(scope="module")
def newcomer(tmp_path_factory):
    """A shell in a copy of the project, with an empty virtual environment active."""
    home = tmp_path_factory.mktemp("newcomer")
    project = shutil.copytree(ROOT, home / "project", ignore=NOT_SOURCE)
    run(sys.executable, "-m", "venv", home / "venv")
    path = f"{home / 'venv/bin'}{os.pathsep}{os.environ['PATH']}"
    return lambda code: run(program("bash"), "-ec", code, cwd=project, PATH=path, PYTHONPATH="")


@pytest.mark.hosts
@pytest.mark.parametrize(("code", "expected"), [
    block for block in blocks("sh") if RUN_ELSEWHERE.sub("", block.values[0]).strip()])
def test_command(newcomer, code, expected):
    """The blocks run in order, the README first, so each has what earlier ones installed."""
    output = newcomer(RUN_ELSEWHERE.sub("", code))
    assert is_shown(expected, output), output
    assert "Traceback" not in output and "usage:" not in output


def anchors(page):
    """As GitHub makes them from the headings."""
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose, re.MULTILINE)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text("utf-8"))
    assert links
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"
