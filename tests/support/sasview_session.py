"""Drive the real SasView as a user would. Run by test_sasview.py, with SasView's Python.

    sasview_session.py install|work|reopen FOLDER

The file dialogs are stood in for, and so is the Shape2SAS window, whose 3D view crashes
without a screen. What was seen goes to a JSON file of the step's name in FOLDER,
and the fit page's picture to FOLDER/sasview.png.
"""

import faulthandler
import json
import os
import shutil
import sys
import time
import traceback
from importlib.resources import files
from pathlib import Path
from unittest.mock import patch

from sas.system.lib import setup_sasmodels

setup_sasmodels()

from PySide6.QtCore import Qt  # noqa: E402
from PySide6.QtWidgets import QApplication, QFileDialog  # noqa: E402

ROOT = Path(__file__).resolve().parents[2]
FOLDER = Path(sys.argv[2])
PROJECT = FOLDER / "project.json"
OURS = "triaxial_ellipsoid_user"
RADII = ("radius_equat_minor", "radius_equat_major", "radius_polar")


def start():
    from sas.qtgui.Utilities import ReactorCore
    sys.modules.pop("twisted.internet.reactor", None)
    ReactorCore.install()
    from sas.qtgui.MainWindow.MainWindow import MainSasViewWindow
    from twisted.internet import reactor
    with patch("sas.qtgui.MainWindow.GuiManager.Shape2SAS"):
        window = MainSasViewWindow()
    window.guiManager.WhatsNew.hide()
    reactor.runReturn()
    return window.guiManager, reactor


def wait(condition=lambda: True):
    """Let SasView's threads finish, and the condition come true."""
    deadline, quiet = time.monotonic() + 120, 0
    while quiet < 10:
        assert time.monotonic() < deadline, "SasView did not finish"
        app.processEvents()
        reactor.runUntilCurrent()
        time.sleep(0.01)
        quiet = quiet + 1 if condition() and not reactor.getThreadPool().working else 0


def add_file(path):
    gui.actionManage_Custom_Models()
    with patch.object(QFileDialog, "getOpenFileName", return_value=(str(path), "")):
        gui.model_manager.onAddFile()
    gui.model_manager.hide()


def choose(box, text):
    index = box.findText(text)
    assert index >= 0, (text, [box.itemText(k) for k in range(box.count())])
    box.setCurrentIndex(index)
    wait()


def open_page(name, page=None):
    if page is None:
        gui.perspective().addFit(None)
        page = gui.perspective().currentTab
    choose(page.cbCategory, "Plugin Models")
    choose(page.cbModel, name)
    return page


def cell(page, name, column=1):
    return page._model_model.item(page.getRowFromName(name), column)


def enter(page, **values):
    for name, value in values.items():
        cell(page, name).setText(str(value))
    wait()


def computed(page):
    """The curve or the pattern that the page works out."""
    page.model_data = None
    page.onPlot()
    wait(lambda: page.model_data is not None)
    data = page.model_data
    arrays = (data.qx_data, data.qy_data, data.data) if page.is2D else (data.x, data.y)
    return [array.tolist() for array in arrays]


def state(page):
    return {"model": page.cbModel.currentText(), "curve": computed(page),
            "file": page.logic.kernel_module._model_info.filename,
            **{name: float(cell(page, name).text()) for name in ("scale", "background", *RADII)}}


def theory(name):
    """The 1D curve at the defaults, out to where the built-in model is wrong."""
    page = open_page(name)
    page.options_widget.updateMaxQ(1.0)
    page.options_widget.txtMaxRange.editingFinished.emit()
    return page, computed(page)


def fit():
    gui.filesWidget.loadFromURL([str(files("sasdata") / "example_data/1d_data/conalbumin.txt")])
    wait(lambda: gui.filesWidget.model.rowCount())
    gui.filesWidget.sendData()
    page = open_page(OURS, gui.perspective().currentTab)
    page.options_widget.updateMinQ(0.015)
    page.options_widget.txtMinRange.editingFinished.emit()
    enter(page, sld=3, sld_solvent=6.3, scale=0.01, background=0.01,
          **dict(zip(RADII, (20, 30, 50))))
    for name in ("scale", "background", *RADII):
        cell(page, name, 0).setCheckState(Qt.Checked)
    page.onFit()
    wait(lambda: not page.fit_started)
    return page


def install():
    add_file(ROOT / "triaxial_ellipsoid.py")
    seen = {"1d": theory(OURS)[1]}
    gui.model_manager.lstModels.findItems(OURS, Qt.MatchExactly)[0].setSelected(True)
    gui.model_manager.onDuplicate()
    add_file(ROOT / "docs/examples/triaxial_size_shape.py")
    for suffix in (".py", ".c"):
        shutil.copy(ROOT / f"triaxial_ellipsoid{suffix}", FOLDER / f"triaxial_exact{suffix}")
    add_file(FOLDER / "triaxial_exact.py")
    return seen


def work():
    page = fit()
    page.resize(900, 560)
    page.lstParams.setColumnWidth(0, 230)
    page.grab().save(str(FOLDER / "sasview.png"))
    seen = {"chi2": page.chi2, "fit": state(page)}
    with patch.object(QFileDialog, "getSaveFileName", return_value=(str(PROJECT), "")):
        gui.actionSave_Project()

    page, seen["1d"] = theory(OURS)
    choose(page.cbStructureFactor, "hardsphere")
    row = page.getRowFromName("radius_effective_mode")
    modes = page.lstParams.indexWidget(page._model_model.index(row, 1))
    seen["modes"] = [modes.itemText(k) for k in range(modes.count())]
    seen["structure"] = []
    for label in seen["modes"][1:]:
        choose(modes, label)
        seen["structure"].append(computed(page))

    page = open_page(OURS)
    page.chk2DView.setChecked(True)
    seen["2d"] = computed(page)

    for name in ("triaxial_ellipsoid__1_", "triaxial_exact", "triaxial_size_shape"):
        seen[name] = theory(name)[1]

    gui.actionAddMult_Models()
    editor = gui.add_mult_editor
    choose(editor.cbModel1, "triaxial_exact")
    choose(editor.cbModel2, "sphere")
    editor.txtName.setText("both")
    editor.onApply()
    editor.txtName.blockSignals(True)  # on losing focus it would find its own name taken
    editor.close()
    seen["sum"] = theory("both")[1]
    return seen


def reopen():
    gui.filesWidget.readProject(str(PROJECT))
    wait()
    (page,) = (tab for tab in gui.perspective().tabs if tab.data_is_loaded)
    return state(page)


if __name__ == "__main__":
    faulthandler.dump_traceback_later(600, exit=True)  # a message box would wait for ever
    app = QApplication([])
    status = 0
    try:
        gui, reactor = start()
        seen = {"install": install, "work": work, "reopen": reopen}[sys.argv[1]]()
        (FOLDER / f"{sys.argv[1]}.json").write_text(json.dumps(seen))
    except Exception:
        traceback.print_exc(file=sys.__stderr__)
        status = 1
    sys.__stderr__.flush()
    os._exit(status)  # SasView would ask whether to quit
