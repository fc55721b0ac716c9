"""The catalogues against the source, and local numbers."""

import re
from functools import cache

import pytest
from messages import CODES, in_the_source, translations

from pipeplan.core.base.headings import Heading
from pipeplan.core.base.language import speaking, tr
from pipeplan.core.base.words import counted, length, money, percent

source = cache(in_the_source)
# Values, keys of a scenario, and bold type.
FIXED = re.compile(r"\{[^{}]*\}|`[^`]*`|\*\*")


def forms(text):
    return text if isinstance(text, tuple) else (text,)


def fixed_parts(text):
    return {
        part.replace("{Noun", "{noun").replace("{Step", "{step") for part in FIXED.findall(text)
    }


@pytest.mark.parametrize("code", CODES)
def test_no_message_is_untranslated_or_outdated(code):
    """Run `make translations`, and fill in what is empty."""
    known = translations(code)
    assert [each for each in source() if not all(forms(known.get(each, "")))] == []
    assert [each for each in known if each not in source()] == []


@pytest.mark.parametrize("code", CODES)
def test_a_translation_keeps_the_values_and_keys_of_its_message(code):
    pairs = (zip(forms(k), forms(v), strict=True) for k, v in translations(code).items())
    assert [b for each in pairs for a, b in each if b and fixed_parts(a) != fixed_parts(b)] == []


@pytest.mark.parametrize(
    ("code", "written"),
    [
        ("en", "€ 1,234 M; 12.5 km; 0.35 %; 1,200 towns; 1 building; length (km)"),
        ("pt-BR", "€ 1.234 mi; 12,5 km; 0,35 %; 1.200 municípios; 1 edifício; extensão (km)"),
        ("de", "1.234 Mio. €; 12,5 km; 0,35 %; 1.200 Ortschaften; 1 Liegenschaft; Länge (km)"),
    ],
)
def test_numbers_and_nouns_are_local(code, written):
    with speaking(code):
        numbers = money(1.234e9, "€"), length(12.5), percent(0.0035)
        words = counted(1200, "town"), counted(1, "building"), str(Heading("length", "km"))
    assert "; ".join([*numbers, *words]) == written


def test_a_value_stays_as_the_user_wrote_it():
    with speaking("de"):
        assert tr("{names} and others", names="1.5 {town}") == "1.5 {town} und weitere"
