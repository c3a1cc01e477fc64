"""Each known layout, and each kind of heading, gives the right columns or the right refusal."""

import numpy as np
import pytest
from sasdata.dataloader.loader import Loader
from triaxial_fit import BadData, fitted_range, load_curve, read_curve

from ..support.files import EXACT, PER_NM, SAMPLES, TABLE, Q, assert_table, rows, text

ROWS = rows()
RUNS = np.arange(len(Q)) // 20


def with_columns(*columns, table=TABLE, separator=" "):
    return rows(np.column_stack([table, *(values + 0 * Q for values in columns)]), separator)


@pytest.mark.parametrize("heading", [
    "q(A-1)    I(q)Ave_7_sampleA    Sig(q)Ave_7_sampleA", "q_lys I_lys err_lys",
    "bsa_q bsa_i bsa_s", "q I Unsicherheit", "q I +/-",
    "q [1/A]\tI [lysozyme 5 mg]\tError [lysozyme 5 mg]", "Q,Intensity (BSA),Sigma (BSA)",
    "q lys_I lys_I_err", "% q(A^-1)   I(q)    sqrt(I(q))", "q I noise",
    "q;I(q) run 7;dI(q) run 7", "Q_sample1 Int_sample1 Err_sample1"])
def test_headings_with_a_samples_name_or_another_word_for_the_error(read, heading):
    curve = read(text(heading, ROWS))
    assert_table(curve)
    assert curve.notes == () and curve.resolution == "perfect"


@pytest.mark.parametrize(("heading", "columns"), [
    ("# q(data),I(data),error(data),q(density),I(density)", (Q, EXACT)),
    ("q I(data) error I(fit)", (EXACT,)), ("Q_exp I_exp Error q_4pti I_4pti", (1.1 * Q, EXACT)),
    ("q I_lys dI_lys I_crysol residual", (EXACT, 0.1)), ("q I dI I_buffer dI_buffer", (0.1, 0.01))])
def test_a_models_columns_beside_the_datas(read, heading, columns):
    curve = read(text(heading, with_columns(*columns)))
    assert_table(curve)
    assert curve.resolution == "perfect" and curve.notes[0].startswith("Did not use column")


def test_a_model_before_the_data_or_shorter_than_they(read):
    assert_table(read(text("q I_model I_exp err", rows(np.insert(TABLE, 1, EXACT, axis=1)))))
    ragged = with_columns(Q, EXACT, separator=",")[:35] + rows(separator=",")[35:]
    assert_table(read(text("q,I,dI,q_fit,I_fit", ragged)))


@pytest.mark.parametrize("values", [25.0, EXACT, 1e3 + np.arange(len(Q))])
def test_an_unknown_column_that_is_no_error_is_named(read, values):
    curve = read(text("q I monitor", with_columns(values, table=TABLE[:, :2])))
    assert not curve.has_errors
    assert any('"monitor"' in note and "--columns 1,2,3" in note for note in curve.notes)
    after_errors = read(text("q I dI monitor", with_columns(values)))
    assert '"monitor"' in after_errors.evidence[0] and "--columns" in after_errors.evidence[0]


@pytest.mark.parametrize("heading", ["", "q I dI dq"])
@pytest.mark.parametrize("values", [RUNS, RUNS + 1, -RUNS, np.arange(len(Q)) % 2])
def test_small_whole_numbers_are_never_dq(read, heading, values):
    curve = read(text(heading, with_columns(values, table=PER_NM)))
    assert_table(curve)
    assert curve.resolution == "perfect"


def test_q_per_metre(read):
    assert_table(read(text("# q(1/m) I dI", rows(TABLE * [1e10, 1, 1]))))
    assert_table(read(text(rows(TABLE * [1e10, 1, 1])), unit="1/m"))
    with pytest.raises(BadData, match="--unit"):
        read(text(rows(TABLE * [1e10, 1, 1])))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("heading", ["", "q I dI dq"])
def test_a_cut_through_the_centre(read, heading, order):
    table = np.column_stack([TABLE, 0.05 * Q])
    curve = read(text(heading, rows(np.vstack([table[::-1] * [-1, 1, 1, 1], table])[::order])))
    assert_table(curve)
    assert curve.resolution == "pinhole" and "Left out 45 rows" in curve.notes[0]


def test_the_logarithm_of_q_is_no_cut(read):
    with pytest.raises(BadData, match="does not look like q"):
        read(text(rows(np.column_stack([np.log(5 * Q), TABLE[:, 1]]))))


@pytest.mark.parametrize("header", [
    "a.tif: 2-theta Scan\n2-Theta Angle (Degrees)\nIntensity\n45", "2theta I err",
    "# 2th_deg I sigma",
    "2\u03b8 (\u00b0),Intensity,Error", "Angle\tCounts\tError", "q (deg) I dI", "x unit: degrees",
    "# Column 1: 2-theta\n# Column 2: I", "angular-unit: mrad", "2 Theta\nIntensity", "tth I dI",
    "2Theta[deg] I[cps] dI[cps]", "# unit = 2th_deg", "Two theta (rad)  I  dI",
    '*MEAS_SCAN_AXIS_X "TwoThetaTheta"\n*MEAS_SCAN_MODE "STEP"\n*RAS_HEADER_END\n*RAS_INT_START',
    '*MEAS_SCAN_UNIT_X "deg"\n*RAS_HEADER_END\n*RAS_INT_START', "*SCAN_AXIS = 2Theta/Theta\nx y e"])
def test_an_angle_is_refused_as_that(read, header):
    with pytest.raises(BadData, match="its axis is an angle"):
        read(text(header, ROWS))


@pytest.mark.parametrize("header", ["2theta max = 5 deg", "Angular range: 0.008 to 0.36",
                                    "detector angle: 0 deg", "Sample: theta",
                                    "stage x axis: 12 deg", "Scan axis: 2theta\nq in 1/A"])
def test_other_angles_do_not_matter(read, header):
    assert_table(read(text(header, ROWS)))


def test_q_beside_an_angle(read):
    assert_table(read(text("2theta q I dI", rows(np.insert(TABLE, 0, 14 * Q, axis=1)))))


def test_fit2d(read):
    curve = read(text("run_1/A_7: Q-Space Scan", "Q (Inverse Nanometres)", "Intensity", "   9",
                      rows(PER_NM[:9])))
    assert_table(curve, TABLE[:9])


def bersans(kind, fourth):
    return text("%File", f"Type={kind}", "Title=sample A", "%Setup", "Lambda=0.6", "%Counts",
                with_columns(fourth, table=PER_NM / [7, 1, 1], separator=", "))


def test_bersans(read):
    merged, single = read(bersans("SANSDIso", RUNS)), read(bersans("SANSDIso", 0.01))
    np.testing.assert_allclose([merged.q, single.q], [Q / 7] * 2, rtol=1e-5)
    assert merged.resolution == "perfect" and single.sigma == pytest.approx(0.001)
    assert "Type=SANSDIso" in merged.evidence[0]
    with pytest.raises(BadData, match="2D data"):
        read(bersans("SANSDAni", 0))


NIST = ("The 6 columns are | Q (1/A) | I(Q) (1/cm) | std. dev. I(Q) (1/cm) | sigmaQ | meanQ | "
        "ShadowFactor|")


@pytest.mark.parametrize("heading", [NIST, ""])
def test_nist_is_smeared_about_its_mean_q(read, heading):
    mean_q, is_slit = Q + 0.001 * Q[0] / Q, Q < Q[3]
    curve = read(text(heading, with_columns(*(np.where(is_slit, -0.117, values)
                                              for values in (0.02 * Q, mean_q, 1)))))
    np.testing.assert_allclose(curve.q, np.where(is_slit, Q, mean_q), rtol=1e-5)


def test_the_mean_q_is_that_of_sasdata(tmp_path):
    (path := tmp_path / "a.abs").write_text(text(NIST, with_columns(0.02 * Q, 1.01 * Q, 1)))
    np.testing.assert_allclose(read_curve(path).q, Loader().load(str(path))[0].x, rtol=1e-12)


@pytest.mark.parametrize(("share", "count"), [(0.1, 20), (0.1, 1), (0, 4), (0.1, 0)])
@pytest.mark.parametrize("has_errors", [True, False])
def test_crysol_without_its_padding(read, share, count, has_errors):
    padding = np.tile([0, *share * TABLE[0, 1:], EXACT[0]], (count, 1))
    padding[:, 0] = np.arange(count) * 4e-4
    table = np.vstack([padding, np.column_stack([TABLE, EXACT])])
    curve = read(text("6lyz.pdb  Dro:0.020  Ra:1.500  RGT:17.04  Vol: 44600.  Chi^2: 1.010",
                      rows(table if has_errors else table[:, [0, 1, 3]])))
    np.testing.assert_allclose([curve.q, curve.intensity], TABLE.T[:2])
    assert curve.has_errors == has_errors and curve.resolution == "perfect"
    assert any("CRYSOL" in note for note in curve.notes) == bool(count)


def test_i0_is_the_curve_only_beside_its_error(read):
    assert_table(read(text("Q (A-1), I0(12_1.000),I0(err), Bin_Factor",
                           rows(np.column_stack([TABLE, np.ones(len(Q))]), ", "))))
    assert_table(read(text("I0(err), I0(a), Q (A-1)", rows(TABLE[:, ::-1], ", "))))
    with_monitor = np.insert(TABLE, [1, 1], [1e5, 30], axis=1)
    assert_table(read(text("q I0(monitor) I0(err) I dI", rows(with_monitor))))
    assert_table(read(text("q I0 I dI", rows(np.insert(TABLE, 1, 1e5 + Q, axis=1)))))


@pytest.mark.parametrize("heading", ["Q (A-1), I,dI, Bin", "Q (A-1), I0(1.0),I0(err), Bin"])
def test_a_last_column_with_a_name_and_no_values(read, heading):
    assert_table(read(text(heading, [f"{row}," for row in rows(separator=", ")])))


def test_anton_paars_slit_is_offered_in_the_options_unit():
    (warning,) = read_curve(SAMPLES / "Anton-Paar.pdh").notes  # 1.5576 1/nm
    assert "no slit was applied" in warning and warning.endswith("--slit-length 0.1558.")


def test_anton_paars_third_column_is_di_however_large():
    first = read_curve(SAMPLES / "10wtAOT_Reline_120_reduced.pdh")
    assert not first.sets and (first.intensity[0], first.error[0]) == (7.477405e5, 3.255599e6)


@pytest.mark.parametrize("heading", [NIST, ""])
def test_a_stated_shadow_factor_decides_the_beamstop(read, tmp_path, heading):
    shadow = np.ones(len(Q))
    shadow[[0, 1, 2, 3, 20]] = 1e-9, 0.08, 0.9, 0.9956, 0.3
    content = text(heading, with_columns(0.02 * Q, Q, shadow))
    curve = read(content)
    assert_table(curve)
    assert_table(fitted_range(curve, None, np.inf), np.delete(TABLE, [0, 1, 2, 20], axis=0))
    assert_table(fitted_range(curve, 0, np.inf), np.delete(TABLE, 20, axis=0))
    (tmp_path / "a.abs").write_text(content)
    assert list(np.flatnonzero(load_curve(tmp_path / "a.abs")[0].mask)) == [0, 1, 2, 20]

    cliff = TABLE * np.where(Q < Q[2], 0.1, 1)[:, None] ** [0, 1, 0]
    clear = read(text(heading, with_columns(0.02 * Q, Q, 1, table=cliff)))
    assert len(fitted_range(clear, None, np.inf).q) == len(Q)


@pytest.mark.parametrize("separator", [" ", ",", "\t"])
@pytest.mark.parametrize("count", [2, 3])
def test_rows_in_place_of_columns(read, separator, count):
    curve = read(text("# q in 1/nm", rows(PER_NM.T[:count], separator)))
    np.testing.assert_allclose([curve.q, curve.intensity], TABLE.T[:2], rtol=1e-12)
    assert curve.has_errors == (count == 3) and "read as columns" in curve.notes[0]


@pytest.mark.slow
def test_the_most_points_in_three_rows(tmp_path):
    q = np.linspace(0.01, 0.3, 100_000)
    np.savetxt(tmp_path / "a.txt", [q, 1 / q, 0.01 / q])
    np.testing.assert_array_equal(read_curve(tmp_path / "a.txt").q, q)


def test_rows_that_are_no_curve_and_isis_2d_are_not_sent_to_columns(read):
    with pytest.raises(BadData, match="rows in place of columns") as refusal:
        read(text(rows(np.random.default_rng(0).random((3, 45)))))
    assert "--columns" not in str(refusal.value)
    for name in ("LMOG_100254_merged_ISIS2D.txt", "YBCO_12685__ISIS2D.txt"):
        with pytest.raises(BadData, match="^this is 2D data; reduce .*triaxial-fit-2d$"):
            read_curve(SAMPLES / "../convertible_files" / name)


@pytest.mark.parametrize("name", ["latex_smeared.xml", "VTMA.h5"])
def test_columns_are_for_text_alone(name):
    with pytest.raises(BadData, match="--columns is for text"):
        read_curve(SAMPLES / name, columns=(1, 2))


def test_a_line_has_a_limit(read):
    with pytest.raises(BadData, match="line 2 is longer than 3,000,000"):
        read("q I\n" + "0.1 " * 5_000_000)
    assert_table(read(text("# " + "setting=1.5;" * 200_000, ROWS)))


@pytest.mark.slow
def test_thousands_of_tables_stay_apart(read):
    curve = read(text(*[text("q I dI", ROWS[:12])] * 2100))
    assert_table(curve, TABLE[:12])
    assert "2100 tables" in curve.notes[0]


@pytest.mark.parametrize("header", ["", " T= 0.300E-03 Rf =0.01200  Los: 0.15 Scale =  0.1E-07",
                                    " T: 0.300E-03 Rf:0.01200 Los:  5.1", "Chi= 1.02, run 4"])
def test_a_bead_models_fit_gives_the_data(read, header):
    padding = [[0, EXACT[0], EXACT[0]], [0.004, EXACT[0], EXACT[0]]]
    curve = read(text(header, rows(np.vstack([padding, np.column_stack([TABLE[:, :2], EXACT])]))))
    np.testing.assert_allclose([curve.q, curve.intensity], TABLE.T[:2])
    assert not curve.has_errors and any("smoothed" in note for note in curve.notes)
    assert not curve.sets


@pytest.mark.parametrize("header", ["", " T= 0.300E-03 Rf =0.01200  Bnd: 1.4  Dis: 0.1",
                                    "sExp | iExp | Err | iFit(+Const) | Chi^2= 0.979"])
def test_a_bead_models_fir_gives_the_data(read, header):
    curve = read(text(header, with_columns(EXACT)))
    assert_table(curve)
    assert curve.notes == ("Did not use column 4.",) and curve.resolution == "perfect"


@pytest.mark.parametrize("heading", ["Qx Qy I", "# qx(1/A), qy(1/A), I, err", "q_y q_z counts",
                                     "x y Intensity"])
def test_an_image_is_refused_as_that(read, heading):
    x, y = (each.ravel() for each in np.meshgrid(*[np.linspace(-0.1, 0.1, 12)] * 2))
    columns = [x, y, np.exp(-100 * (x**2 + y**2)), 0.01 + 0 * x][:len(heading.strip("# ").split())]
    with pytest.raises(BadData, match="2D data"):
        read(text(heading, rows(np.column_stack(columns))))


@pytest.mark.parametrize("azimuth", ["phi", "chi (deg)", "azimuth"])
def test_an_image_over_q_and_an_azimuth_is_refused_and_one_sector_is_read(read, azimuth):
    def sectors(count):
        return text(f"q,{azimuth},I,dI", rows([[q, 30 * k + 15, intensity, error] for q, intensity,
                                               error in TABLE for k in range(count)], ","))

    assert_table(read(sectors(1)))
    with pytest.raises(BadData, match="2D data"):
        read(sectors(3))


def test_rigakus_constant_third_column_does_not_hide_the_angle(read):
    table = np.column_stack([Q, 1 + 0.1 * np.cos(20 * Q), np.ones(len(Q))])
    with pytest.raises(BadData, match="its axis is an angle"):
        read(text('*MEAS_SCAN_AXIS_X "TwoThetaTheta"', "*RAS_INT_START", rows(table)))


@pytest.mark.parametrize(("far", "line"), [(0.001, 2), (0.3, 47)])
def test_a_row_far_from_the_rest_is_left_out_for_that_reason(read, far, line):
    near = np.column_stack([np.linspace(0.02, 0.03, len(Q)), TABLE[:, 1:]])
    table = np.vstack([near, [far, 1, 0.1]])
    curve = read(text("q I dI", rows(table[np.argsort(table[:, 0])])))
    (note,) = curve.notes
    assert len(curve.q) == len(Q) and note.startswith(f"Left out line {line}, whose q is far")


@pytest.mark.parametrize(("lines", "numbers", "cause"), [
    (7, 1001, "1,000 columns"), (5001, 1000, "5,000,000 numbers")])
def test_a_table_has_limits(read, lines, numbers, cause):
    with pytest.raises(BadData, match=cause):
        read(("0.5 " * numbers + "\n") * lines)


def test_the_widest_table_is_read(read):
    assert_table(read(text("q I dI", [row + " 0.5" * 997 for row in ROWS])))
