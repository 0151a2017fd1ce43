"""The public keywords are those of the settings, for `help()` and for a type checker alike."""

import inspect
import typing

import pytest

import fas
from fas.api import keywords
from fas.api.keywords import ProblemKeywords
from fas.formats.read.options import Reading
from fas.formats.write.layout import Writing
from fas.model.keys import PatternSettings, ProblemSettings
from fas.pattern.given import GivenWeights
from fas.pattern.tolerances import Errors
from fas.search.parameters import Seeds
from fas.search.registry import PARAMETERS

MEASURES = ["Array", "psll", "sampled_psll", "evaluate", "directivity", "beamwidths", "pattern_db", "plot"]


@pytest.mark.parametrize(
    ("names", "typed", "models"),
    [
        (["Problem"], ProblemKeywords, [ProblemSettings]),
        (MEASURES, keywords.ArrayKeywords, [GivenWeights, PatternSettings]),
        (["tolerance"], keywords.ToleranceKeywords, [Errors, GivenWeights, PatternSettings]),
        (["optimize", "fewest_ports"], keywords.SearchKeywords, [Seeds, *PARAMETERS]),
        (["read_layout"], keywords.ReadingKeywords, [Reading]),
        (["write_layout"], keywords.WritingKeywords, [Writing, GivenWeights, PatternSettings]),
    ],
)
def test_every_setting_is_typed_and_shown_with_its_meaning(names, typed, models):
    fields = {name: field for model in models for name, field in model.model_fields.items()}
    if typed is ProblemKeywords:
        del fields["grid"], fields["active"]  # they have their own places
    hints = typing.get_type_hints(typed)
    assert hints.keys() == fields.keys()
    assert typing.Any not in hints.values()
    for public in (getattr(fas, name) for name in names):
        assert fields.keys() <= inspect.signature(public).parameters.keys()
        text = " ".join(public.__doc__.split())
        assert [
            name for name, field in fields.items() if f"{name}: {field.description[:40]}" not in text
        ] == []


def test_the_defaults_that_are_shown_are_the_real_ones():
    call = inspect.signature(fas.Problem).bind("8x8", 20)
    call.apply_defaults()
    assert fas.Problem(**call.arguments).settings == fas.Problem("8x8", 20).settings


def test_every_public_name_has_a_docstring_and_shows_no_any():
    for public in (getattr(fas, name) for name in fas.__all__):
        assert public.__doc__
        if public is not fas.Result:  # an algorithm's parameters have any type
            assert "Any" not in str(inspect.signature(public))
            typing.get_type_hints(public)  # every type's name can be looked up
