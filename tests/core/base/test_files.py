"""Reading files, with faults put in plain words."""

import os

import pytest
from layers import problems_of

from pipeplan.core.base import limits
from pipeplan.core.base.files import read_file, uploaded
from pipeplan.core.base.json_text import parse_json


def test_an_upload_is_found_by_its_last_name_and_never_on_the_disk(tmp_path):
    (tmp_path / "other.csv").write_text("on the disk")
    files = uploaded({"towns.csv": b"uploaded"})
    assert files("C:\\gis\\towns.csv") == files("../towns.csv") == b"uploaded"
    assert "Upload it" in problems_of(files, str(tmp_path / "other.csv"))[0]


def test_a_folder_in_place_of_a_file_is_a_problem(tmp_path):
    assert "cannot be read" in problems_of(read_file, tmp_path)[0]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="It needs named pipes.")
def test_a_pipe_is_refused_and_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "towns.csv")
    assert "a device or a pipe" in problems_of(read_file, tmp_path / "towns.csv")[0]


def test_a_file_past_the_limit_is_refused_from_the_disk_and_as_an_upload(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_FILE_BYTES", 3)
    (tmp_path / "a").write_bytes(b"1234")
    assert "limit of 3 bytes" in problems_of(read_file, tmp_path / "a")[0]
    assert "limit of 3 bytes" in problems_of(uploaded({"a": b"1234"}), "a")[0]
    assert uploaded({"a": b"123"})("a") == b"123"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"a": 1,\n "b": }', "line 2, column 7"),
        ('{"a": 1, "a": 2}', 'key "a": It is given twice'),
        ("[" * 100_000, "nested too deeply"),
        ("[" * 65 + "]" * 65, "nested too deeply"),
        ("{" + "".join(f'"{key}": 0, ' for key in range(200_000)) + '"199999": 1}', '"199999"'),
        ("1" * 5000, "too long"),
        (" \n", "empty"),
    ],
    ids=lambda value: value[:20],
)
def test_malformed_json_is_a_problem_and_no_crash(text, words):
    assert words in problems_of(parse_json, "a.json", text.encode())[0]
