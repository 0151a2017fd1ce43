"""One array, scored by fas under a pattern file and by the reference under a formula."""

import json

import pytest

import fas
from tests import reference
from tests.formats.read.element.exports import lopsided
from tests.helpers import in_process, random_layout

GRID = fas.Grid(9, 8)
LAYOUT = random_layout(GRID.shape, 30)
POINTS, LOBE = reference.positions(LAYOUT, 0.5), reference.box(GRID.shape, 0.5)
BEAM = (25, 40)


def saved(folder, text, name="element.txt"):
    (path := folder / name).write_text(text, encoding="utf-8")
    return path


def level(element, **settings):
    return fas.psll(LAYOUT, GRID, element=element, **{"beams": BEAM} | settings)


def expected(pattern=lopsided, beam=BEAM, within=0.02):
    return pytest.approx(reference.one_beam_psll(POINTS, LOBE, beam, element=pattern), abs=within)


def scored(folder, *flags):
    """The JSON of `fas evaluate`."""
    fas.write_layout(folder / "mask.csv", LAYOUT, GRID)
    return json.loads(in_process("evaluate", folder / "mask.csv", "--json", *flags).stdout)


def refusal(element, **settings):
    with pytest.raises(fas.InputError) as caught:
        level(element, **settings)
    assert "mask" not in str(caught.value)
    return str(caught.value)
