"""Reading files, with faults put in plain words."""

import pytest
from layers import problems_of

from pipeplan.core.files import read_file, uploaded
from pipeplan.core.formats.json_text import parse_json


def test_an_upload_is_found_by_its_last_name_and_never_on_the_disk(tmp_path):
    (tmp_path / "other.csv").write_text("on the disk")
    files = uploaded({"towns.csv": b"uploaded"})
    assert files("C:\\gis\\towns.csv") == files("../towns.csv") == b"uploaded"
    assert "Upload it" in problems_of(files, str(tmp_path / "other.csv"))[0]


def test_a_folder_in_place_of_a_file_is_a_problem(tmp_path):
    assert "cannot be read" in problems_of(read_file, tmp_path)[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"a": 1,\n "b": }', "line 2, column 7"),
        ('{"a": 1, "a": 2}', 'key "a": It is given twice'),
        ("[" * 100_000, "nested too deeply"),
        ("1" * 5000, "too long"),
        (" \n", "empty"),
    ],
    ids=lambda value: value[:20],
)
def test_malformed_json_is_a_problem_and_no_crash(text, words):
    assert words in problems_of(parse_json, "a.json", text.encode())[0]
