"""Synthetic files in the forms that public layouts come in. The figures are from a separate float64 sum."""

import json
import re
import shlex
from pathlib import Path

import pytest

import fas
from tests.helpers import in_process

FILES = Path(__file__).parents[2] / "awkward"
# Active ports, first-null PSLL in dB, directivity in dBi.
SPIRAL, MASK, LINE = (36, -16.47, 18.94), (36, -10.26, 16.12), (24, -13.27, 14.98)
U = "--unit wavelength"


def evaluate(arguments):
    name, *flags = shlex.split(arguments)
    return in_process("evaluate", FILES / name, *flags, "--json")


def figures(arguments):
    found = json.loads(evaluate(arguments).stdout)
    return found["active"], found["psll_db"], found["directivity_dbi"]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (f"01a-remark-beats-header.csv {U} --columns x=site_e,y=site_n", SPIRAL),
        (f"01c-remark-miscounts.txt {U}", SPIRAL),
        ("02-row.csv --spacing 0.7 --beams 30,90", (18, 0, 11.47)),
        ("02-column.csv --spacing 0.7 --beams 30,0", (18, 0, 11.47)),
        ("03-mask.csv", MASK),
        ("04-off-column.csv", MASK),
        (f"05a-number-position.csv {U}", LINE),
        (f"05c-polar.csv {U} --columns r=r,phi=phi:rad", SPIRAL),
        ("05d-half-wavelengths.csv", MASK),
        (f"06-pandas.csv {U} --columns x=1,y=2", SPIRAL),
        ("07a-feet.csv --frequency 100MHz", SPIRAL),
        ("08a-is-active.csv", MASK),
        ("09a-microphones.csv --wavelength 85.75mm", SPIRAL),
        ("09b-microphones-wide.csv --wavelength 85.75mm", (36, -6.97, 15.02)),
        ("10a-flat.mat --grid 8x8", MASK),
        ("10b-mask-with-pitch.mat --spacing 0.7", (36, -10.26, 17.28)),
        (f"12a-line.txt {U}", LINE),
        (f"12b-line-header.csv {U}", LINE),
        (f"13a-enu.txt {U}", SPIRAL),
        (f"13c-prefixed.csv {U}", SPIRAL),
        (f"13d-four-columns.csv {U} --columns x=1,y=2", SPIRAL),
        (f"14a-yz.mat {U}", SPIRAL),
        (f"14b-line-3xN.mat {U}", LINE),
        (f"15a-complex.mat {U}", SPIRAL),
        (f"15b-x-y-and-more.mat {U}", SPIRAL),
        ("16-heights.csv", SPIRAL),
        (f"17a-microphones.xml {U}", SPIRAL),
        ("17b-hfss-units.txt --frequency 10GHz", SPIRAL),
        (f"17c-one-line.txt {U}", SPIRAL),
        ("18-unit-radius.csv --unit 2.1449λ", SPIRAL),
        ("19a-taper.csv", (24, -41.08, 12.33)),
        ("19b-virtual.csv --repeats add", (24, -8.55, 11.37)),
    ],
)
def test_the_right_array_is_scored(arguments, expected):
    assert figures(arguments) == pytest.approx(expected, abs=0.011)


@pytest.mark.parametrize(
    ("name", "answers"),
    [
        ("01a-remark-beats-header.csv", ["site_e", "site_n"]),
        ("05c-polar.csv", ["rad"]),
        ("06-pandas.csv", ["1", "2"]),
        ("13d-four-columns.csv", ["1", "2"]),
    ],
)
def test_a_question_lists_the_columns_and_a_flag_whose_blanks_answer_it(name, answers):
    with pytest.raises(fas.InputError, match="Its columns are 1: ") as asked:
        evaluate(f"{name} {U}")
    flag = re.search(r"--columns \S+", str(asked.value))[0].replace("_", "{}").format(*answers)
    assert figures(f"{name} {U} {flag}") == pytest.approx(SPIRAL, abs=0.011)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("07a-feet.csv --frequency 100MHz --unit m", "states ft, but --unit says m"),
        ("19b-virtual.csv", "add them up with --repeats add"),
        ("03-mask.csv --grid 4x16", "which --grid 4x16 contradicts"),
        ("04-off-column.csv --spacing 0.7", "leave out --spacing"),
        ("04-off-column.csv --columns x=1,y=9", "there is no column 9"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(fas.InputError, match=message):
        evaluate(arguments)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("02-row.csv --spacing 0.7 --beams 30,0", "give the beam as 30,90"),
        ("09a-microphones.csv --frequency 4kHz", "spans almost no wavelengths"),
        ("09b-microphones-wide.csv --frequency 4kHz", "spans almost no wavelengths"),
        ("10a-flat.mat", "a 1×64 mask"),
        ("10b-mask-with-pitch.mat", "pitch 0.5 λ (assumed)"),
        ("11-wide-pitch-line.csv --spacing 1", "a grating lobe"),
        ("16-heights.csv", "taken as planar"),
        ("05d-half-wavelengths.csv", "(x = x (λ/2), y = y (λ/2)), unit 0.5 wavelength"),
    ],
)
def test_what_was_read_is_said(arguments, said):
    name, *flags = shlex.split(arguments)
    try:
        output = in_process("evaluate", FILES / name, *flags).output
    except fas.InputError as error:
        output = str(error)
    assert said in output


def test_the_json_says_what_was_read():
    read = json.loads(evaluate("03-mask.csv").stdout)["read"]
    assert (read["kind"], read["shape"], read["spacing_assumed"]) == ("mask", [8, 8], True)
    assert read["span_wavelengths"] == [3.5, 3.5]


def test_a_quiet_zone_leaves_out_the_beam_under_first_null():
    zone = "--quiet-zones '{u: [-0.6, 0.6], v: [-0.6, 0.6], depth_db: 5}'"
    found = json.loads(evaluate(f"03-mask.csv {zone}").stdout)
    assert found["quiet_zones_db"] == [pytest.approx(-11.62, abs=0.011)]


def test_a_field_of_view_leaves_out_the_grating_lobe():
    level = figures("11-wide-pitch-line.csv --spacing 1 --field-of-view 20")[1]
    assert level == pytest.approx(-12.94, abs=0.011)


def test_exporting_a_beam_across_a_line_warns(tmp_path):
    done = in_process("export", FILES / "02-row.csv", "--beam", "30,0", "--out", tmp_path / "a.csv")
    assert "give the beam as 30,90" in done.output
