"""canSAS XML and NXcanSAS are read as their standards say."""

import re

import h5py
import numpy as np
import pytest
from triaxial_fit import BadData, load_curve, read_curve

from ..support.files import PER_NM, SAMPLES, TABLE, Q, assert_table, text


def xml(cells):
    return text('<?xml version="1.0"?>', '<SASroot version="1.1" xmlns="urn:cansas1d:1.1">',
                "<SASentry><Title>t</Title><Run>1</Run><SASdata>",
                [f"<Idata>{row}</Idata>" for row in cells], "</SASdata></SASentry></SASroot>")


XML_ROWS = [f'<Q unit="1/nm">{q}</Q><I unit="1/cm">{i}</I><Idev unit="1/cm">{e}</Idev>'
            for q, i, e in PER_NM]


@pytest.mark.parametrize("damage", [(r">[^<]+</I>", ">NaN</I>"), (r">[^<]+</I>", "></I>"),
                                    (r"<Idev.*", ""), (r">[^<]+</Q>", ">n/a</Q>")])
def test_xml_loses_no_row_unannounced(read, damage):
    curve = read(xml([*XML_ROWS[:7], re.sub(*damage, XML_ROWS[7]), *XML_ROWS[8:]]))
    assert_table(curve, np.delete(TABLE, 7, axis=0))
    assert curve.notes == ("Left out 1 row with a missing or unreadable number: line 11.",)
    assert (curve.unit, curve.unit_source) == ("1/nm", "stated in the file")


def test_xml_with_slit_rows_and_pinhole_rows(read):
    curve = read(xml([row + ('<dQl unit="1/nm">1.17</dQl>' if k < 9 else
                             '<Qdev unit="1/nm">0.02</Qdev>') for k, row in enumerate(XML_ROWS)]))
    np.testing.assert_allclose(curve.length + curve.sigma, np.where(Q < Q[9], 0.117, 0.002))


@pytest.mark.parametrize(("unit", "factor", "shown"), [
    ("1/m", 0.01, "1/cm"), ("1/cm", 1, "1/cm"), ("a.u.", 1, "a.u."), ("Counts", 1, "Counts")])
def test_xml_says_when_it_converts_the_intensity(read, unit, factor, shown):
    curve = read(xml(XML_ROWS).replace("1/cm", unit))
    assert_table(curve, TABLE * [1, factor, factor])
    assert curve.intensity_unit == shown
    assert curve.notes == ("The file's I is in 1/m: converted to 1/cm.",) * (factor != 1)


@pytest.mark.parametrize(("unit", "factor"), [("1/A", 10), ("1/m", 1e-9), ("1/cm", 1e-7)])
def test_xml_with_q_in_any_unit(read, unit, factor):
    scaled = re.sub(r'1/nm">([^<]+)', lambda match: f'{unit}">{float(match[1]) / factor}',
                    xml(XML_ROWS))
    assert_table(read(scaled))


def test_each_set_of_an_xml_file():
    first, second = (read_curve(SAMPLES / "latex_smeared.xml", set=k) for k in (None, 2))
    assert (first.resolution, second.resolution) == ("pinhole", "slit")
    assert second.sets == (
        "set 1: latex particles 0.5micron diameter in D2O Qdev (q from 0.003797 to 0.401 1/Ang)",
        "set 2: latex particles 0.5micron diameter in D2O slit (q from 7.746e-05 to 0.00555 1/Ang)"
        ", taken")
    assert load_curve(SAMPLES / "latex_smeared.xml", set=2)[0].run == ["latex_usans"]
    for number in (0, 3):
        with pytest.raises(BadData, match="the file holds 2"):
            read_curve(SAMPLES / "latex_smeared.xml", set=number)


def sasdata(entry, name="data", table=PER_NM, resolutions=None, **arrays):
    group = entry.create_group(name)
    group.attrs.update(canSAS_class="SASdata", NX_class="NXdata", signal="I", I_axes="Q",
                       Q_indices=[0])
    for key, values in {**dict(zip(("Q", "I", "Idev"), table.T)), **arrays}.items():
        group[key] = values
        group[key].attrs["units"] = "1/cm" if "I" in key else "1/nm"
    group["I"].attrs["uncertainties"] = "Idev"
    if resolutions is not None:
        group["Q"].attrs["resolutions"] = resolutions
    return group


def sasentry(file, name="entry"):
    entry = file.create_group(name)
    entry.attrs["canSAS_class"] = "SASentry"
    entry["title"] = f"the {name}"
    return entry


def nxcansas(path, resolutions=None, change=None, set=None, **arrays):
    """Reads a file with one set, once `change` has been at its group."""
    with h5py.File(path, "w") as file:
        group = sasdata(sasentry(file), resolutions=resolutions, **arrays)
        if change:
            change(group)
    return read_curve(path, set=set)


def test_nxcansas_mask_and_bad_points(tmp_path):
    index = np.arange(len(Q))
    curve = nxcansas(tmp_path / "a.h5", Mask=np.isin(index, [9, 10]),
                     I=np.where(index == 4, np.nan, TABLE[:, 1]))
    assert_table(curve, np.delete(TABLE, [4, 9, 10], axis=0))
    assert curve.notes == ("Left out 2 rows that the file masks: points 10-11.",
                           "Left out 1 row with a missing or unreadable number: point 5.")


def test_nxcansas_slit(tmp_path):
    curve = nxcansas(tmp_path / "a.h5", "dQw,dQl", dQw=Q * 0 + 0.02, dQl=Q * 0 + 1.17)
    assert (curve.length, curve.width) == (pytest.approx(0.117), pytest.approx(0.002))
    assert not curve.sigma.any()


def test_nxcansas_frames(tmp_path):
    curve = nxcansas(tmp_path / "a.h5", I=np.outer([1, 2, 3], TABLE[:, 1]),
                     Idev=np.outer([1, 2, 3], TABLE[:, 2]))
    assert_table(curve)
    assert curve.notes == ("The file holds 3 data sets. This is the first.",)


@pytest.mark.parametrize("axes", ["Time,Q", ["Q", "Time"]])
def test_a_frame_with_its_own_q(tmp_path, axes):
    frames = np.array([PER_NM * [1.1, 2, 2], PER_NM]).T  # column, point, frame
    arrays = dict(zip(("Q", "I", "Idev"), frames if axes[0] == "Q" else frames.swapaxes(1, 2)))
    assert_table(nxcansas(tmp_path / "a.h5", set=2, **arrays,
                          change=lambda group: group.attrs.update(I_axes=axes)))


def transmission(group):
    spectrum = group.parent.create_group("a_spectrum")
    spectrum.attrs.update(canSAS_class="SAStransmission_spectrum", NX_class="NXdata", signal="T")
    spectrum["Lambda"], spectrum["T"] = [2.0, 3, 4], [0.9, 0.8, 0.7]


def image(group):
    flat = np.ones((20, 20))
    del sasdata(group.parent, "an_image", I=flat, Idev=flat, Qx=flat, Qy=flat)["Q"]
    group.parent["an_image"].attrs.update(I_axes="Q,Q", Q_indices=[0, 1])
    group.parent.attrs["default"] = "an_image"


def other_names(group):
    for old, new in (("I", "counted"), ("Idev", "noise"), ("Q", "momentum")):
        group.move(old, new)
    group.attrs.update(signal="counted", I_axes="momentum")
    group["counted"].attrs["uncertainties"] = "noise"
    group["I"] = group["Idev"] = Q


def older_spellings(group):
    group.move("Idev", "noise")
    del group["I"].attrs["uncertainties"], group["Q"].attrs["units"], group.attrs["canSAS_class"]
    group.attrs.update(NX_class=np.bytes_("SASdata"), I_uncertainty=np.array([b"noise"]),
                       Q_indices="0")
    group["Q"].attrs["unit"] = np.bytes_("1/nm")


def links_inside(group):
    group.file.move(f"{group.name}/I", "stored")
    group["I"], group["loop"] = h5py.SoftLink("/stored"), h5py.SoftLink(f"{group.name}/loop")
    group["up"] = group.parent
    group.parent["raw"] = h5py.ExternalLink("absent.h5", "/")


def bin_edges(group):
    step = np.diff(Q).mean()
    del group["Q"]
    edges = [Q[0] - step / 2]
    for centre in Q:
        edges.append(2 * centre - edges[-1])
    group["Q"] = edges
    group["Q"].attrs["units"] = "1/A"


def huge_neighbour(group):
    group.parent.create_dataset("events", (10**6, 10**6), float, chunks=(100, 100))


@pytest.mark.parametrize("change", [transmission, image, other_names, older_spellings,
                                    links_inside, bin_edges, huge_neighbour])
def test_nxcansas_in_other_forms(tmp_path, change):
    curve = nxcansas(tmp_path / "a.h5", change=change)
    assert_table(curve)
    assert curve.notes == () and curve.unit_source == "stated in the file"
    data, _ = load_curve(tmp_path / "a.h5")
    assert (data.title, data.y_unit) == ("the entry", "cm^{-1}")
    assert [list(each.wavelength) for each in data.trans_spectrum] == [[2, 3, 4]] * (
        change is transmission)


def test_default_leads_through_the_entry_to_the_set(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        for k, name in enumerate("ab"):
            entry = sasentry(file, name)
            entry.attrs["default"] = "y"
            sasdata(entry, "x", PER_NM * [1, 2 * k + 1, 1])
            sasdata(entry, "y", PER_NM * [1, 2 * k + 2, 1])
        file.attrs["default"] = "b"
    for number, factor in ((None, 4), (1, 1), (3, 3)):
        assert_table(read_curve(path, set=number), TABLE * [1, factor, 1])
    assert read_curve(path).notes == ("The file holds 4 data sets. This is number 4, its default.",)
    assert [load_curve(path, k)[0].title for k in (None, 2)] == ["the b", "the a"]


def test_default_leads_through_subentries(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        for k, name in enumerate(("a/x", "a/y", "b/x", "b/y"), 1):
            sasdata(sasentry(file, name), "data", PER_NM * [1, k, 1])
        file.attrs["default"], file["b"].attrs["default"] = "b", "/b/y"
    assert_table(read_curve(path), TABLE * [1, 4, 1])


@pytest.mark.parametrize(("names", "expected"), [
    ("Qdev", (0.003, 0, 0)), ("blur", (0.002, 0, 0)), ("dQl", (0, 0.117, 0)),
    (["dQl", "dQw"], (0, 0.117, 0.001)), ("blur, tall", (0, 0.05, 0.002)),
    ("slit_length,blur", (0, 0.06, 0.002)), ("dq_fwhm", (0.001, 0, 0))])
def test_only_the_named_resolutions_apply(tmp_path, names, expected):
    curve = nxcansas(tmp_path / "a.h5", names, Qdev=0 * Q + 0.03, dQl=[1.17], dQw=0.01, blur=0.02,
                     tall=0.5, slit_length=0.6, dq_fwhm=0.023548)
    np.testing.assert_allclose(np.transpose([curve.sigma, curve.length, curve.width]),
                               [expected] * len(Q), rtol=1e-4)


def test_a_resolution_in_a_unit_of_its_own(tmp_path):
    curve = nxcansas(tmp_path / "a.h5", "Qdev", Qdev=0.003,
                     change=lambda group: group["Qdev"].attrs.update(units="1/angstrom"))
    assert curve.sigma == pytest.approx(0.003)


def test_a_resolution_keeps_its_unit_where_q_has_none(tmp_path, read):
    def without_unit(group):
        del group["Q"].attrs["units"]
        group["Q"][...] = Q

    assert nxcansas(tmp_path / "a.h5", "dQl", without_unit, dQl=0.3).length == pytest.approx(0.03)
    cells = [f'<Q>{q}</Q><I>{i}</I><Idev>{e}</Idev><dQl unit="1/nm">0.3</dQl>' for q, i, e in TABLE]
    assert read(xml(cells)).length == pytest.approx(0.03)


@pytest.mark.parametrize("scaling", ["gain", 2.5])
def test_scaling_factor(tmp_path, scaling):
    curve = nxcansas(tmp_path / "a.h5", gain=2.5,
                     change=lambda group: group["I"].attrs.update(scaling_factor=scaling))
    assert_table(curve, TABLE * [1, 2.5, 2.5])
    assert curve.notes == ("I was multiplied by the file's scaling factor, 2.5.",)


@pytest.mark.parametrize("way", ["link", "soft link", "virtual", "raw"])
@pytest.mark.parametrize("name", ["I", "Idev"])
def test_nothing_is_read_from_another_file(tmp_path, way, name):
    nxcansas(other := tmp_path / "other.h5")
    TABLE[:, 1].tofile(tmp_path / "raw")

    def change(group):
        del group[name]
        group.file["outside"] = h5py.ExternalLink(other, "/entry/data")
        if way == "virtual":
            layout = h5py.VirtualLayout(Q.shape, float)
            layout[:] = h5py.VirtualSource(other, "entry/data/I", Q.shape)
            group.create_virtual_dataset(name, layout)
        elif way == "raw":
            group.create_dataset(name, Q.shape, float, external=str(tmp_path / "raw"))
        else:
            group[name] = (h5py.ExternalLink(other, "/entry/data/I") if way == "link"
                           else h5py.SoftLink("/outside/I"))

    with pytest.raises(BadData, match="another file"):
        nxcansas(tmp_path / "a.h5", change=change)


@pytest.mark.parametrize(("names", "size", "cause"), [
    (["Q", "I"], (10**12,), "100,000 points"), (["Idev"], (10**12,), "a number for each"),
    (["I"], (10**9, len(Q)), "100,000 frames"), (["I", "Q"], (10**6, 10**6), "2D data")])
def test_sizes_are_checked_before_loading(tmp_path, names, size, cause):
    def change(group):
        for name in names:
            del group[name]
            group.create_dataset(name, size, float, chunks=True)

    with pytest.raises(BadData, match=cause):
        nxcansas(tmp_path / "a.h5", change=change)


def test_a_cut_off_file_gives_a_reason(tmp_path):
    nxcansas(path := tmp_path / "a.h5")
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(BadData, match="HDF5 cannot read it"):
        read_curve(path)


def test_qdev_goes_before_the_uncertainties_of_q(tmp_path):
    curve = nxcansas(tmp_path / "a.h5", Qdev=0.03, Qerr=0.001,
                     change=lambda group: group["Q"].attrs.update(uncertainties="Qerr"))
    assert curve.sigma == pytest.approx(0.003)


@pytest.mark.parametrize("size", [512, 4096, 2**26])
def test_a_user_block_of_any_size(tmp_path, size):
    with h5py.File(path := tmp_path / "a.h5", "w", userblock_size=size) as file:
        sasdata(sasentry(file))
    assert_table(read_curve(path))
    assert load_curve(path)[0].title == "the entry"


def test_an_angle_is_refused_in_either_format(tmp_path, read):
    def named_as_an_angle(group):
        group.move("Q", "two_theta")
        group.attrs["I_axes"] = "two_theta"
        del group["two_theta"].attrs["units"]

    with pytest.raises(BadData, match="its axis is an angle"):
        nxcansas(tmp_path / "a.h5", change=named_as_an_angle)
    with pytest.raises(BadData, match="its axis is an angle"):
        read(xml(XML_ROWS).replace("1/nm", "degree"))


@pytest.mark.parametrize("version", ["1.0", "1.1"])
def test_metadata_of_xml_that_breaks_the_schema(tmp_path, version):
    content = xml(XML_ROWS).replace("</SASdata>", "</SASdata><SASsample><ID>latex</ID></SASsample>")
    if version == "1.0":
        content = content.replace("urn:cansas1d:1.1", "cansas1d/1.0").replace('"1.1"', '"1.0"')
    (path := tmp_path / "a.xml").write_text(content)
    data, _ = load_curve(path)
    assert (data.title, data.run, data.sample.ID) == ("t", ["1"], "latex")
    np.testing.assert_allclose(data.x, Q)
