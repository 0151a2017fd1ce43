"""One network in every form that the Touchstone specification allows."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fas
from fas.formats.read.settings import with_antenna_files
from fas.model.antenna.antenna import Antenna
from tests.formats.read.element.exports import hfss_long
from tests.helpers import in_process


def impedances(ports=4, seed=0):
    """Passive, and not quite reciprocal, so that a transposed matrix shows."""
    rng = np.random.default_rng(seed)
    mutual = rng.normal(0, 4, (ports, ports, 2)) @ (1, 1j)
    return mutual + 0.8 * mutual.T + (70 + 20j) * np.eye(ports)


def scattering(ohms, references=50):
    root = np.sqrt(references * np.ones(len(ohms)))
    normalised = ohms / np.outer(root, root)
    return (normalised - np.eye(len(ohms))) @ np.linalg.inv(normalised + np.eye(len(ohms)))


def rows(matrix, frequency=3.5, form="RI", keep=lambda i, j: True):
    def pair(value):
        size = {"RI": value.real, "MA": abs(value), "DB": 20 * np.log10(abs(value) + 1e-30)}[form]
        return f"{size:.10g} {value.imag if form == 'RI' else np.degrees(np.angle(value)):.10g}"

    lines = [
        " ".join(pair(value) for j, value in enumerate(row) if keep(i, j)) for i, row in enumerate(matrix)
    ]
    return f"{frequency} " + (" " if len(matrix) == 2 else "\n  ").join(lines) + "\n"


def version_2(options, keywords, data, ports=4, version="2.0"):
    return (
        f"[Version] {version}\n{options}\n[Number of Ports] {ports}\n[Number of Frequencies] 1\n{keywords}\n"
        f"[Network Data]\n{data}[End]\n"
    )


def read(folder, text, ports=4, name=None, **settings):
    (path := folder / (name or ("a.ts" if "[Version]" in text else f"a.s{ports}p"))).write_text(
        text, encoding="utf-8"
    )
    return Antenna(**with_antenna_files({"coupling": path, **settings})).coupling


Z, OWN = impedances(), np.array([50, 75, 25, 100])
S = scattering(Z)
# The modes D3,1 S2 C3,1 S4: V_mode = VOLTS·V, and I = VOLTSᵀ·I_mode.
VOLTS = np.array([[-1, 0, 1, 0], [0, 1, 0, 0], [0.5, 0, 0.5, 0], [0, 0, 0, 1]])
MODAL, MODES = VOLTS @ Z @ VOLTS.T, "[Mixed-Mode Order] D3,1 S2\n C3,1 S4"
HFSS = "! Gamma ! 0 1 0 1 0 1\n!  0 1\n! Port Impedance50 0 75 0 25 0\n!      100 0\n"
FORMS = {
    "plain": "# GHz S RI R 50\n" + rows(S),
    "all defaults": "#\n" + rows(S, form="MA"),
    "options omitted": "# GHz RI R 50\n" + rows(S),
    "options reordered": "  # r 75 db s mhz ! remark\n# GHz\n" + rows(scattering(Z, 75), 3500, "DB"),
    "comments": "! Port impedance 50 ohm\n! Gamma, [rms]; 1,5\n# GHz S RI R 50\n"
    + rows(S).replace("\n", " ! row\n"),
    "own references": "# GHz S RI R 50 75 25 100\n" + rows(scattering(Z, OWN)),
    "normalised admittance": "# GHz Y RI R 50\n" + rows(np.linalg.inv(Z) * 50),
    "normalised impedance": "# GHz Z MA R 75\n" + rows(Z / 75, form="MA"),
    "HFSS's port impedances": "# GHZ S RI\n" + rows(scattering(Z, OWN)) + HFSS,
    "HFSS's matrix of them": "# GHZ S RI\n"
    + rows(scattering(Z, OWN))
    + "! Port Impedance "
    + " ".join(f"{each} 0" for each in np.diag(OWN).flat),
    "information": version_2("# GHz S RI R 50", "[Begin Information]\n[Maker] 7\n[End Information]", rows(S)),
    "version 2.1": version_2(
        "# GHz S RI", "[Reference]\n50 ! one\n75 25\n100", rows(scattering(Z, OWN)), version="2.1"
    ),
    "no [Network Data]": version_2("# GHz S RI", "", rows(S)).replace("[Network Data]", ""),
    "segments that overlap": "# GHz S RI R (50+0j)\n" + 2 * rows(S),
    "admittance": version_2("# GHz Y RI R 50", "[Reference] 50 75 25 100", rows(np.linalg.inv(Z))),
    "mixed-mode S": version_2(
        "# GHz S RI",
        f"{MODES}\n[Reference] 50 75 50 20",
        rows(scattering(MODAL, np.array([100, 75, 25, 20]))),
    ),
    "mixed-mode Z": version_2("# GHz Z RI", MODES, rows(MODAL)),
    "mixed-mode Y": version_2("# GHz Y RI", MODES, rows(np.linalg.inv(MODAL))),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_one_network(tmp_path, name):
    network = read(tmp_path, FORMS[name])
    assert network.impedances[0] == pytest.approx(Z, abs=1e-4)
    assert network.frequencies_hz == pytest.approx([3.5e9]) and not network.origin.warnings


@pytest.mark.parametrize("name", ["plain", "HFSS's port impedances", "mixed-mode S"])
@pytest.mark.parametrize(("between", "decimal"), [(",", "."), (";", ","), ("\t", ","), ("\t", ".")])
def test_as_a_spreadsheet_saves_it(tmp_path, name, between, decimal):
    cells = [
        [f'"{word}"' if "," in word else word.replace(".", decimal) for word in line.split()]
        for line in FORMS[name].splitlines()
    ]
    text = "\ufeff" + "\r\n".join(between.join(row + [""] * (9 - len(row))) for row in cells)
    assert read(tmp_path, text).impedances[0] == pytest.approx(Z, abs=1e-4)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    ports=st.integers(2, 6),
    kind=st.sampled_from("SYZ"),
    form=st.sampled_from(["RI", "MA", "DB"]),
    shape=st.sampled_from(["version 1", "Full", "Lower", "Upper"]),
    order=st.sampled_from(["12_21", "21_12"]),
    fields=st.permutations(range(4)),
)
def test_forms_in_combination(tmp_path_factory, ports, kind, form, shape, order, fields):
    ohms = impedances(ports)
    ohms = (ohms + ohms.T) / 2 if shape in ("Lower", "Upper") else ohms
    unit = 60 if shape == "version 1" else 1
    matrix = {"S": scattering(ohms, 60), "Y": np.linalg.inv(ohms / unit), "Z": ohms / unit}[kind]
    if ports == 2 and (shape == "version 1" or order == "21_12"):
        matrix = matrix.T
    data = rows(matrix, 3500, form, lambda i, j: {"Lower": j <= i, "Upper": j >= i}.get(shape, True))
    options = "# " + " ".join(["MHz", kind, form, "R 60"][k] for k in fields)
    keywords = f"[Matrix Format] {shape}\n" + (f"[Two-Port Data Order] {order}" if ports == 2 else "")
    text = f"{options}\n{data}" if shape == "version 1" else version_2(options, keywords, data, ports)
    assert read(tmp_path_factory.mktemp("form"), text, ports).impedances[0] == pytest.approx(ohms, abs=1e-4)


@pytest.mark.parametrize("kind", "HG")
def test_a_two_port_in_hybrid_parameters_and_with_noise(tmp_path, kind):
    (a, b), (c, d) = (ohms := impedances(2)) / 50
    hybrid = np.array([[a * d - b * c, b], [-c, 1]]) / d
    matrix = hybrid if kind == "H" else np.linalg.inv(hybrid)
    text = f"# GHz {kind} RI R 50\n{rows(matrix.T)}2 0.7 0.64 69 0.38\n3 2.7 0.46 -33 0.4\n"
    assert read(tmp_path, text, 2).impedances[0] == pytest.approx(ohms, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (FORMS["plain"], "a.s3p", "check that its ending gives the number of ports"),
        (FORMS["plain"], "a.txt", "does not say how many ports"),
        (FORMS["plain"][:-40], None, "that it is complete"),
        (FORMS["plain"].replace("RI", "XY"), None, "option line holds 'XY'"),
        (FORMS["plain"].replace("R 50", "R 50 75"), None, "one reference above 0 Ω, or 4"),
        (FORMS["plain"].replace(" S ", " H "), None, "only two-ports"),
        (FORMS["plain"] + "END\n", None, "'END' among its data"),
        (FORMS["information"].replace("cies] 1", "cies] 2"), None, "each of 2 frequencies"),
        (FORMS["mixed-mode Z"].replace("C3,1", "C3,2"), None, "each port once"),
        (FORMS["mixed-mode S"].replace("75 50", "75 60"), None, "different references"),
        (FORMS["HFSS's port impedances"].replace("100 0", ""), None, "only some ports"),
    ],
)
def test_a_refusal_names_the_cause(tmp_path, text, name, message):
    with pytest.raises(fas.InputError, match=message):
        read(tmp_path, text, name=name)


OTHER = scattering(impedances(seed=1))
# An open circuit at 0 Hz, as dipoles are, has no impedance matrix.
SWEEP = "# GHz S RI R 50\n" + rows(np.eye(4), 0) + rows(S, 3.5) + rows(OTHER, 3.6) + rows(S, 4.5)


def test_s_is_interpolated_between_close_frequencies(tmp_path):
    network = read(tmp_path, SWEEP, frequency="3.55GHz", bandwidth=0.05 / 3.55)
    for found, share in zip(network.impedances, (0.5, 0.25, 0.75), strict=True):
        assert scattering(found) == pytest.approx(S + share * (OTHER - S), abs=1e-6)
    assert "S at 3.55 GHz is interpolated between 3.5 GHz and 3.6 GHz" in network.origin.notes[0]


@pytest.mark.parametrize(
    ("frequency", "message"), [("4GHz", "too wide to interpolate"), ("4.51GHz", "extrapolated")]
)
def test_no_wide_gap_is_bridged(tmp_path, frequency, message):
    with pytest.raises(fas.InputError, match=message):
        read(tmp_path, SWEEP, frequency=frequency)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.diag([0.3, 0, 0], 1), r"far from reciprocal: S\(1,2\) and S\(2,1\) differ by 0.30"),
        (np.full((4, 4), 0.5), "not passive: it can return 6.0 dB more"),
    ],
)
def test_a_doubtful_network_warns(tmp_path, matrix, message):
    network = read(tmp_path, "# GHz S RI R 50\n" + rows(matrix + 0j))
    with pytest.warns(UserWarning, match=message):
        fas.evaluate(np.ones((4, 1)), fas.Grid(4, 1), coupling=network)


def test_an_element_of_another_frequency_is_refused(tmp_path):
    (element := tmp_path / "element.csv").write_text(hfss_long())
    with pytest.raises(fas.InputError, match=r"lacks 3\.5 GHz; the nearest that it has is 3 GHz"):
        fas.psll(np.ones((4, 1)), fas.Grid(4, 1), coupling=read(tmp_path, FORMS["plain"]), element=element)


def test_a_score_says_what_was_read_and_a_result_keeps_it(tmp_path):
    read(tmp_path, SWEEP, frequency="3.5GHz")
    flags = (
        "--grid=4x1",
        "--active=3",
        "--corners",
        "--steps=8",
        "--frequency=3.52GHz",
        "--coupling",
        tmp_path / "a.s4p",
    )
    text = "Touchstone 1; 4 ports; S-parameters at 50 Ω; at 3.52 GHz"
    assert text in in_process("optimize", *flags, "--out", tmp_path / "a.nc").stdout
    score = json.loads(in_process("evaluate", tmp_path / "a.nc", "--json").stdout)
    assert score["read"]["network"]["text"] == text and "interpolated" in score["notes"][0]
