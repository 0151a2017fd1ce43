"""Over the sample files of every reader: what a refusal offers never scores another array when pasted."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fas
from fas.formats.text import parse_yaml, plain
from tests.formats.read.layout.drives import FILES, STEERED, TAPER, X, save, table

FORMATS = Path(__file__).parents[1]
KEPT = sorted(path for folder in ("awkward", "layouts", "octave") for path in (FORMATS / folder).iterdir())
STARTS = [{}, {"unit": "wavelength"}, {"unit": "mm"}, {"unit": "mm", "frequency": "3GHz"}, {"spacing": 0.5}]
FLAG = re.compile(r"--(columns|unit|frequency|wavelength|spacing|grid|variable|sheet|mimo) ('[^']*'|\S+)")


def offers(message):
    """Each flag with what follows it, as a hurried user would paste it; those that the user gave aside."""
    for match in FLAG.finditer(message):
        if not message[match.end() :].startswith(" contradicts"):
            yield match[1], shlex.split(match[2] if match[2].endswith("'") else match[2].strip(".,;:'"))[0]


def read_or_refusal(path, options):
    try:
        return fas.read_layout(path, **options)
    except fas.InputError as error:
        return str(error)


def assert_pasting_scores_nothing(path):
    """What titles settle is read without a question, so every offer must still have a blank to fill."""
    for start in STARTS:
        if isinstance(message := read_or_refusal(path, start), str):
            for flag, value in offers(message):
                pasted = read_or_refusal(path, start | {flag: value})
                assert isinstance(pasted, str), f"--{flag} {value} from: {message}"


@pytest.mark.parametrize("path", KEPT, ids=lambda path: path.name)
def test_layouts(path):
    assert_pasting_scores_nothing(path)


@pytest.mark.parametrize("name", FILES)
def test_drives(tmp_path, name):
    assert_pasting_scores_nothing(save(tmp_path / name, FILES[name]))


@pytest.mark.parametrize(
    "text",
    [
        "x,y,flagged\n0,0,0\n1,2,1\n2,2,0\n",
        "x,y,z\n0,0,0\n1,2,0.4\n2,0,0\n",
        "x,y,weight\n0,0,0\n1,2,-6\n",
        "x,y,phase\n0,0,0\n1,2,4\n",
        "x,y,on\n0,0,1\n1,2,3\n",
        "x,y,delay\n0,0,1\n1,2,3\n",
        "x,x,y\n0,0,1\n1,2,3\n",
        "0,619\n1,416\n3,205\n",
    ],
)
def test_doubtful_columns(tmp_path, text):
    path = save(tmp_path / "a.csv", text)
    assert isinstance(refusal := read_or_refusal(path, STARTS[1]), str)
    assert list(offers(refusal)) or "delay" in text  # no flag settles a delay
    assert_pasting_scores_nothing(path)


def test_advice_keeps_a_first_row_that_was_said_to_be_a_port(tmp_path):
    path = save(tmp_path / "a.csv", "0,1,2,3\n" + table("", X + 0.25, 0.5, X + 0.1, 7.5))
    advice = dict(offers(read_or_refusal(path, STARTS[1] | {"columns": "header=none"})))["columns"]
    columns = advice.replace("x=_", "x=1").replace("y=_", "y=2")
    assert len(fas.read_layout(path, unit="wavelength", columns=columns).positions) == len(X) + 1


SPELLINGS = {
    "amp": np.abs,
    "amp_db": lambda w: 20 * np.log10(np.abs(w)),
    "power": lambda w: np.abs(w) ** 2,
    "attenuation (dB)": lambda w: 3 - 20 * np.log10(np.abs(w)),
    "phase_deg": lambda w: np.angle(w, deg=True),
    "phase_rad": np.angle,
    "real": np.real,
    "imag": np.imag,
    "weight": lambda w: [f"{each:.8f}" for each in w],
}
PARTS = ["real", "imag"]


@settings(max_examples=80, deadline=None, derandomize=True)
@given(titles=st.lists(st.sampled_from(list(SPELLINGS)), min_size=2, unique=True), is_spoilt=st.booleans())
def test_columns_that_say_the_same_thing(tmp_path_factory, titles, is_spoilt):
    """Whichever column fills the advice's blank, the ports get the sizes of one, and the phases of one."""
    whole = [title for title in titles if title not in PARTS]
    titles = whole + PARTS * (whole != titles)
    weights = [STEERED] * len(titles)
    weights[0] = TAPER**2 * np.exp(1j * X**2) if is_spoilt and whole else STEERED
    columns = (SPELLINGS[title](each) for title, each in zip(titles, weights, strict=True))
    path = save(tmp_path_factory.mktemp("twice") / "a.csv", table(",".join(["x (λ)", *titles]), X, *columns))
    assert_pasting_scores_nothing(path)
    readings = [read_or_refusal(path, {})]
    if isinstance(readings[0], str):
        assert is_spoilt and "give different" in readings[0]
        advice = dict(offers(readings[0]))["columns"]
        fitting = [
            k for k, title in enumerate(whole, 2) if title.startswith("phase") == ("phase=_" in advice)
        ]
        readings = [read_or_refusal(path, {"columns": advice.replace("=_", f"={k}")}) for k in fitting]
    held = {title: each / each[12] for title, each in zip(titles, weights, strict=True)}
    sizes = [np.abs(each) for title, each in held.items() if not title.startswith("phase")] or [1]
    phasors = [
        each / np.abs(each) for title, each in held.items() if title.startswith(("phase", "real", "w"))
    ]
    if not {"phase_deg", "phase_rad", "real"} & held.keys():  # a real column may be chosen over `weight`
        phasors += [1] * (is_spoilt or not phasors)
    for array in (each for each in readings if not isinstance(each, str)):
        drive = array.excitation / array.excitation[12]
        assert any(np.allclose(np.abs(drive), size, atol=1e-4) for size in sizes)
        assert any(np.allclose(drive / np.abs(drive), phasor, atol=1e-4) for phasor in phasors)


THETA, PHI = (axis.ravel() for axis in np.mgrid[0:91:5.0, 0:360:30.0])
GAIN = np.cos(np.radians(THETA)) + 0.1


@pytest.mark.parametrize(
    "text",
    [
        table("", PHI, THETA, GAIN),
        table("phi,theta,value", PHI, THETA, GAIN),
        table("Theta,Gain", THETA[::12], 14 + GAIN[::12]),
        table("", THETA[::12], GAIN[::12], GAIN[::12]),
        table("freq [GHz],theta,phi,gain (dB)", np.repeat([3, 4], len(PHI)), *np.tile([THETA, PHI, GAIN], 2)),
    ],
)
def test_elements(tmp_path, text):
    def score(element):
        return fas.psll(np.ones((4, 4)), fas.Grid(4, 4), element=element)

    with pytest.raises(fas.InputError, match=r"[Gg]ive the element as") as asked:
        score(path := save(tmp_path / "a.csv", text))
    offer = plain(parse_yaml(re.search(r"\{file.*\}", str(asked.value))[0], "element"))
    with pytest.raises(fas.InputError):
        score(offer | {"file": path})
