"""A unit, a width or a slit counts only where the file says it of q or dq, and is quoted."""

import numpy as np
import pytest
from triaxial_fit import BadData

from ..support.files import PER_NM, TABLE, Q, assert_table, rows, text

ROWS, SHORT = rows(), rows(PER_NM[:9])  # the latter end below 1/nm, so only words can tell
WITH_DQ = rows(np.column_stack([TABLE, 0.1 * Q]))

NOT_OF_Q = [
    "Parent: /data/run_1/{0}_0012.dat", r"from C:\data\run 1\q_{0}-1\a.dat", "saved as q_{0}-1.dat",
    "averaged data/q_1/{0}/frames", "Sample: q 1/{0}", "Debye kappa = 0.33 {0}^-1",
    "q I dI; surface per volume 6e-5 1/{0}", "absorption coefficient unit: 1/{0}",
    "SLD in 1/{0}^2", "exposure 10 s, 0.3 1/{0}", "q calibrated with a peak at 1.076 1/{0}",
    "pixel unit: {0}", "units: {0}", "wavelength unit: {0}", "Seq 1/{0}", "freq (1/{0})",
    "angular-unit-of-stage: {0}"]


@pytest.mark.parametrize("length", ["A", "nm"])
@pytest.mark.parametrize("remark", NOT_OF_Q)
@pytest.mark.parametrize("in_footer", [False, True])
def test_a_passing_remark_gives_no_unit(read, remark, length, in_footer):
    line = "# " + remark.format(length)
    for table, unit in ((TABLE, "1/Ang"), (PER_NM, "1/nm")):
        parts = ["# q I err", rows(table), line] if in_footer else [line, "# q I err", rows(table)]
        curve = read(text(*parts))
        assert_table(curve)
        assert curve.unit == unit and curve.unit_source.startswith("assumed")


OF_Q = [
    "angular-unit: nanometer", "q unit = nm", '"q_units": "1/nm",', "All q are given in 1/nm.",
    "q : defined in inverse nanometres", "q = 4 pi sin(theta)/lambda in nm^-1", "qmax = 3.6 nm-1",
    "s = 4*pi*sin(theta)/lambda, 1/nm", "Momentum transfer [nm^-1]", "The unit of Q is 1/nm",
    "x-axis: Q (1/nm)", "q was converted from 1/A to 1/nm", "Units: 1/nm for q, 1/cm for I",
    "q range 0.08 to 3.6 1/nm", "I in 1/cm, q in 1/nm", "QUnits=1/nm;SlitLength=0",
    "The q values in the table below are in nm^-1", "|Q| (scattering vector) [1/nm]"]


@pytest.mark.parametrize("statement", OF_Q)
@pytest.mark.parametrize("in_footer", [False, True])
def test_a_statement_about_q_gives_its_unit_and_is_quoted(read, statement, in_footer):
    others = "kappa = 0.03 1/A\n/data/1/A/x"
    curve = read(text(others, SHORT, statement) if in_footer else text(statement, others, SHORT))
    assert_table(curve, TABLE[:9])
    assert curve.unit_source == "stated in the file"
    assert statement.split(";")[0] in curve.evidence[0]


def test_the_nearest_statement_counts(read):
    assert read(text("qmax = 0.36 1/A", "q unit: 1/nm", SHORT)).unit == "1/nm"
    assert read(text("q unit: 1/A", "q(1/nm) I dI", SHORT)).evidence == (
        'That unit comes from the heading "q(1/nm)".',)
    with pytest.raises(BadData, match="q in 1/nm.*q unit: 1/A.*--unit"):
        read(text("q in 1/nm", "q unit: 1/A", SHORT))
    assert read(text("q(1/nm) I dI", SHORT), unit="1/Ang").evidence == ()


def test_a_line_of_units_gives_each_column_its_own(read):
    assert read(text("I dI q", "1/m 1/m 1/nm", rows(PER_NM[:9, [1, 2, 0]]))).unit == "1/nm"


def test_dq_in_a_unit_of_its_own(read):
    curve = read(text("q(1/A) I dI dq(1/nm)", rows(np.column_stack([TABLE, 0.5 * Q]))))
    np.testing.assert_allclose(curve.sigma, 0.05 * Q, rtol=1e-5)


@pytest.mark.parametrize("remark", [
    "dQ is one standard deviation; wavelength spread 10 % FWHM", "/data/dq_fwhm/run7/a.dat",
    "dq includes a wavelength spread of 10 % FWHM", "dq from the beam's 0.3 mm FWHM",
    "selector resolution 10 % FWHM, dq as sigma", "Title: dq FWHM test"])
def test_a_width_of_something_else_leaves_dq_alone(read, remark):
    curve = read(text(f"# {remark}", "# Q I dI dQ", WITH_DQ))
    np.testing.assert_allclose(curve.sigma, 0.1 * Q, rtol=1e-5)
    assert curve.notes == curve.evidence == ()


def test_a_width_and_a_slit_are_quoted(read):
    assert read(text("lambda 6 A; dQ is the FWHM", "Q I dI dQ", WITH_DQ)).evidence == (
        'The width of dq comes from "dQ is the FWHM".',)
    assert read(text("The data are slit-smeared", "dQl = 0.03", ROWS)).evidence == (
        'The slit comes from "The data are slit-smeared" and "dQl = 0.03".',)


@pytest.mark.parametrize("header", [
    "/usaxs/slit_smeared/run7/a.dat\nSlitLength=0.03",
    "slit-smeared\ncollimator slit length = 0.03",
    "compare with the slit-smeared run 12\nSlitLength=0.03", "file: SMR_Int.dat\nSlitLength=0.03"])
def test_a_slit_of_something_else_is_not_applied(read, header):
    curve = read(text(header, "q I dI", ROWS))
    assert curve.resolution == "perfect" and "--slit-length" in curve.notes[0]


@pytest.mark.parametrize(("heading", "table", "unit"), [
    ("", TABLE, None), ("", PER_NM, None), ("", TABLE, "1/Ang"), ("", PER_NM, "1/nm"),
    ("q(1/A) I dI", TABLE, None), ("q(1/A) I dI", PER_NM, "1/nm")])
@pytest.mark.parametrize("slit", ["0.3 1/nm", "0.03 (1/A)"])
def test_a_slit_keeps_its_own_unit(read, slit, heading, table, unit):
    curve = read(text("# slit-smeared", f"# SlitLength={slit}", heading, rows(table)), unit=unit)
    assert_table(curve)
    assert curve.length == pytest.approx(0.03)


@pytest.mark.parametrize("name", ["q", "q(1/A)"])
def test_a_slits_column_keeps_its_own_unit(read, name):
    curve = read(text(f"{name} I dI dQl(1/nm)", [f"{row} 0.3" for row in rows()]))
    assert curve.length == pytest.approx(0.03)


def test_two_units_for_q_in_one_heading(read):
    content = text("%q[nm-1]\tI(q)[sr-1]_a.h5_[q(A^-1)|]\terror", rows(separator="\t"))
    with pytest.raises(BadData, match="both in 1/nm and in 1/Ang.*--unit"):
        read(content)
    assert_table(read(content, unit="1/Ang"))
    for name in ("I(q)[1/m]", "I(q)_[q(nm^-1)|]", "Iq(1/m)"):
        assert_table(read(text(f"q[nm-1]\t{name}\terror", rows(PER_NM, "\t"))))
