"""How an envelope and a coverage are written, and what they do not go with."""

import json

import numpy as np
import pytest

import fas
from tests.helpers import in_process

POINTS = [[5.0, -20.0], [20.5, -35.0], [90.0, -45.5]]
SECTOR = {"u": [0.2, 0.6], "ripple_db": 1.2, "transition": 0.09}
DISC = {"centre": [0.1, 0], "radius": 0.2, "ripple_db": 1, "transition": 0.2}


@pytest.mark.parametrize(
    "text",
    [
        "5,-20\n20.5,-35\n90,-45.5\n",
        "\ufeffAngle (deg),Level (dB)\r\n5,-20\r\n20.5,-35\r\n90,-45.5\r\n,\r\n",
        "Winkel;Pegel\n5;-20\n20,5;-35\n90;-45,5\n",
        "# the mask\n 5\t−20\n\n20.5\t−35  # the knee\n90\t−45.5",
        "Level (dB),Angle (deg)\n-20,5\n-35,20.5\n-45.5,90\n",
        "5° -20dB\n20.5° -35dB\n90° -45.5dB\n",
    ],
)
def test_an_envelopes_file_reads_as_its_points(tmp_path, text):
    (path := tmp_path / "mask.csv").write_bytes(text.encode())
    assert fas.Problem(32, 20, envelope=path).settings["envelope"] == POINTS


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "no table"),
        ("5,-20,1\n20,-35,2\n", "3 values"),
        ("5,-20\n20,-3S\n90,-45\n", "line 2"),
        ("angle,dB\nabout 5,-20\n20,-35\n90,-45\n", "line 2"),
        ("5,-20\n20,\n90,-45\n", "line 2"),
        ("5,-20\n20,-30\nazimuth\n30,-20\n90,-45\n", "line 3"),
        ("theta (rad),dB\n0.1,-20\n0.5,-35\n", "'rad'"),
        ("u,dB\n0.1,-20\n0.5,-35\n", "'u'"),
        ("angle,gain (dBi)\n5,-2\n50,-10\n", "'dBi'"),
        ("-20,5\n-35,20\n", "degrees from the beam first"),
    ],
)
def test_a_doubtful_file_is_refused(tmp_path, text, fault):
    (path := tmp_path / "mask.csv").write_text(text)
    with pytest.raises(fas.InputError, match=fault):
        fas.Problem(32, 20, envelope=path)


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"envelope": "0,0;5,-20"}, "where the main lobe ends"),
        ({"envelope": "20,-35;5,-20"}, "5° follows 20°"),
        ({"envelope": "5,20;20,35"}, "not in dBi"),
        ({"envelope": "missing.csv"}, "cannot read"),
        ({"envelope": "50,-20", "field_of_view": 40}, "beyond field_of_view"),
        ({"envelope": POINTS, "beamwidth": 5}, "leave out beamwidth"),
        ({"coverage": SECTOR | {"ripple": 1}}, "ripple_db"),
        ({"coverage": SECTOR | {"u": [10, 30]}}, "sines, not degrees"),
        ({"coverage": SECTOR | {"transition": 0}}, "positive size and transition"),
        ({"coverage": SECTOR | {"transition": 2}}, "narrower coverage"),
        ({"coverage": SECTOR | {"u": [-0.2, 0.6], "profile": "cosecant"}}, "one side"),
        ({"coverage": SECTOR | {"profile": [[0.3, 0], [0.6, -5]]}}, "must span"),
        ({"coverage": SECTOR | {"profile": "cosec"}}, "cosecant"),
        ({"coverage": SECTOR, "grid": "8x8"}, "range of v"),
        ({"coverage": SECTOR, "grid": "1x32"}, "range of v"),
    ],
)
def test_a_slip_is_named(settings, fault):
    with pytest.raises(fas.InputError, match=fault):
        fas.Problem(**{"grid": 32, "active": 20} | settings)


@pytest.mark.parametrize(
    "other",
    [
        {"scan": 20},
        {"beams": (20, 0)},
        {"envelope": POINTS},
        {"bandwidth": 0.1},
        {"mainlobe": "box"},
        {"beamwidth": 30},
        {"phases": "steered"},
        {"min_efficiency": 0.7},
        {"at_most": True},
        {"field_of_view": 30},
    ],
    ids=str,
)
def test_what_a_coverage_does_not_take_is_refused_by_name(other):
    with pytest.raises(fas.InputError, match="coverage") as error:
        fas.Problem(32, 20, coverage=SECTOR, **other)
    assert next(iter(other)) in str(error.value)


@pytest.mark.parametrize("algorithm", ["tabu", "iga", "ift", "gwo", "random", "exhaustive"])
def test_only_auto_chooses_the_ports_of_a_shaped_beam(algorithm):
    with pytest.raises(fas.InputError, match=f"{algorithm} .* coverage; use auto"):
        fas.optimize(fas.Problem(12, 8, coverage=SECTOR), algorithm)


@pytest.mark.parametrize(
    "mask",
    [
        {"envelope": POINTS},
        {"coverage": DISC | {"profile": [[0.0, -3.0], [0.2, 0.0]]}},
        {"coverage": SECTOR | {"v": [0.0, 0.0], "profile": "cosecant"}},
    ],
)
def test_the_stored_settings_are_those_given(mask):
    settings = json.loads(json.dumps(fas.Problem("8x8", 20, **mask).settings))
    assert settings.items() >= mask.items()
    assert "mainlobe" not in settings
    assert fas.Problem(**settings).settings == settings


def test_the_flags(tmp_path):
    np.savetxt(path := tmp_path / "line.csv", np.ones((16, 1)))
    for flag, text, figure in (
        ("--envelope", "8,-10;20,-15", "margin_db"),
        ("--coverage", "{u: [-0.02, 0.02], ripple_db: 1, transition: 0.1}", "ripple_db"),
    ):
        assert json.loads(in_process("evaluate", path, flag, text, "--json").stdout)[figure] > 0
