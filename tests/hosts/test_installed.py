"""pip brings the model, the command and the function, and they work away from the checkout."""

import re
import shutil
import sys

import pytest

from ..support.plugin import KERNEL, MODEL, PROBE_I, PROBE_Q, ROOT
from ..support.tools import NOT_SOURCE, program, run
from .test_loading import probe

pytestmark = pytest.mark.hosts
CALL = """import triaxial_fit
from triaxial_fit.cli.command import CONALBUMIN
found = triaxial_fit.fit(CONALBUMIN, qmin=0.015)
found.figure().savefig("mine.png")
print(triaxial_fit.__file__, found.triaxial.radii.round(1))"""
NO_LOCKS = """import errno, fcntl, pathlib, unittest.mock
from triaxial_fit.cli.results_file import reserved
fcntl.flock = unittest.mock.Mock(side_effect=OSError(errno.ENOLCK, "no locks"))
reserved(pathlib.Path("t.csv")).__enter__()"""
SIZE_SHAPE = f"""import numpy, triaxial_size_shape
from sasmodels import core, direct_model, modelinfo
model = core.build_model(modelinfo.make_model_info(triaxial_size_shape), dtype="double!")
shape = dict(radius=80000 ** (1 / 3), minor_ratio=0.5, major_ratio=20, background=0)
print(direct_model.call_kernel(model.make_kernel([numpy.array([{PROBE_Q}])]), shape)[0])"""


def packaged(folder, form):
    source = shutil.copytree(ROOT, folder / "source", ignore=NOT_SOURCE)
    if form == "git":
        git = [program("git"), "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for step in ("init", "add .", "commit -m copy"):
            run(*git, *step.split(), cwd=source)
        return "git+" + source.as_uri()
    run(sys.executable, "-m", "build", f"--{form}", cwd=source)
    (package,) = (source / "dist").iterdir()
    return package


def assert_fits(python, command, site, **options):
    assert "\nshortest radius 11.55" in run(command, **options)
    file, radii = run(python, "-c", CALL, **options).splitlines()[-1].split(" [")
    assert file.startswith(str(site)) and radii == "11.6 38.  58.7]"
    run(command, "fit-curve.txt", "--table", "results.csv", "--one-size", **options)


@pytest.mark.parametrize("form", ["wheel", "sdist", "git"])
def test_installed(tmp_path, form):
    site = tmp_path / "site+packages, custom.@"  # all that sasmodels splits a path at
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site,
        packaged(tmp_path, form))
    assert {path.name for path in site.iterdir() if path.is_file()} == {
        MODEL.name, KERNEL.name, "triaxial_aligned.py", "triaxial_size_shape.py",
        "triaxial_core_shell.py", "triaxial_core_shell.c"}
    found = run(sys.executable, "-c", SIZE_SHAPE, cwd=tmp_path, PYTHONPATH=site).split()[-1]
    assert float(found) == pytest.approx(PROBE_I, rel=1e-10)
    assert (site / "triaxial_fit/py.typed").exists() and not (site / "docs").exists()
    assert probe(cwd=tmp_path, PYTHONPATH=site)[1] == site / MODEL.name
    output = run(sys.executable, "-m", "triaxial_ellipsoid", "-noplot", "-double!", cwd=tmp_path,
                 PYTHONPATH=site)
    assert str(site / MODEL.name) in output and "DLL[64] t=" in output
    for name in ("triaxial-fit", "triaxial-fit-2d"):
        assert run(site / "bin" / name, "--version", cwd=tmp_path,
                   PYTHONPATH=site).startswith(f"{name} ")


def test_without_the_extra_and_then_on_the_lowest_versions(tmp_path):
    run(sys.executable, "-m", "venv", venv := tmp_path / "venv")
    floors = re.findall(r'"([\w-]+)>=([\d.]+)"', re.search(
        r"^examples = \[(.*?)\]", (ROOT / "pyproject.toml").read_text(), re.M | re.S)[1])
    (pins := tmp_path / "lowest.txt").write_text("\n".join(map("==".join, floors)))
    options = {"cwd": tmp_path, "PYTHONPATH": "", "PIP_CONSTRAINT": pins}
    run(venv / "bin/pip", "install", packaged(tmp_path, "wheel"), **options)
    (line,) = run(venv / "bin/triaxial-fit", status=1, **options).splitlines()

    run(program("bash"), "-c", f"{venv}/bin/{line.split(': ')[1]}", **options)
    installed = run(venv / "bin/pip", "freeze", **options).lower()
    assert len(floors) > 8 and all(f"{name}=={version}" in installed for name, version in floors)
    assert_fits(venv / "bin/python", venv / "bin/triaxial-fit", venv, **options)
    assert "values to quote" in run(venv / "bin/triaxial-fit-2d", **options)
    run(venv / "bin/python", "-c", NO_LOCKS, **options)
    assert "\nOK" in run(venv / "bin/python", "-m", "sasmodels.model_test", "-e", "dll",
                         *venv.glob("lib/*/site-packages/triaxial_aligned.py"), **options)
