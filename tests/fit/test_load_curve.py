"""load_curve gives sasmodels a curve, with all that sasdata itself reads about it."""

import numpy as np
import pytest
from sasmodels.data import load_data
from sasmodels.direct_model import DirectModel
from triaxial_fit import load_curve
from triaxial_fit.reading.data1d import from_data1d

from ..support.files import RADII, SAMPLES, rows, text
from ..support.plugin import load, shape

CURVE = {"x", "y", "dx", "dy", "dxl", "dxw", "xmin", "xmax", "ymin", "ymax"}
OURS = {"filename", "mask", "qmin", "qmax"}


@pytest.mark.parametrize(("name", "points", "smearing"), [
    ("conalbumin.txt", 395, "Pinhole1D"), ("1umSlitSmearSphere.ABS", 150, "Slit1D"),
    ("hSDS_D2O_2p0_percent.xml", 137, "Perfect1D"), ("Lew_Sa3_DSM_QinA.h5", 490, "Pinhole1D")])
def test_load_curve_serves_sasmodels(name, points, smearing):
    data, notes = load_curve(SAMPLES / name)
    model = DirectModel(data, load())
    assert type(model.resolution).__name__ == smearing
    assert model(**shape(RADII)).shape == model.Iq.shape == (points,)
    assert isinstance(notes, list) and not any("Left out" in note for note in notes)


def fields(thing):
    """As nested lists and dictionaries."""
    if type(thing).__module__.startswith("sasdata"):
        return {name: fields(value) for name in dir(thing)
                if not name.startswith("__") and not callable(value := getattr(thing, name))}
    return [fields(item) for item in thing] if isinstance(thing, list) else thing


@pytest.mark.parametrize("name", [
    "latex_smeared.xml", "hSDS_D2O_2p0_percent.xml", "ISIS_Polymer_Blend_TK49.xml",
    "33837rear_1D_1.75_16.5_CanSAS1D.xml", "33837rear_1D_1.75_16.5_NXcanSAS.h5",
    "33837rear_1D_1.75_16.5_NXcanSAS_v3.h5", "Lew_Sa3_DSM_QinA.h5", "FK403_0006_Nika.hdf",
    pytest.param("VTMA.h5", marks=pytest.mark.slow), "1umSlitSmearSphere.ABS", "conalbumin.txt"])
def test_every_field_is_that_of_sasdata(name):
    ours, theirs = fields(load_curve(SAMPLES / name, set=1)[0]), fields(load_data(SAMPLES / name))
    for field in theirs.keys() - OURS:
        if field in CURVE and theirs[field] is not None:
            np.testing.assert_allclose(ours[field], theirs[field], rtol=1e-6, err_msg=field)
        else:
            np.testing.assert_equal(ours[field], theirs[field], err_msg=field)


def test_the_header_of_a_nist_file(tmp_path):
    (path := tmp_path / "a.ABS").write_text(text(
        "MON CNT   LAMBDA   DET ANG   DET DIST   TRANS   THICK   AVE   STEP",
        "1e+08  6  0  4.5  0.85  0.2  Circular  1",
        "The 6 columns are | Q (1/A) | I(Q) (1/cm) | std. dev. I(Q) (1/cm) | sigmaQ | meanQ | "
        "ShadowFactor|", [f"{row} 0.001 {row.split()[0]} 1" for row in rows()]))
    data, _ = load_curve(path)
    assert (data.source.wavelength, data.sample.transmission) == (6, 0.85)
    assert (data.sample.thickness, data.detector[0].distance) == pytest.approx((2, 4500))  # mm


@pytest.mark.parametrize(("heading", "unit"), [
    ("q I dI", "cm^{-1}"), ("q I(counts) dI", "counts"), ("q, I (1/m), dI", "m^{-1}")])
def test_the_unit_of_a_texts_intensity(tmp_path, heading, unit):
    (path := tmp_path / "a.txt").write_text(text(heading, rows()))
    assert load_curve(path)[0].y_unit == unit


@pytest.mark.parametrize(("name", "unit"), [
    ("I", ""), ("I(1/cm)", "1/cm"), ("I(counts)", "counts")])
def test_the_fit_gets_the_unit_of_intensity_that_the_file_states(tmp_path, name, unit):
    (path := tmp_path / "a.txt").write_text(text(f"q {name} dI", rows()))
    assert from_data1d(load_curve(path)[0]).intensity_unit == unit
