"""Start the real SasView, and work its controls as a user would. For SasView's Python.

The file dialogs are stood in for, and so is the Shape2SAS window, whose 3D view crashes
without a screen.
"""

import sys
import time
import traceback
from importlib.resources import files
from unittest.mock import patch

from sas.system.lib import setup_sasmodels

setup_sasmodels()

from PySide6.QtCore import Qt  # noqa: E402
from PySide6.QtWidgets import QApplication, QFileDialog, QTableWidgetItem  # noqa: E402

SAMPLES = files("sasdata") / "example_data/1d_data"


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


app = QApplication([])
gui, reactor = start()


def calculating():
    """Curves are worked out in threads that SasView keeps no list of; the last to end wins."""
    return reactor.getThreadPool().working or any(
        frame.f_code.co_filename.endswith("calcthread.py")
        for top in sys._current_frames().values() for frame, _ in traceback.walk_stack(top))


def wait(condition=lambda: True):
    """Let SasView's threads finish, and the condition come true."""
    deadline, quiet = time.monotonic() + 120, 0
    while quiet < 10:
        assert time.monotonic() < deadline, "SasView did not finish"
        app.processEvents()
        reactor.runUntilCurrent()
        time.sleep(0.01)
        quiet = quiet + 1 if condition() and not calculating() else 0


def add_file(path):
    gui.actionManage_Custom_Models()
    with patch.object(QFileDialog, "getOpenFileName", return_value=(str(path), "")):
        gui.model_manager.onAddFile()
    gui.model_manager.hide()


def duplicate(name):
    gui.model_manager.lstModels.findItems(name, Qt.MatchExactly)[0].setSelected(True)
    gui.model_manager.onDuplicate()


def choose(box, text):
    index = box.findText(text)
    assert index >= 0, (text, [box.itemText(k) for k in range(box.count())])
    box.setCurrentIndex(index)
    wait()


def open_page(name, page=None, category="Plugin Models"):
    if page is None:
        gui.perspective().addFit(None)
        page = gui.perspective().currentTab
    choose(page.cbCategory, category)
    choose(page.cbModel, name)
    return page


def plugin_names():
    gui.perspective().addFit(None)
    page = gui.perspective().currentTab
    choose(page.cbCategory, "Plugin Models")
    return [page.cbModel.itemText(k) for k in range(page.cbModel.count())]


def cell(page, name, column=1):
    return page._model_model.item(page.getRowFromName(name), column)


def choices(page, name):
    return page.lstParams.indexWidget(cell(page, name).index())


def tick(page, *names):
    for name in names:
        cell(page, name, 0).setCheckState(Qt.Checked)


def distribution(page, function):
    """Choose the function for the first radius's dispersity."""
    page.chkPolydispersity.setChecked(True)
    table = page.polydispersity_widget
    choose(table.lstPoly.indexWidget(table.poly_model.index(0, 6)), function)


def enter(page, **values):
    for name, value in values.items():
        cell(page, name).setText(str(value))
    wait()


def computed(page):
    """The curve or the pattern that the page works out."""
    wait()
    page.model_data = None
    page.onPlot()
    wait(lambda: page.model_data is not None)
    data = page.model_data
    arrays = (data.qx_data, data.qy_data, data.data) if page.is2D else (data.x, data.y)
    return [array.tolist() for array in arrays]


def theory(name):
    """The 1D curve at the defaults, out to where the built-in model is wrong."""
    page = open_page(name)
    page.options_widget.updateMaxQ(1.0)
    page.options_widget.txtMaxRange.editingFinished.emit()
    return page, computed(page)


def send_data(name, category="Plugin Models"):
    """A new page for the data that are loaded."""
    gui.filesWidget.sendData()
    return open_page(name, gui.perspective().currentTab, category)


def load(path):
    gui.filesWidget.loadFromURL([str(path)])
    wait(lambda: gui.filesWidget.model.rowCount())


def conalbumin_page(name, category="Plugin Models"):
    load(SAMPLES / "conalbumin.txt")
    page = send_data(name, category)
    page.options_widget.updateMinQ(0.015)
    page.options_widget.txtMinRange.editingFinished.emit()
    return page


def run_fit(page, **start):
    """Fit the ticked parameters, and any that are given a start."""
    enter(page, **start)
    tick(page, *start)
    page.onFit()
    wait(lambda: not page.fit_started)


def save_project(path):
    with patch.object(QFileDialog, "getSaveFileName", return_value=(str(path), "")):
        gui.actionSave_Project()


def open_project(path):
    """Returns the last page that has data."""
    gui.filesWidget.readProject(str(path))
    wait()
    *_, page = (tab for tab in gui.perspective().tabs if tab.data_is_loaded)
    gui.perspective().setCurrentWidget(page)
    return page


def add_models(name, first, second):
    gui.actionAddMult_Models()
    editor = gui.add_mult_editor
    choose(editor.cbModel1, first)
    choose(editor.cbModel2, second)
    editor.txtName.setText(name)
    editor.onApply()
    editor.txtName.blockSignals(True)  # on losing focus it would find its own name taken
    editor.close()


def reparameterize(name, base, parameter, default, translation):
    gui.actionReparameterize_Model()
    editor = gui.reparameterizer
    editor.onSelectModel()
    (item,) = editor.model_selector.modelTree.findItems(base, Qt.MatchExactly | Qt.MatchRecursive)
    item.setSelected(True)
    editor.model_selector.onLoadModel()
    editor.onAddParam()
    dialog = editor.param_editor
    dialog.txtName.setText(parameter)
    for label, text in (("Default", str(default)), ("Min", "0"), ("Max", "inf"), ("Units", "Ang"),
                        ("Type", "volume"), ("Description", parameter)):
        row = dialog.valuesTable.findItems(label, Qt.MatchContains)[0].row()
        dialog.valuesTable.setItem(row, 1, QTableWidgetItem(text))
    dialog.onSave()
    editor.txtNewModelName.setText(name)
    editor.txtFunction.setPlainText(translation)
    editor.onApply()
    editor.close()
