"""However the two files are named, placed or installed, our kernel is the one that runs."""

import ast
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sasmodels
from sasmodels import core

from ..support.plugin import KERNEL, MODEL, PROBE_I, PROBE_Q, build, curve
from ..support.tools import host, run

PROBE = f"""
import sys, numpy, sasmodels
from sasmodels import core, direct_model, modelinfo
if len(sys.argv) > 1:
    info = core.load_model_info(sys.argv[1])
else:
    import triaxial_ellipsoid
    info = modelinfo.make_model_info(triaxial_ellipsoid)
kernel = core.build_model(info, "double", "dll").make_kernel([numpy.array([{PROBE_Q}])])
print(sasmodels.__version__, info.filename, direct_model.call_kernel(kernel, dict(background=0))[0])
"""


def probe(*arguments, python=sys.executable, **options):
    """In a new process: sasmodels' version and the model's file, once the value is ours."""
    *words, value = run(python, "-c", PROBE, *arguments, **options).splitlines()[-1].split()
    assert float(value) == pytest.approx(PROBE_I, rel=1e-10)
    return words[0], Path(" ".join(words[1:]))


def place(folder, py=MODEL.name, c=KERNEL.name, newline="\n"):
    folder.mkdir(exist_ok=True)
    for original, name in ((MODEL, py), (KERNEL, c)):
        if name:
            (folder / name).write_text(original.read_text(), newline=newline)
    return str(folder / py)


def assert_ours(path):
    model = build("c-double", core.load_model_info(path))
    assert curve(model, PROBE_Q) == pytest.approx(PROBE_I, rel=1e-10)
    return model.info


@pytest.mark.slow
@pytest.mark.parametrize(("stem", "name"), [
    ("triaxial_exact", "triaxial_exact"), ("triaxial_ellipsoid (1)", "triaxial_ellipsoid__1_"),
    ("3-axes", "_3_axes"), ("ellipso\u00efde", "ellipso_de")])
@pytest.mark.parametrize("own_kernel", [True, False])
def test_any_name(tmp_path, stem, name, own_kernel):
    kernel = stem + ".c" if own_kernel else KERNEL.name
    info = assert_ours(place(tmp_path, stem + ".py", kernel))
    assert (info.name, info.source) == (name, [kernel])


def test_duplicate_of_a_renamed_copy(tmp_path):
    assert assert_ours(place(tmp_path, "mine (1) (2).py", "mine.c")).source == ["mine.c"]


def test_crlf_in_a_folder_with_spaces_and_accents(tmp_path):
    path = place(tmp_path / "Mes mod\u00e8les \u00c5", newline="\r\n")
    assert b"\r\n" in Path(path).with_suffix(".c").read_bytes()
    assert_ours(path)


@pytest.mark.parametrize("built_in_kernel", [False, True])
def test_without_our_kernel_loading_says_what_to_copy(tmp_path, built_in_kernel):
    path = place(tmp_path, c=None)
    if built_in_kernel:
        shutil.copy(Path(sasmodels.__file__).parent / "models" / KERNEL.name, tmp_path)
    with pytest.raises(FileNotFoundError) as error:
        core.load_model_info(path)
    assert f"triaxial_ellipsoid.c into {tmp_path}" in str(error.value)


def test_in_place_of_the_built_in(tmp_path):
    copy = shutil.copytree(Path(sasmodels.__file__).parent, tmp_path / "sasmodels")
    place(copy / "models")
    assert probe("triaxial_ellipsoid", cwd=tmp_path)[1] == copy / "models" / MODEL.name
    assert "\nOK" in run(sys.executable, "-m", "sasmodels.model_test", "-e", "dll",
                         "triaxial_ellipsoid", cwd=tmp_path)


@pytest.mark.slow
def test_many_processes_after_one_has_filled_the_cache(tmp_path):
    """The manual asks for that one first, because sasmodels links straight into its cache."""
    probe(MODEL, SAS_DLL_PATH=tmp_path)
    before = {path: path.stat().st_mtime_ns for path in tmp_path.iterdir()}
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda _: probe(MODEL, SAS_DLL_PATH=tmp_path), range(6)))
    assert {path: path.stat().st_mtime_ns for path in tmp_path.iterdir()} == before


def test_model_file_needs_only_python_3_8_numpy_and_sasmodels():
    tree = ast.parse(MODEL.read_text(encoding="ascii"), feature_version=(3, 8))
    imported = {node.module if isinstance(node, ast.ImportFrom) else node.names[0].name
                for node in ast.walk(tree) if isinstance(node, (ast.Import, ast.ImportFrom))}
    assert {name.split(".")[0] for name in imported} - sys.stdlib_module_names == {
        "numpy", "sasmodels"}


@pytest.mark.hosts
@pytest.mark.parametrize("version", ["1.0", "1.0.12"])
def test_older_sasmodels(tmp_path, version):
    python = host(f"sasmodels-{version}/bin/python")
    assert probe(MODEL, python=python, SAS_DLL_PATH=tmp_path)[0] == version
    assert "\nOK" in run(python, "-m", "sasmodels.model_test", "-e", "dll", MODEL,
                         SAS_DLL_PATH=tmp_path)
    assert "DLL[64] t=" in run(python, MODEL, "-noplot", "-2d", SAS_DLL_PATH=tmp_path)
