"""The language changes the words about a file, and nothing that is read from it."""

import pytest

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.files import uploaded
from pipeplan.core.base.language import speaking
from pipeplan.core.layers.ground_names import ground_name
from pipeplan.core.layers.loading import load_layers

FILES = {
    "towns.csv": b"A title\nname,lon,lat,demand\nAsh,9,48,5\nElm,9.1,48,7\n",
    "lines.csv": b'wkt,status\n"LINESTRING (9 48, 9.1 48)",planned\n',
    "sources.csv": b"lon,lat\n9,48.1\n",
    "bad.gpkg": b"no database",
}


def load(code, **names):
    with speaking(code):
        return load_layers({key: {"file": name} for key, name in names.items()}, uploaded(FILES))


def test_the_notes_follow_the_language_and_the_data_does_not():
    names = {"towns": "towns.csv", "pipelines": "lines.csv", "sources": "sources.csv"}
    english, german = load("en", **names), load("de", **names)
    assert "above the header" in english.findings[0].text
    assert "über der Kopfzeile" in german.findings[0].text
    for layer in names:
        assert getattr(english, layer).equals(getattr(german, layer))
    assert [*german.pipelines["name"], *german.sources["name"]] == ["Line 2", "Source 1"]


def test_the_confined_process_answers_each_call_in_its_language():
    for code, words in (("pt-BR", "não é um GeoPackage"), ("en", "is not a GeoPackage")):
        with pytest.raises(InputError, match=words):
            load(code, towns="bad.gpkg")


def test_only_our_own_names_of_ground_are_translated():
    with speaking("de"):
        names = [ground_name(name) for name in ("dear ground", "class 3", "town")]
    assert names == ["teures Gelände", "Klasse 3", "town"]
