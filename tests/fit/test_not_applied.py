"""What a file states and the fit does not apply is named."""

import h5py
import numpy as np
import pytest
from triaxial_fit import read_curve

from ..support.files import EXACT, TABLE, Q, assert_table, rows, text


def xml(detector="", **more):
    columns = {"Q": Q, "I": TABLE[:, 1], "Idev": TABLE[:, 2], **more}
    points = ("".join(f'<{tag} unit="{"1/cm" if tag[0] == "I" else "1/A"}">{value}</{tag}>'
                      for tag, value in zip(columns, row)) for row in zip(*columns.values()))
    return text('<SASroot xmlns="urn:cansas1d:1.1"><SASentry><SASdata>',
                (f"<Idata>{point}</Idata>" for point in points),
                f"</SASdata><SASinstrument><SASdetector>{detector}</SASdetector></SASinstrument>",
                "</SASentry></SASroot>")


def nxcansas(path, slit=None, attributes=(), **more):
    with h5py.File(path, "w") as file:
        data = file.create_group("entry/data")
        data.attrs["canSAS_class"] = "SASdata"
        for name, values in {"Q": Q, "I": TABLE[:, 1], "Idev": TABLE[:, 2], **more}.items():
            data[name] = values
        data["Q"].attrs.update({"units": "1/A", **dict(attributes)})
        if slit:
            file["entry/instrument/detector/slit_length"] = slit
            file["entry/instrument/detector/slit_length"].attrs["units"] = "1/nm"
            file["entry/instrument"].attrs["canSAS_class"] = "SASinstrument"
            file["entry/instrument/detector"].attrs["canSAS_class"] = "SASdetector"
    return read_curve(path)


def test_a_detectors_slit_is_offered_in_the_options_unit(read, tmp_path):
    slit = '<slit_length unit="1/nm">0.45</slit_length>'
    for curve in (read(xml(slit)), nxcansas(tmp_path / "a.h5", 0.45)):
        assert_table(curve)
        (warning,) = curve.notes
        assert curve.resolution == "perfect" and warning.endswith("--slit-length 0.045.")
    applied = read(xml(slit, dQl=0.045 + 0 * Q))
    assert (applied.resolution, applied.notes) == ("slit", ())


@pytest.mark.parametrize(("factor", "is_named"), [(1.01, True), (1, False), (0, False)])
def test_a_mean_q_that_differs(read, tmp_path, factor, is_named):
    for curve in (read(xml(Qmean=factor * Q)), nxcansas(tmp_path / "a.h5", Qmean=factor * Q)):
        assert_table(curve)
        assert ['"Qmean"' in note for note in curve.notes] == [True] * is_named


def test_a_shadow_factor_in_xml(read):
    assert "Shadowfactor" in read(xml(Shadowfactor=np.minimum(1, Q / Q[2]))).notes[0]
    assert read(xml(Shadowfactor=Q / Q)).notes == ()


def test_mantids_counts_per_bin(tmp_path):
    (warning,) = nxcansas(tmp_path / "a.h5", attributes={"distribution": "0"}).notes
    assert "counts per bin" in warning
    assert nxcansas(tmp_path / "a.h5", attributes={"distribution": "1"}).notes == ()


def test_nists_mean_q_keeps_the_other_notes(read):
    table = np.column_stack([TABLE[:, :2], TABLE[:, 2] ** 2, 0.05 * Q, 1.01 * Q, Q / Q])
    curve = read(text("The 6 columns are | Q (1/A) | I | variance | sigmaQ | meanQ | ShadowFactor|",
                      rows(table)))
    np.testing.assert_allclose(curve.q, 1.01 * Q, rtol=1e-5)
    unused, variance, mean_q, _ = curve.notes
    assert unused == "Did not use column 3." and '"variance"' in variance and "mean q" in mean_q


def test_gasbors_five_columns(read):
    curve = read(text(" sExp iExp Err iExp* iFit // Chi^2 = 1.10 1.05",
                      rows(np.column_stack([TABLE, TABLE[:, 1] - 0.001, EXACT]))))
    assert_table(curve)
    assert curve.notes == ("Did not use columns 4, 5.",) and curve.resolution == "perfect"
