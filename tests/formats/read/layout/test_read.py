import json
import pickle
import shutil
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import fas
from fas.formats.stored.netcdf import write_study
from tests import reference

SAMPLES = Path(__file__).parents[2] / "layouts"
MASK = np.loadtxt(SAMPLES / "mask.csv", delimiter=",").astype(bool)
MASK_TEXT = (SAMPLES / "mask.csv").read_text()
POINTS = reference.positions(MASK, 0.5)
MILLIMETRE = {"frequency": 299_792_458 / 0.1}  # a wavelength of 100 mm


def rows(template):
    return "".join(
        template.format(x=x, y=y, X=100 * x, Y=100 * y, n=n) + "\n" for n, (x, y) in enumerate(POINTS, 1)
    )


def read(tmp_path, content, name="layout.csv", **options):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return fas.read_layout(tmp_path / name, **options)


def assert_is_the_sample(design):
    assert design.grid == fas.Grid(12, 8)
    assert (design.layout == MASK).all()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *(
            (name, {})
            for name in ("mask.csv", "mask-matlab-ascii.txt", "mask-bitstrings.txt", "mask-excel-titled.csv")
        ),
        ("mask.mat", {}),
        ("cst-array.tsv", {}),
        ("wavelengths-padded-header.txt", {"unit": "wavelength"}),
        ("metres-no-header.txt", {"unit": "m", "frequency": "3.5GHz"}),
        ("millimetres-decimal-comma.csv", {"frequency": "3.5GHz"}),
    ],
)
def test_one_layout_saved_nine_ways(name, options):
    assert_is_the_sample(design := fas.read_layout(SAMPLES / name, **options))
    found = fas.evaluate(design.layout, design.grid, **design.region)
    assert (found.active, found.psll_db, found.directivity_dbi) == pytest.approx(
        (40, -9.05, 16.77), abs=0.006
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    assert_is_the_sample(read(tmp_path, f"Réseau 2\n{MASK_TEXT}".replace("\n", line_end).encode(encoding)))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (MASK_TEXT.replace(",", "\t"), {}),
        (MASK_TEXT.replace(",", " , ").replace("\n", ",,\n\n"), {}),
        ("sep=;\n" + MASK_TEXT.replace(",", ",0;").replace("\n", ",0\n"), {}),
        ("% 12 by 8\nLayout 12 8\n" + MASK_TEXT.replace(",", " ") + "# end", {}),
        ("mask = [" + MASK_TEXT.replace(",", " ").replace("\n", ";\n") + "];", {}),
        (MASK_TEXT.replace("1", "TRUE").replace("0", "FALSE"), {}),
        (pd.DataFrame(MASK.astype(int)).to_csv(), {}),
        (pd.DataFrame(MASK.astype(int)).to_csv(index=False), {}),
        (rows("{x} {y}"), {"unit": "lambda"}),
        ("name\tE (m)\tN (m)\tU (m)\n" + rows("Station {n}\t{x}\t{y}\t0"), {"wavelength": "1m"}),
        (rows("{X}nm {Y}nm"), {"wavelength": "100nm"}),
        ("a,b,c\n" + rows("{y},0,{x}"), {"unit": "wl", "columns": {"x": "c", "y": 1, "off": "b"}}),
        (str(POINTS.tolist()), {"unit": "wl"}),
        ("x y\n" + rows("{n} {x} {y}"), {"unit": "wl"}),
        (json.dumps({"mask": MASK.tolist(), "about": {"size": [12, 8], "history": [3, 2, 1, 1]}}), {}),
        (json.dumps({"X": MASK.tolist()}), {}),
        (json.dumps({"x": POINTS.tolist()}), {"unit": "wl"}),
        (json.dumps({"pos": POINTS.tolist(), "x": [*POINTS[:, 0]], "y": [*POINTS[:, 1]]}), {"unit": "wl"}),
        (rows("{x} {y}").replace(".", ","), {"unit": "lambda"}),
        ("Survey, May\n\n Y [λ] ,Name, X [λ]\n" + rows('{y},"port, {n}",{x}'), {}),
        ("x_mm;y_mm;z_mm;Amplitude;Phase\n" + rows("{X};{Y};7;2.5;30").replace(".", ","), MILLIMETRE),
        ("# x (mm),y (mm),\n" + rows("{X},{Y},"), MILLIMETRE),
        ("x,y\n(mm),(mm)\n" + rows("{X},{Y}"), MILLIMETRE),
        ("# x (mm)  y (mm)\n" + rows("{X:.3e}  {Y:.3e}"), MILLIMETRE),
        ("x (cm),y (mm),on\n" + rows("{x}e1,{Y},1") + "10,0,0\n" * (not MASK[2, 0]), MILLIMETRE),
    ],
)
def test_files_as_people_save_them(tmp_path, text, options):
    assert_is_the_sample(read(tmp_path, text, **options))


def test_npy_and_mat(tmp_path):
    np.save(tmp_path / "a.npy", np.asfortranarray(MASK))
    scipy.io.savemat(tmp_path / "sparse.mat", {"w": scipy.sparse.csc_array(MASK * 1.0), "f": 3.5, "by": "me"})
    scipy.io.savemat(tmp_path / "vectors.mat", {"x": POINTS[:, 0], "y": POINTS[:, 1]})
    scipy.io.savemat(tmp_path / "wide.mat", {"positions": POINTS.T})
    with h5py.File(tmp_path / "v73.mat", "w", userblock_size=512) as file:
        file["mask"], file["by"] = MASK.T.astype(np.uint8), np.array([[109], [101]], np.uint16)
        file["by"].attrs["MATLAB_class"] = np.bytes_("char")
    for name in ("a.npy", "sparse.mat", "v73.mat"):
        assert_is_the_sample(fas.read_layout(tmp_path / name))
    for name in ("vectors.mat", "wide.mat"):
        assert_is_the_sample(fas.read_layout(tmp_path / name, unit="wavelength"))


def test_several_sheets_or_matrices_must_be_chosen_from(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Only a remark"])
    for title, mask in (("ours", MASK), ("theirs", ~MASK)):
        sheet = book.create_sheet(title)
        for row in [["Title"], [], *mask.astype(int).tolist()]:
            sheet.append([None, *row])
    book.save(tmp_path / "a.xlsx")
    scipy.io.savemat(tmp_path / "a.mat", {"ours": MASK, "theirs": ~MASK})
    for name, option in (("a.xlsx", "sheet"), ("a.mat", "variable")):
        with pytest.raises(fas.InputError, match=f"ours, theirs; choose with --{option}"):
            fas.read_layout(tmp_path / name)
        assert_is_the_sample(fas.read_layout(tmp_path / name, **{option: "ours"}))


@pytest.mark.parametrize(
    ("text", "shape"), [("1,0,1,1\n", (1, 4)), ("1\n0\n1\n1\n", (4, 1)), ("1011", (1, 4))]
)
def test_one_row_or_column_is_a_linear_array(tmp_path, text, shape):
    assert read(tmp_path, text).grid == fas.Grid(*shape)


def test_one_column_with_decimal_commas(tmp_path):
    design = read(tmp_path, "0,61\n1,07\n3\n", unit="wavelength")
    assert np.diff(design.positions[:, 0]) == pytest.approx([0.46, 1.93])


def test_ports_off_a_grid_keep_their_positions(tmp_path):
    points = np.random.default_rng(0).uniform(0, 9, (30, 2))
    np.savetxt(tmp_path / "a.txt", points)
    np.testing.assert_allclose(fas.read_layout(tmp_path / "a.txt", unit="wavelength").grid.positions, points)


def test_small_heights_and_extra_columns_get_a_note(tmp_path):
    design = read(tmp_path, "x (mm),y (mm),z (mm),cable\n" + rows("{X},{Y},0.0{n},{n}"), **MILLIMETRE)
    assert ["cable" in design.notes[0], "taken as planar" in design.notes[1]] == [True, True]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (rows("{x},{y}"), {}, "line 1: the coordinates have no unit; add --unit"),
        ("x (mm),y (mm)\n" + rows("{X},{Y}"), {}, "add --frequency"),
        ("x (mm),y (mm)\n" + rows("{X},{Y}"), {"unit": "m"}, "states mm, but --unit says m"),
        ("x (ell),y (ell)\n" + rows("{X},{Y}"), {}, "the unit 'ell' is unknown"),
        ("1,0,1,1\n1,0,1\n0,1,1,0\n", {}, "line 2: 3 values where there should be 4"),
        ("1,0,1\n1,0,1,1\n0,1,1,0\n", {}, "line 1: 3 values where there should be 4"),
        ("1,0,1\n\n1,2,1\n0,1,1\n", {}, "line 3: 2 in column 2 is neither 0 nor 1"),
        ("l,0,1,1\n1,0,1,0\n0,1,1,0\n", {}, "line 1: in column 1, 'l' is not a number"),
        ("#DIV/0!,0,1,1\n1,0,1,0\n0,1,1,0\n", {}, "line 1: in column 1, '#DIV/0!' is not a number"),
        ("1,,1,1\n1,0,1,0\n", {}, "line 1: in column 2, the cell is empty"),
        ("1O11\n1001\n0110\n", {}, "line 1"),
        ("0,0,0\n0,0,0\n", {}, "the layout is empty"),
        ("\n# nothing\n", {}, "holds no layout"),
        ("x,y\n1,0,2\n3,1,4\n", {"unit": "wl"}, "line 2: 3 values where there should be 2"),
        ("x,y\n", {}, "the layout is empty"),
        ("x,y\n0,0\n1,2\n0,0\n", {"unit": "wl"}, "line 4: a duplicate of the position in line 2"),
        ("x,y\n0,0\n1,nan\n", {"unit": "wl"}, "line 3: in column 2"),
        ("x,y\n0,5,1,5\n1,2\n", {"unit": "wl"}, "line 2: 4 values where there should be 2"),
        ("x\ty\n750\t0\n1,250\t0\n", {"unit": "wl"}, "line 3: the comma in '1,250'"),
        ("x,y,z\n0,0,0\n1,2,0.4\n2,0,0\n", {"unit": "wl"}, "line 3: the heights .* not planar"),
        ("x,y,weight\n0,0,0\n1,2,-6\n", {"unit": "wl"}, "may be in dB.*amplitude=weight:_"),
        ("x,y,flagged\n0,0,0\n1,2,1\n2,2,0\n", {"unit": "wl"}, "on/off state.*x=x,y=y,_=flagged"),
        ("x,y,z\n5109e3,2006e3,-3238e3\n5110e3,2007e3,-3239e3\n", {"unit": "wl"}, "earth-centred"),
        ("0,619\n1,416\n3,205\n", {"unit": "wl"}, "mark the decimals"),
        ("name,x,y\na,0,1\nb,2,1\nc,3,4\nTotal,5,6\n", {"unit": "wl"}, "line 5: 'Total' sums up"),
        ("x,y,phase\n0,0,0\n1,2,40\n", {"unit": "wl"}, "phase has no unit"),
        (rows("{n},{x},{y}"), {"unit": "wl"}, "looks like a port number"),
        ("3\n0 0 0 1 0\n1 0 0 1 0\n", {"unit": "wl"}, "counts 3 ports, but 2 follow"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), {}, "not a text file"),
        (b"PK\x03\x04 cut short", {}, "not a readable Excel file"),
    ],
)
def test_nothing_is_guessed(tmp_path, text, options, message):
    with pytest.raises(fas.InputError, match=message):
        read(tmp_path, text, **options)


def test_nothing_is_unpickled(tmp_path):
    class Marker:
        def __reduce__(self):
            return Path.touch, (tmp_path / "unpickled",)

    np.save(tmp_path / "a.npy", np.array([Marker()]), allow_pickle=True)
    (tmp_path / "b.npy").write_bytes(pickle.dumps(Marker()))
    for name in ("a.npy", "b.npy"):
        with pytest.raises(fas.InputError, match="plain"):
            fas.read_layout(tmp_path / name)
    assert not (tmp_path / "unpickled").exists()


@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        ("x/λ,y/λ", "utf-8"),
        ("# 안테나 위치\nx (wl),y (wl)", "cp949"),
        ("# アンテナ、\nx (wl),y (wl)", "shift_jis"),
    ],
)
def test_letters_beyond_latin(tmp_path, title, encoding):
    assert_is_the_sample(read(tmp_path, (title + "\n" + rows("{x},{y}")).encode(encoding)))


def test_a_wide_json_is_refused_before_its_cells_are_made(tmp_path):
    records = [{"x": k, "y": 0, f"key{k}": 1} for k in range(15_000)]
    with pytest.raises(fas.InputError, match="far more data"):
        read(tmp_path, json.dumps(records), "a.json", unit="wavelength")


def test_a_stored_file_is_refused_by_its_declared_size(tmp_path):
    with netCDF4.Dataset(shutil.copy(SAMPLES.parent / "stored" / "study-v3.nc", tmp_path), "a") as file:
        file.createDimension("long", 200_000_000)
        file.createVariable("more", "f8", ("long",), zlib=True)
    for opened in (fas.read_layout, fas.open_study):
        with pytest.raises(fas.InputError, match="would unpack to 1,600 MB"):
            opened(tmp_path / "study-v3.nc")


def test_a_study_that_packs_as_well_as_any_can_still_opens(tmp_path):
    study = fas.open_study(SAMPLES.parent / "stored" / "study-v3.nc").dataset
    write_study(tmp_path / "a.nc", study.assign(zeros=("long", np.zeros(150_000_000, np.int8))))
    assert fas.open_study(tmp_path / "a.nc").dataset.zeros.size == 150_000_000


def test_oversized_files_are_refused(tmp_path):
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(10**9)
    scipy.io.savemat(tmp_path / "a.mat", {"mask": np.zeros((4000, 4000), np.uint8)}, do_compression=True)
    for name, message in (("a.csv", "limit of 20,000,000 bytes"), ("a.mat", "far more data")):
        with pytest.raises(fas.InputError, match=message):
            fas.read_layout(tmp_path / name)
