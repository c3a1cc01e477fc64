"""What test_sasview.py has SasView do, one run of it to a step. For SasView's Python.

    sasview_session.py STEP FOLDER

What was seen goes to a JSON file of the step's name in FOLDER, and the fit page's picture
to FOLDER/sasview.png.
"""

import faulthandler
import json
import multiprocessing
import os
import shutil
import sys
import traceback
from pathlib import Path
from unittest.mock import DEFAULT, patch

faulthandler.dump_traceback_later(600, exit=True)  # a message box would wait for ever

import clones  # noqa: E402
import sasview_controls as do  # noqa: E402
from PySide6.QtWidgets import QMessageBox  # noqa: E402

ROOT = Path(__file__).resolve().parents[2]
FOLDER = Path(sys.argv[2])
PROJECT, MOVED = FOLDER / "project.json", FOLDER / "moved.json"
USER, EXACT = "triaxial_ellipsoid_user", "triaxial_exact"
RADII = ("radius_equat_minor", "radius_equat_major", "radius_polar")


def state(page):
    return {"model": page.cbModel.currentText(), "curve": do.computed(page),
            "file": page.logic.kernel_module._model_info.filename,
            **{name: float(do.cell(page, name).text()) for name in ("scale", "background", *RADII)}}


def fit(name):
    page = do.conalbumin_page(name)
    do.enter(page, sld=3, sld_solvent=6.3)
    do.run_fit(page, scale=0.01, background=0.01, **dict(zip(RADII, (20, 30, 50))))
    return page


# The files under their own names.

def install():
    do.add_file(ROOT / "triaxial_ellipsoid.py")
    seen = {"1d": do.theory(USER)[1]}
    do.duplicate(USER)
    do.add_file(ROOT / "docs/examples/triaxial_size_shape.py")
    return seen


def work():
    page = fit(USER)
    seen = {"chi2": page.chi2, "fit": state(page)}
    do.save_project(PROJECT)

    page, seen["1d"] = do.theory(USER)
    do.choose(page.cbStructureFactor, "hardsphere")
    modes = do.choices(page, "radius_effective_mode")
    seen["modes"] = [modes.itemText(k) for k in range(modes.count())]
    seen["structure"] = []
    for label in seen["modes"][1:]:
        do.choose(modes, label)
        seen["structure"].append(do.computed(page))

    page = do.open_page(USER)
    page.chk2DView.setChecked(True)
    seen["2d"] = do.computed(page)
    seen["clones"] = clones.in_use(page.logic.kernel_module._model)
    return seen | {name: do.theory(name)[1]
                   for name in ("triaxial_ellipsoid__1_", "triaxial_size_shape")}


def reopen():
    return state(do.open_project(PROJECT))


# The way that the manual leads with: nothing but the files renamed triaxial_exact.

def settings(page):
    """All that the page saves of the fit, the parameters that it would fit, and its curve."""
    curve = do.computed(page)
    return {"rows": {name: row for name, *row in page.getFitPage() + page.getFitModel()},
            "file": page.logic.kernel_module._model_info.composition[1][0].filename,
            "free": sorted(page.main_params_to_fit), "curve": curve}


def move(old):
    """The steps of docs/built-in.md."""
    before = settings(old)
    do.gui.actionCopy()
    page = do.send_data(EXACT)
    do.choose(page.cbStructureFactor, "hardsphere")
    do.distribution(page, "schulz")
    with patch.object(QMessageBox, "exec_", return_value=QMessageBox.Ok):
        do.gui.actionPaste()
    pasted = settings(page)
    do.enter(page, background=do.cell(old, "background").text())
    do.cell(page, "background", 0).setCheckState(do.cell(old, "background", 0).checkState())
    return {"before": before, "pasted": pasted, "after": settings(page)}


def old_fit():
    """A fit with the built-in model, in which nothing is at its default."""
    page = do.conalbumin_page("triaxial_ellipsoid", "Ellipsoid")
    do.choose(page.cbStructureFactor, "hardsphere")
    do.choose(do.choices(page, "structure_factor_mode"), "P*(1+beta*(S-1))")
    do.choose(do.choices(page, "radius_effective_mode"), "min radius")
    do.enter(page, sld=3, sld_solvent=6.3, scale=0.04, background=0.004, volfraction=0.05,
             **dict(zip(RADII, (12, 38, 59))))
    do.cell(page, "radius_polar", 3).setText("150")
    do.distribution(page, "schulz")
    for column, text in ((1, "0.15"), (4, "12"), (5, "4")):
        page.polydispersity_widget.poly_model.item(0, column).setText(text)
    do.tick(page, "scale", "background", *RADII)
    return page


def install_exact():
    for suffix in (".py", ".c"):
        shutil.copy(ROOT / f"triaxial_ellipsoid{suffix}", FOLDER / f"{EXACT}{suffix}")
    do.add_file(FOLDER / f"{EXACT}.py")
    return {"listed": do.plugin_names()}


def fit_exact():
    page = fit(EXACT)
    page.resize(900, 560)
    page.lstParams.setColumnWidth(0, 230)
    page.grab().save(str(FOLDER / "sasview.png"))
    seen = {"chi2": page.chi2, "fit": state(page)}
    do.add_file(ROOT / "docs/examples/triaxial_size_shape.py")
    do.duplicate(EXACT)
    do.add_models("both", EXACT, "sphere")
    do.reparameterize("by_length", EXACT, "length", 50, "radius_polar = length/2")
    return seen | {name: do.theory(name)[1] for name in (EXACT, "both", "by_length")}


def move_fresh():
    old = old_fit()
    do.run_fit(old)
    chi2 = old.chi2
    do.save_project(PROJECT)
    seen = move(old)
    do.run_fit(page := do.gui.perspective().currentTab)
    return {**seen, "chi2": [chi2, page.chi2],
            **{name: do.theory(name)[1] for name in ("triaxial_exact__1_", "triaxial_size_shape")}}


def move_reopened():
    seen = move(do.open_project(PROJECT))
    do.save_project(MOVED)
    return seen


def reopen_moved():
    return settings(do.open_project(MOVED))


# The faults of SasView that the manual warns of.

def width_for_fit(page):
    """The dispersity that Fit would use, whatever the page shows."""
    return page.logic.kernel_module.getParam("radius_equat_minor.width")


def faults():
    page = fit(EXACT)
    seen = {"listed": do.plugin_names(), "chi2 after fit": page.chi2}
    do.computed(page)
    seen["chi2 after plot"] = page.chi2

    old = old_fit()
    seen["width"] = width_for_fit(old)
    do.gui.actionCopy()
    page = do.send_data(EXACT)
    do.choose(page.cbStructureFactor, "hardsphere")
    with patch.object(QMessageBox, "exec_", return_value=QMessageBox.Ok):
        do.gui.actionPaste()
    do.wait()
    seen["width after a paste that changes the function"] = width_for_fit(page)
    do.open_page(EXACT, old)
    seen["radius after changing the model"] = float(do.cell(old, "radius_polar").text())
    return seen


def width_reopened():
    return width_for_fit(do.open_project(PROJECT))


def sum_under_own_name():
    with patch.multiple(QMessageBox, critical=DEFAULT, warning=DEFAULT, exec_=DEFAULT):
        do.add_models("own_name_sum", USER, "sphere")
    return do.plugin_names()


# The models for aligned samples and for shells.

def add_companions():
    do.add_file(ROOT / "docs/examples/triaxial_aligned.py")
    do.add_file(ROOT / "docs/examples/triaxial_core_shell.py")
    return do.plugin_names()


def fit_aligned():
    do.load(FOLDER / "pattern.dat")
    return fitted(do.send_data("triaxial_aligned"), scale=0.02, order=0.5, director_phi=10,
                  **dict(zip(RADII, (22, 45, 180))))


def fit_shell():
    do.load(FOLDER / "micelles.txt")
    return fitted(do.send_data("triaxial_core_shell"), thickness=7,
                  **dict(zip(RADII, (14, 22, 30))))


# The two ways in which spheres come out triaxial.

def fitted(page, **start):
    do.run_fit(page, **start)
    return {"chi2": page.chi2, **{name: float(do.cell(page, name).text()) for name in start}}


def disperse_spheres():
    do.load(do.SAMPLES / "PolySpheres.txt")
    one_size = fitted(do.send_data(EXACT), scale=0.005, background=0.001,
                      **dict(zip(RADII, (50, 70, 90))))
    page = do.send_data("triaxial_size_shape")
    do.distribution(page, "schulz")
    spread = page.polydispersity_widget.poly_model
    spread.item(0, 1).setText("0.1")
    spread.item(0, 0).setCheckState(do.Qt.Checked)
    disperse = fitted(page, scale=0.005, background=0.001, radius=65, minor_ratio=0.7,
                      major_ratio=1.3)
    return {"one size": one_size, "disperse": {**disperse, "spread": spread.item(0, 1).text()}}


def coarse_sphere():
    do.load(FOLDER / "sphere.txt")
    return fitted(do.send_data(EXACT), scale=0.01, **dict(zip(RADII, (195, 201, 207))))


if __name__ == "__main__":
    status = 0
    try:
        (FOLDER / f"{sys.argv[1]}.json").write_text(json.dumps(globals()[sys.argv[1]]()))
    except Exception:
        traceback.print_exc(file=sys.__stderr__)
        status = 1
    for child in multiprocessing.active_children():  # of bumps: it would keep our output open
        child.kill()
    sys.__stderr__.flush()
    os._exit(status)  # SasView would ask whether to quit
