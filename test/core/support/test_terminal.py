"""What reaches a terminal or a log holds no control character."""

import sys
import unicodedata

import pytest

from gossip_coverage_core.support.terminal import printable


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("a\x1b[2Jb", r"a\x1b[2Jb"),
        ("one\ntwo\r\tthree\0", r"one\ntwo\r\tthree\x00"),
        ("\x9b31m\x7f", r"\x9b31m\x7f"),
        ("dock\u202e1", r"dock\u202e1"),
        ("\ud800", r"\ud800"),
    ],
)
def test_control_characters_are_escaped(text, shown):
    assert printable(text) == shown


@pytest.mark.parametrize(
    "name", ["Küche 2", "倉庫", "מחסן", "می\u200cرود", "👩\u200d🔧", r"C:\new"]
)
def test_ordinary_names_stay_as_they_are(name):
    assert printable(name) == name


def test_any_text_becomes_one_line_that_can_be_encoded():
    shown = printable("".join(map(chr, range(sys.maxunicode + 1))))
    assert len(shown.encode().decode().splitlines()) == 1
    assert not {"Cc", "Cs"} & set(map(unicodedata.category, shown))
    assert printable(shown) == shown
