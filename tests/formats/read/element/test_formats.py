"""Every format of element patterns gives the pattern that was written into it."""

import re
import shlex
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fas
from tests.formats.read.element import exports
from tests.formats.read.element.exports import by_phi, db, fields, lopsided, narrow, power, sizes, table
from tests.formats.read.element.scoring import BEAM, expected, level, refusal, saved, scored
from tests.helpers import run


def matrix():
    titles = ",".join(["Theta\\Phi", *map(str, exports.PHIS)])
    return table(titles, lambda t, _: (t, *(db(t, p) for p in exports.PHIS)), by_phi(phis=[0]))


def blocks_of_phi():
    cuts = (
        f"Phi = {p} deg\n" + table("Angle,Gain (dBi)", lambda t, p: (t, db(t, p)), by_phi(phis=[p]))
        for p in exports.PHIS
    )
    return "".join(cuts)


def complex_cells():
    rows = (
        "{},{},{:.6f} + {:.6f}i,{:.6f} + {:.6f}i".format(t, p, *np.abs(fields(t, p))) for t, p in by_phi()
    )
    return "\n".join(["Theta [deg],Phi [deg],rETheta [V],rEPhi [V]", *rows])


FILES = {
    "HFSS .ffd": exports.hfss_ffd,
    "HFSS .ffd of no frequency": lambda: exports.hfss_ffd([(None, lopsided)]),
    "HFSS .ffd with a short word": lambda: exports.hfss_ffd().replace("Frequencies", "Freq"),
    "CST .ffs": exports.cst_ffs,
    "CST .ffs with other comments": lambda: re.sub("//.*", "// next", exports.cst_ffs()),
    "Remcom .uan": exports.remcom_uan,
    "Remcom .uan of linear gain": lambda: exports.remcom_uan(magnitude="linear", direction="radians"),
    "Remcom .uan of complex fields": lambda: exports.remcom_uan("real_imag"),
    "Feko .ffe with comments after rows": lambda: re.sub(r"(?m)^\d.*", r"\g<0> ** 3 dB", exports.feko_ffe()),
    "plain table with titles of two words": lambda: table(
        "Theta Phi Realized Gain (dBi)", lambda t, p: (t, p, db(t, p)), between=" "
    ),
    "Feko .ffe": exports.feko_ffe,
    "Feko .ffe with empty fields": lambda: re.sub(
        r"(?m)^(\S+e\S+ +\S+)( +\S+){4}", r"\1 0 0 0 0", exports.feko_ffe()
    ),
    "NEC-2 output": exports.nec_out,
    "NEC-2 output with a cut too": lambda: (
        exports.nec_out() + exports.nec_table(by_phi(range(-90, 91), [5]), db)
    ),
    "GRASP .cut": exports.grasp_cut,
    "GRASP .cut of cones": lambda: exports.grasp_cut(2, is_conical=True, title=" "),
    "GRASP .cut of the total power": lambda: exports.grasp_cut(9, title="1 2 3"),
    "CST text": exports.cst_text,
    "CST text of linear gain": lambda: exports.cst_text(
        "Abs(Grlz)[      ]", "  ", lambda t, p: (power(t, p), *sizes(t, p) ** 2)
    ),
    "CST text with a total of 0": lambda: exports.cst_text(
        "Abs(E   )[      ]", "  ", lambda t, p: (0, *sizes(t, p))
    ),
    "HFSS report": exports.hfss_long,
    "HFSS report with a column for each φ": exports.hfss_wide,
    "HFSS report in dB20": lambda: exports.hfss_wide(
        name="dB20normalize(GainTotal) []", level=lambda *at: 2 * db(*at)
    ),
    "HFSS report of one hand": lambda: table(
        "Phi[deg],Theta[deg],GainRHCP", lambda t, p: (p, t, power(t, p)), by_phi(phis=range(-180, 181, 10))
    ),
    "HFSS report of two hands": lambda: table(
        "Phi[deg],Theta[deg],dB(GainLHCP),dB(GainRHCP)", lambda t, p: (p, t, *20 * np.log10(sizes(t, p)))
    ),
    "HFSS report in mixed units": lambda: table(
        "Theta [deg],Phi [deg],re(rETheta) [V],im(rETheta) [mV],re(rEPhi) [uV],im(rEPhi) [V]",
        lambda t, p: (t, p, *np.multiply(fields(t, p), [1, 1e3, 1e6, 1])),
    ),
    "HFSS report of complex cells": complex_cells,
    "HFSS report of gain and directivity": lambda: table(
        "w [mm],Theta [deg],Phi [deg],dB(GainTotal) [],DirTotal []",
        lambda t, p: (-3, t, p, db(t, p), power(t, p)),
    ),
    "plain table in radians": exports.chamber,
    "plain table of attenuation": lambda: table(
        "Theta,Phi,Attenuation (dB)", lambda t, p: (t, p, 20 - db(t, p))
    ),
    "plain table with a row of units": lambda: table(
        "theta,phi,level\nrad,rad,dB", lambda t, p: (*np.radians([t, p]), db(t, p) + 60)
    ),
    "plain table with an empty total": lambda: table(
        "Theta,Phi,Total (dB),Co-pol (dB),Cross-pol (dB)",
        lambda t, p: (t, p, np.nan, *20 * np.log10(sizes(t, p))),
    ).replace("nan", ""),
    "plain table with an index": lambda: table(
        ",theta,phi,gain_db", lambda t, p: (37 * p + t, t, p, db(t, p))
    ),
    "plain table of a far field in dB": lambda: table("theta,phi,farfield", lambda t, p: (t, p, db(t, p))),
    "plain table as a matrix": matrix,
    "plain table in blocks of φ": blocks_of_phi,
}


@cache
def text_of(name):
    return FILES[name]()


@cache
def right_level():
    return expected()


@pytest.mark.parametrize("name", FILES)
def test_a_file_is_known_by_its_content(tmp_path, name):
    score = scored(
        tmp_path, "--element", saved(tmp_path, text_of(name)), "--beams", "25,40", "--mainlobe", "box"
    )
    assert score["psll_db"] == right_level()
    assert name.startswith(score["read"]["element"]["format"])
    assert score["read"]["element"]["peak_deg"] == list(max(by_phi(), key=lambda at: power(*at)))
    assert not [warning for warning in score["warnings"] if "element" in warning]


def in_cells(text, between, decimal="."):
    """Opened in a spreadsheet, a word to a cell, and saved again."""
    is_csv = "," in text.splitlines()[-1]
    rows = [
        line.split("," if is_csv else "\t" if "\t" in line else None)
        for line in text.replace('"', "").splitlines()
    ]
    width = max(map(len, rows))
    cells = [
        [re.sub(r"^([-\d]*)\.(?=\d)", rf"\1{decimal}", cell) for cell in row] + [""] * (width - len(row))
        for row in rows
    ]
    return "\r\n".join(
        between.join(f'"{cell}"' if between in cell else cell for cell in row) for row in cells
    )


SAVINGS = {
    "Notepad": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n\r\n").encode("utf-16"),
    "commas": lambda text: in_cells(text, ",").encode(),
    "tabs": lambda text: in_cells(text, "\t").encode("utf-16"),
    "semicolons": lambda text: in_cells(text, ";", ",").encode("cp1252"),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize(
    "write", [*exports.SWEPT, exports.grasp_cut, exports.cst_text, exports.planet_msi, exports.remcom_uan]
)
def test_as_windows_and_spreadsheets_save_it(tmp_path, write, saving):
    (path := tmp_path / "again.csv").write_bytes(SAVINGS[saving](text := write()))
    clean, again = (
        fas.Problem("4x4", 8, element=each).antenna.element for each in (saved(tmp_path, text), path)
    )
    assert again.gain_db == pytest.approx(clean.gain_db, abs=1e-3)
    assert again.origin.frequency_hz == clean.origin.frequency_hz


@pytest.mark.parametrize("write", exports.SWEPT)
def test_the_problems_frequency_picks_from_a_sweep(tmp_path, write):
    path = saved(tmp_path, write([(3.3e9, narrow), (3e9, lopsided), (28e9, lopsided)]))
    assert level(path, frequency="3GHz") == right_level()
    assert level(path, frequency="3.3GHz") == expected(narrow)
    assert "several frequencies, 3 GHz, 3.3 GHz, 28 GHz" in refusal(path)
    assert "too wide to interpolate" in refusal(path, frequency="10GHz")
    assert "nothing is extrapolated" in refusal(path, frequency="2.9GHz")


def test_between_two_frequencies(tmp_path):
    path = saved(tmp_path, exports.feko_ffe([(3e9, lopsided), (3.4e9, narrow)]))
    tops = [max(power(t, p, pattern) for t, p in by_phi()) for pattern in (lopsided, narrow)]
    assert level(path, frequency="3.1GHz") == expected(
        lambda u, v: 0.75 * lopsided(u, v) / tops[0] + 0.25 * narrow(u, v) / tops[1]
    )
    score = scored(tmp_path, "--element", path, "--frequency", "3.1GHz", "--bandwidth", "0.1")
    assert "interpolated between 3 GHz and 3.4 GHz" in " ".join(score["warnings"])
    assert "centre frequency serves the whole band" in " ".join(score["notes"])
    assert score["read"]["element"]["frequency_hz"] == pytest.approx(3.1e9)


@pytest.mark.parametrize(
    "write", [*exports.SWEPT, exports.planet_msi, exports.remcom_uan, FILES["CST .ffs with other comments"]]
)
def test_a_file_for_another_frequency(tmp_path, write):
    path = saved(tmp_path, write())
    assert "lacks 28 GHz; the nearest that it has is 3 GHz" in refusal(path, frequency="28GHz")
    assert level({"file": path, "frequency": "3GHz"}, frequency="28GHz") == level(path, frequency="3.01GHz")
    with pytest.raises(fas.InputError, match="is for 3 GHz, not 28 GHz"):
        fas.Problem(**fas.Problem("4x4", 8, element=path).settings | {"frequency": "28GHz"})


@pytest.mark.parametrize(
    ("remark", "hertz"),
    [
        ("# frequency: 3.5 GHz", 3.5e9),
        ("Freq (MHz) = 2450", 2.45e9),
        ("Start frequency 1 GHz\nStop frequency 6 GHz", None),
        ("Frequency: 2 - 18 GHz", None),
        ("Frequency 2.4", None),
    ],
)
def test_a_remark_states_the_frequency(tmp_path, remark, hertz):
    for text in (f"{remark}\n{text_of('CST text')}", exports.grasp_cut(title=remark)):
        problem = fas.Problem("4x4", 8, element=saved(tmp_path, text))
        assert problem.antenna.element.origin.frequency_hz == hertz


def test_a_makers_range_of_frequencies(tmp_path):
    path = saved(tmp_path, exports.planet_msi(head="1710-1880"))
    assert level(path, frequency="1710MHz") == level(path, frequency="1.88GHz")
    assert "lacks 2.1 GHz" in refusal(path, frequency="2.1GHz")


def test_several_patterns_in_one_file(tmp_path):
    path = saved(tmp_path, exports.grasp_cut() + exports.grasp_cut(pattern=narrow))
    assert "gives each direction 2 values" in (message := refusal(path)) and "pattern: _" in message
    assert level({"file": path, "pattern": 2}) == expected(narrow)
    assert "holds 2" in refusal({"file": path, "pattern": 3})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lambda: exports.hfss_ffd().rsplit("\n", 7)[0], "announces 2,701 rows, but 2,695 follow"),
        (
            lambda: exports.hfss_ffd().replace("Frequencies 1", "Frequencies 2"),
            "data follow for 1 frequencies",
        ),
        (lambda: exports.cst_ffs()[:-300].rpartition("\n")[0], "announces 1,369 rows"),
        (lambda: exports.feko_ffe().rsplit("\n", 38)[0], "announces 1,369 rows, but 1,332 follow"),
        (lambda: exports.feko_ffe().replace("Far field", "Electric near field"), "Electric near field"),
        (lambda: exports.feko_ffe().replace("Type: Gain", "Type: RCS"), "radar cross section"),
        (lambda: exports.feko_ffe().replace('"Theta"   "Phi"', '"U"   "V"'), "spherical coordinates"),
        (lambda: exports.nec_out().partition("- - - RADIATION")[0], "add an RP card"),
        (lambda: "CM a dipole\nCE\nGW 1 7 0 0 -.25 0 0 .25 .001\nGE 0\nEN\n", "a NEC deck, not its output"),
        (lambda: exports.grasp_cut(kind=5), "ratios"),
        (lambda: exports.grasp_cut().replace(" 3 1 2\n", " 3 1 3\n"), "near field"),
        (lambda: exports.planet_msi().replace("\n17\t", "\n17\tx", 1), "announces 360 rows, but 17 follow"),
        (
            lambda: exports.cst_text().replace("4.5000000e+01", "#DIV/0!", 1),
            "line 12: in column 1, '#DIV/0!'",
        ),
        (
            lambda: exports.hfss_long().replace("\n3.0000000e+00,", "\n", 9),
            "line 2: 3 values where there should be 4",
        ),
        (
            lambda: table("Theta,Phi,GainTheta", lambda t, p: (t, p, sizes(t, p)[0] ** 2)),
            "does not say which",
        ),
        (lambda: table("Theta,Phi,Gain (linear)", lambda t, p: (t, p, 0)), "0 everywhere"),
        (lambda: "NaN 0\n5 -1\n10 -2\n15 -3\n", "line 1: in column 1, 'NaN'"),
        (lambda: "0 n/a\n5 -1\n10 -2\n15 -3\n", "line 1: in column 2, 'n/a'"),
        (lambda: matrix().replace("\\Phi", ""), "write Theta\\Phi"),
        (
            lambda: table("Theta,Phi,Total (dB),Reading", lambda t, p: (t, p, 0, power(t, p))),
            "does not say which",
        ),
        (lambda: exports.remcom_uan().rsplit("\n", 9)[0], "announces 1,369 rows"),
        (lambda: exports.remcom_uan(magnitude="other"), "does not say which"),
        (lambda: exports.cst_ffs().replace("Farfield \n", "Multipoles\n"), "multipole coefficients"),
        (lambda: exports.cst_ffs(x_axis=(0, 0, 1)), "not at right angles"),
        (lambda: "", "holds no pattern"),
    ],
)
def test_a_file_that_is_damaged_or_no_far_field(tmp_path, text, message):
    assert message in refusal(saved(tmp_path, text()))


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.sampled_from(
        [
            "HFSS .ffd",
            "CST .ffs",
            "Feko .ffe",
            "NEC-2 output",
            "GRASP .cut",
            "HFSS report",
            "CST text",
            "Remcom .uan",
        ]
    ),
    st.integers(0, 40) | st.integers(0, 1300),
    st.sampled_from(["", "x", "0", "1e999", "nan", "-5", "1,5", '"', "0 0 0", "#", "1e30"]),
    st.integers(0, 8),
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_damaged_line_gives_no_traceback(tmp_path_factory, name, line, word, place):
    lines = text_of(name).split("\n")
    words = re.split(r"([ ,]+)", lines[line])
    words[2 * place % len(words)] = word
    lines[line] = "".join(words) if place < 8 else word
    try:
        problem = fas.Problem("4x4", 8, element=saved(tmp_path_factory.mktemp("damaged"), "\n".join(lines)))
    except fas.InputError as error:
        assert "element" in str(error)[:12] and len(str(error)) < 1200
    else:
        assert np.isfinite(problem.antenna.gain.field).all()


@pytest.mark.solver
def test_the_real_solvers_listing(tmp_path):
    """A short dipole along z radiates sin²θ. Facing x, its wire lies along y."""
    saved(
        tmp_path,
        "CE\nGW 1 7 0 0 -.01 0 0 .01 .0001\nGE 0\nEX 0 1 4 0 1 0\nFR 0 2 0 0 300 30\nRP 0 37 37 1000 0 0 5 "
        "10\nEN\n",
        "a.nec",
    )
    run(shlex.split("nec2c -i a.nec -o a.out"), tmp_path)
    assert "facing: " in refusal(tmp_path / "a.out", frequency="330MHz", beams=(0, 0))
    found = level({"file": tmp_path / "a.out", "facing": "x"}, frequency="330MHz")
    assert found == expected(lambda u, v: 1 - v * v, BEAM)
