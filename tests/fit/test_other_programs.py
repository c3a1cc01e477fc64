"""Text from other programs: the measured table is taken, with the resolution and unit it means."""

import numpy as np
import pytest
from triaxial_fit import BadData

from ..support import reference
from ..support.files import EXACT, PER_NM, TABLE, Q, assert_table, rows, text

ROWS = rows()
R = np.linspace(0, 120, 101)
PR = rows(np.column_stack([R, (R * (120 - R)) ** 2 / 1e7, 0 * R + 0.01]))


def with_fourth(values, table=TABLE):
    return rows(np.column_stack([table, values + 0 * Q]))


def gnom(version, table, extrapolated=4, desmeared=1):
    """Version 4 has a table of its search first, and Fortran's fields, which can touch."""
    def row(*values):
        return "".join(" " * 12 if x is None else f"{x:12.5E}" for x in values)

    search = ["     Alpha    Discrp  Oscill  Stabil  Sysdev  Positv  Valcen    Total",
              *rows(np.random.default_rng(0).random((90, 8)), "  ")]
    start = np.linspace(0, table[0, 0], extrapolated, endpoint=False)
    return text(
        f"           ####    G N O M   ---   Version {version}     ####", "",
        search if version < 5 else ["  Maximum characteristic size:  120.0000"],
        "  Angular   range    :     from    0.0080   to    0.3600", "",
        "      S          J EXP       ERROR       J REG       I REG", "",
        [row(q, None, None, None, 1.0) for q in start],
        [row(*values, exact, desmeared * exact) for values, exact in zip(table, EXACT)], "",
        "           Distance distribution  function of particle", "", "",
        "       R          P(R)      ERROR", "", PR,
        ["          Reciprocal space: Rg =   30.74     , I(0) =   0.1000E+01"] * (version < 5))


@pytest.mark.parametrize("version", [4.6, 5.0])
@pytest.mark.parametrize("extrapolated", [0, 4, 300])
@pytest.mark.parametrize("scale", [1, 10], ids=["Ang", "nm"])
def test_gnom(read, version, extrapolated, scale):
    table = TABLE * [1, 1, 1]
    table[-3, 1] *= -1
    curve = read(gnom(version, table * [scale, 1, 1], extrapolated))
    assert_table(curve, table)
    assert curve.resolution == "perfect" and not curve.sets
    assert all(note.startswith("Did not use") for note in curve.notes)


def test_gnom_double_spaced(read):
    assert_table(read(gnom(4.6, TABLE).replace("\n", "\n\n")))


def test_gnom_of_smeared_data_says_so(read):
    assert "as smeared" in " ".join(read(gnom(5, TABLE, desmeared=2)).notes)


FIT = rows(np.column_stack([np.linspace(0, 0.36, 200), np.linspace(1, 0.1, 200)]))
SEVERAL = {
    "ift": text("# BIFT", "#  R  P(R)  Error", PR, "", "", "#  Q  I(Q)  Error  Fit",
                with_fourth(EXACT), "", "#  Q_extrap  Fit_extrap", FIT, "", "### HEADER:"),
    "pr-last": text("q I dI", ROWS, "r (nm), p(r), err", PR),
    "pr-named-alone": text("P(r)", PR[3:], "data", ROWS),
    "text-last": text("R,P(R),Error,remark", [f"{row} ok" for row in PR], "Q I(Q) Error", ROWS),
    "text-first": text("R P(R) Error", [f"a {row}" for row in PR], "Q I Error", ROWS),
    "decimal-commas": text("R;P(R);Error", PR, "Q;I;Error", ROWS).translate({32: ";", 46: ","}),
    "settings-between": text("q I dI", [f"motor{k} 1.5 2.5" for k in range(9)], "data", ROWS),
    "no-names": text(PR, "", ROWS),
    "fit-first": text("q I_fit", FIT, "q I dI", ROWS),
    "smooth-first": text("q I", FIT, "q I dI", ROWS),
    "larger-unnamed": text("q I dI", ROWS, "monitor", rows(np.ones((300, 5)))),
    "log-after": text("q I dI", ROWS, "T p flux", rows(np.ones((99, 3)) * [1e-4, 2, 3])),
    "heading-repeated": text("q I dI", ROWS[:20], "", "# q I dI", ROWS[20:]),
}


@pytest.mark.parametrize("content", SEVERAL.values(), ids=SEVERAL)
def test_the_measured_table_is_taken(read, content):
    curve = read(content)
    assert_table(curve)
    assert curve.resolution == "perfect" and curve.unit == "1/Ang"


@pytest.mark.parametrize("heading", ["", "R P(R) ERROR", "<r> <Pr> <dPr>", "r [A]\tPDDF\terr"])
def test_a_distribution_of_distances_alone_is_refused(read, heading):
    with pytest.raises(BadData, match=r"only P\(r\)"):
        read(text(heading, PR))


@pytest.mark.parametrize("header", ["Rg from P(r) = 30.7\nr = 2.5 m", "Distance Wavelength\n8000"])
def test_words_on_distances_or_zeros_at_the_beamstop_make_no_distribution(read, header):
    assert_table(read(text(header, "0 0 0", "0.004 0 0", ROWS)))


@pytest.mark.parametrize("heading", [[], ["q I dI"]])
def test_each_table_can_be_chosen(read, heading):
    tables = [TABLE, TABLE * [1, 2, 1], TABLE * [2 if heading else 1, 3, 1]]
    content = text(text(f"# run {k}", heading, rows(table), "") for k, table in enumerate(tables))
    for k, table in enumerate(tables):
        curve = read(content, set=k + 1)
        np.testing.assert_allclose(np.transpose([curve.q, curve.intensity]), table[:, :2], 1e-5)
        assert curve.sets[k] == (f"set {k + 1}: run {k} (q from {table[0, 0]:g} to "
                                 f"{table[-1, 0]:g}), taken")
        assert len(curve.notes) == 1


def test_a_header_holds_for_all_tables_and_a_heading_for_its_own(read):
    def widths(*parts):
        curves = [read(text(*parts), set=k) for k in (1, 2)]
        return pytest.approx([max(curve.sigma[0], curve.length[0]) for curve in curves], rel=1e-4)

    wide, plain, full = with_fourth(0.0023548), "q I dI dq", "q I dI dq(FWHM)"
    assert widths("dq is the FWHM", plain, wide, plain, wide) == [0.001, 0.001]
    assert widths(plain, wide, full, wide) == [0.0023548, 0.001]
    assert widths(full, wide, plain, wide) == [0.001, 0.0023548]
    smeared = "SMR_Qvec SMR_Int SMR_Error"
    assert widths("SlitLength=0.03", "DSM_Qvec DSM_Int DSM_Error", ROWS, smeared, ROWS) == [0, 0.03]
    assert widths("SlitLength=0.1", smeared, ROWS, "SlitLength=0.2", smeared, ROWS) == [0.1, 0.2]


@pytest.mark.parametrize("header", [
    "q I dI dq(FWHM)", "q I dI dq FWHM", "q,I,dI,FWHM", "q I dI dq_fwhm", "q I err FWHM(q)",
    "q\tI\tdI\tQ resolution (full width at half maximum)", "q I sigma dQ[1/A,f.w.h.m.]",
    "# dq is the Full-Width Half-Maximum\nq I dI dq", "resolution: FWHM",
    "Mod_Q I Err_I FWHM_Mod_Q", "column 4: FWHM at the detector", "q I dI Sigma(FWHM)",
    "The 4th column is a FWHM, not sigma", "errors are 1 sigma; Delta Q is FWHM\nq I dI dq"])
def test_a_full_width_in_any_wording(read, header):
    curve = read(text(header, with_fourth(0.1 * Q)))
    np.testing.assert_allclose(curve.sigma, 0.1 * Q / 2.35482, rtol=1e-4)
    assert curve.notes == ("The file gives dq as FWHM: it was divided by 2.355 to give sigma.",)


@pytest.mark.parametrize("header", [
    "wavelength resolution (FWHM): 10 %", "beam size 0.3 mm FWHM", "dq is sigma, not the FWHM",
    "dq = FWHM/2.355", "resolution converted from FWHM"])
def test_other_full_widths_leave_dq_alone(read, header):
    curve = read(text(header, "q I dI dq", with_fourth(0.1 * Q)))
    np.testing.assert_allclose(curve.sigma, 0.1 * Q, rtol=1e-4)
    assert curve.notes == ()


@pytest.mark.parametrize("header", ["FWHM", "Resolution (FWHM, with the wavelength's spread)"])
def test_a_full_width_that_may_be_of_dq_is_mentioned(read, header):
    assert "name its column" in read(text(header, "q I dI dq", with_fourth(0.1 * Q))).notes[0]


@pytest.mark.parametrize("heading", ["Q I dI Sigma", "Q[1/A] I[1/cm] dI[1/cm] Sigma[1/A]"])
def test_a_sigma_after_di_is_dq_only_if_it_looks_so(read, heading):
    np.testing.assert_allclose(read(text(heading, with_fourth(0.1 * Q))).sigma, 0.1 * Q, rtol=1e-4)
    with pytest.raises(BadData, match="--columns"):
        read(text(heading, with_fourth(3 * TABLE[:, 2])))


@pytest.mark.parametrize(("header", "length"), [
    ("# SMR_Qvec  SMR_Int  SMR_Error", 0.03), ("M_SMR_Qvec\tM_SMR_Int\tM_SMR_Error", 0.03),
    ("Smr Qvec,Smr Int,Smr Error", 0.03),
    ("# Wname=SMR_Int", 0.03), ("# slit-smeared\nq I dI", 0.03),
    ("# DSM_Qvec  DSM_Int  DSM_Error", 0),
    ("# IntensityWaveName=SMR_Int\n# DSM_Qvec DSM_Int DSM_Error", 0),
    ("# QWavename=SMR_Qvec\n# Wname=DSM_Int", 0), ("# QWavename=SMR_Qvec;DataDesmeared=yes;", 0)])
def test_irenas_slit(read, header, length):
    curve = read(text("# SlitLength=0.03", header, ROWS))
    assert_table(curve)
    assert curve.length == pytest.approx(length) and len(curve.notes) == bool(length)


@pytest.mark.parametrize("line", [
    "slit_length_dQl = 0.03   [1/A]  as measured", "dQl: 0.03", "Slit length [1/nm]: 0.3",
    "slit length = 0.3 nm^-1", "SlitLength=0.03;m=2", "SlitLength=0.03 m=2", "SlitLength=0.03\nm",
    "SlitLength=0,03", "dQl = 0,3 1/nm", "SlitLength=3,0e-2", "SlitLength=0.03,5",
    "slit length: 20 mm\ndQl = 0.03 1/A", "slit length (1/nm) = 0.3\nSlitLength=0.03"])
def test_a_slit_length_in_any_wording_and_unit(read, line):
    assert read(text("slit smeared", line, "q(1/A) I dI", ROWS)).length == pytest.approx(0.03)


@pytest.mark.parametrize("line", ["", "Slit length: 20 mm", "slit length [cm] = 2", "dQl=0.5deg"])
def test_smeared_data_with_no_length_in_q_say_so(read, line):
    curve = read(text("slit-smeared", line, "q I dI", ROWS))
    assert curve.resolution == "perfect" and "no slit was applied" in curve.notes[0]


def test_a_slit_that_is_half_stated_is_not_passed_over(read):
    with pytest.raises(BadData, match="SlitLength="):
        read(text("SMR_Qvec SMR_Int SMR_Error", ROWS))
    curve = read(text("SlitLength=0.03", "q I dI", ROWS))
    assert curve.resolution == "perfect" and "was not used" in curve.notes[0]


@pytest.mark.parametrize("header", ["", "q I dI dq"])
@pytest.mark.parametrize("table", [TABLE, PER_NM], ids=["Ang", "nm"])
@pytest.mark.parametrize("flag", [1, -1, 25.5, 0.5])
def test_a_constant_that_is_no_dq_is_ignored(read, header, table, flag):
    curve = read(text(header, with_fourth(flag, table)))
    assert_table(curve)
    assert curve.resolution == "perfect" and curve.notes == ("Did not use column 4.",)


def test_a_constant_dq_is_kept(read):
    assert read(text(with_fourth(0.01))).sigma == pytest.approx(0.01)


@pytest.mark.parametrize(("radius", "last", "heading", "unit", "in_doubt"), [
    (30, 6, "", "1/nm", True), (30, 2, "", "1/Ang", True), (3, 1, "", "1/Ang", True),
    (3, 3, "", "1/nm", True), (30, 1, "", "1/Ang", False), (3, 3, "q(1/A) I", "1/Ang", True),
    (3, 1, "q(1/A) I", "1/Ang", True), (30, 2, "q(1/A) I", "1/Ang", False)])
def test_an_unmarked_unit(read, radius, last, heading, unit, in_doubt):
    q = np.geomspace(0.01, last, 100)
    radii = (radius / 2, radius, 2 * radius)
    content = text(heading, rows(np.transpose([q, reference.intensity(q, radii)])))
    curve = read(content)
    assert (curve.unit, curve.unit_in_doubt) == (unit, in_doubt)
    assert not read(content, unit=unit).unit_in_doubt


def test_the_limit_on_points_holds_among_several_tables(read):
    many = [f"0.{k:07d} 1 0.1" for k in range(1, 100_002)]
    with pytest.raises(BadData, match="100,000 points"):
        read(text("R P(R) Error", PR, "Q I(Q) Error", many))
