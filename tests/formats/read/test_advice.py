"""Over the sample files of every reader: what a refusal offers never scores another array when pasted."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import fas
from fas.formats.text import parse_yaml, plain
from tests.formats.read.layout.drives import FILES, save, table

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


THETA, PHI = (axis.ravel() for axis in np.mgrid[0:91:5.0, 0:360:30.0])
GAIN = np.cos(np.radians(THETA)) + 0.1


@pytest.mark.parametrize(
    "text",
    [
        table("", PHI, THETA, GAIN),
        table("phi,theta,value", PHI, THETA, GAIN),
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
