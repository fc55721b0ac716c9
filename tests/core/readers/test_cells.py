"""Encodings, numbers, headers and statuses, as people in several countries write them."""

import pytest
from layers import case_from, findings_of, line, problems_of, town
from workbooks import finding, loaded, question_of

from pipeplan.core.base.errors import InputError
from pipeplan.core.layers.statuses import meaning
from pipeplan.core.scenario.layers import Pipelines


def named(name):
    return f"name,lon,lat,demand\n{name},1.5,2.5,30\n"


def demands(*cells, **keys):
    rows = "".join(f"1;{k};{cell}\n" for k, cell in enumerate(cells))
    return loaded("lon;lat;demand\n" + rows, **keys).towns["demand"].tolist()


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-32"])
def test_wide_encodings_need_no_key(encoding):
    assert loaded(named("Łódź").encode(encoding)).towns["name"].tolist() == ["Łódź"]


@pytest.mark.parametrize("name", ["São João", "AÇÃO", "Größe", "L\u2019Haÿ", "Nº 5 (m³)"])
def test_western_european_text_is_a_guess_that_is_reported(name):
    layers = loaded(named(name).encode("cp1252"))
    assert layers.towns["name"].tolist() == [name]
    assert finding(layers, "read as Western European")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Москва", "cp1251"), ("Wrocław", "cp1250"), ("São", "cp850"), ("北京", "gb18030")],
)
def test_other_encodings_are_never_guessed_in_silence_and_can_be_set(name, encoding):
    content = named(name).encode(encoding)
    try:
        said = finding(loaded(content), "Western European").text
    except InputError as error:
        said = str(error)
    assert "set `encoding`" in said
    assert loaded(content, encoding=encoding).towns["name"].tolist() == [name]


@pytest.mark.parametrize("keys", [{}, {"encoding": "utf-8"}])
def test_bytes_that_do_not_fit_are_asked_about(keys):
    content = (
        named("Créteil, Sète").replace(", ", " ").encode("mac-roman")
    )  # its è is not in cp1252
    key, choices = question_of(loaded, content, **keys)
    assert key == ("towns", "encoding")
    assert "mac-roman" in choices


@pytest.mark.parametrize("saved", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_saved_again_as_unicode_overrules_the_key_and_says_so(saved):
    layers = loaded(named("Łódź").encode(saved), encoding="windows-1250")
    assert layers.towns["name"].tolist() == ["Łódź"]
    assert finding(layers, '"windows-1250" was not used')


@pytest.mark.parametrize("encoding", ["latin-1", "ISO-8859-15", "macintosh", "UTF-8-SIG"])
def test_the_key_takes_the_usual_spellings(encoding):
    layers = loaded(named("Açu").encode(encoding), encoding=encoding)
    assert layers.towns["name"].tolist() == ["Açu"]
    assert not [each for each in layers.findings if "encoding" in each.text]


@pytest.mark.parametrize("encoding", ["zlib", "unicode_escape", "punycode", "rot13", "no\0such"])
def test_only_character_sets_are_encodings(encoding):
    assert "is not known" in problems_of(loaded, named("Ash"), encoding=encoding)[0]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,082,400", "96,350"], [1082400, 96350]),
        (["1.082.400", "96.350"], [1082400, 96350]),
        (["1 234,5", "1'000"], [1234.5, 1000]),
        (["12*", "7 (a)", "(1) 30", "45²", "9[2]", "8(1)(2)"], [12, 7, 30, 45, 9, 8]),
        (["22516", "870", "548.952(1)"], [22516, 870, 548952]),
        (["R$ 1.234,50", "R$ 7"], [1234.5, 7]),
    ],
)
def test_marks_in_numbers(cells, values):
    assert demands(*cells) == values


@pytest.mark.parametrize(
    "cell", ["5 mil", "3k", "12 (k)", "7 m³", "10³", "60%", "(12)", "$", "1,23,4"]
)
def test_a_unit_is_never_passed_over(cell):
    assert "is not a number" in problems_of(demands, "5", cell)[0]


def test_nor_are_two_currencies():
    assert len(problems_of(demands, "$5", "€5")) == 2


def test_a_share_may_be_a_percentage():
    assert loaded("lon;lat;demand;take_up\n1;2;3;12,5 %\n").towns["take_up"].tolist() == [0.125]


@pytest.mark.parametrize("cell", ["12.345", "12,345", "12.345(1)"])
def test_a_mark_that_nothing_settles_is_asked_about(cell):
    assert question_of(demands, cell) == (("towns", "decimal"), [".", ","])


@pytest.mark.parametrize(
    "header",
    [
        "ID;NAME;LONGITUDE;LATITUDE;POPULATION;SERVED",
        "Identifier;Place name;X (deg);Y (deg);Consumption [MWh];Connected",
        "Cód. IBGE;Nome do Município;Longitude;Latitude;Consumo (m³/ano);Atendido",
        "Código INE;Municipio;Longitud;Latitud;Población;Abastecido",
        "Code INSEE;Commune;Coordonnée X;Coordonnée Y;Habitants;Desservie",
        "Gemeindeschlüssel;Gemeinde;Längengrad;Breitengrad;Einwohnerzahl;Versorgt",
    ],
)
def test_headers_in_five_languages(header):
    found = loaded(f"{header}\n007;Ash;1,5;2,5;30;ja\n").towns.loc["007"]
    assert found[["name", "lon", "lat", "demand", "served"]].tolist() == ["Ash", 1.5, 2.5, 30, True]


def test_a_less_certain_header_yields_to_a_plain_one():
    towns = loaded("Ort,name,lon,lat,Verbrauch,pop\nA,B,1,2,3,4\n").towns
    assert towns[["name", "demand"]].to_numpy().tolist() == [["B", 4]]


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Kennung,z", "7,0"), ("Versorgt,z", "1987,0"), ("Ort,Gemeinde", "A,B")],
    ids=["repeated ids", "not yes or no", "two names"],
)
def test_a_less_certain_header_never_stops_a_file(header, cells):
    layers = loaded(f"lon,lat,pop,{header}\n1,2,3,{cells}\n4,5,6,{cells}\n")
    assert layers.towns["name"].to_dict() == {"2": "2", "3": "3"}
    assert finding(layers, "No column was taken")


def test_served_ids_that_are_row_numbers_keep_their_meaning():
    towns = loaded("Kennung,lon,lat,pop\nK1,1,2,3\n", served_ids=["2"]).towns
    assert towns["served"].to_dict() == {"2": True}


def test_a_missing_column_is_asked_for():
    assert question_of(loaded, "lon,lat,q\n1,2,3\n") == (("towns", "demand"), ["lon", "lat", "q"])


@pytest.mark.parametrize(
    ("status", "words"),
    [
        ("existing", ["Em serviço", "En operación", "En service", "in Betrieb"]),
        ("candidate", ["Em construção", "Proyectado", "Prévu", "geplant"]),
        ("ignored", ["Desativado", "Fuera de servicio", "Annulé", "außer Betrieb"]),
    ],
)
def test_statuses_in_five_languages(status, words):
    assert {meaning(word, Pipelines(file="p")) for word in words} == {status}


def test_each_unknown_status_has_a_question():
    with pytest.raises(InputError) as caught:
        case_from([town("A", 1, 0)], [line(f"P{k}", (0, k), (1, k)) for k in range(2)])
    assert [problem.question.key for problem in caught.value.problems] == [
        ("pipelines", "statuses", "P0"),
        ("pipelines", "statuses", "P1"),
    ]


def test_a_column_of_conditions_is_not_taken_for_the_status():
    route = line("", (0, 0), (1, 0))
    route["properties"] = {"Zustand": "rostig"}
    findings = findings_of(case_from([town("A", 1, 0)], [route]))
    assert 'If it is in "Zustand"' in findings


@pytest.mark.parametrize(
    ("wanted", "kept"), [("brazil", [1, 2]), ("Niger", [4]), (["Nigeria", "Costa Rica"], [3, 4])]
)
def test_a_filter_on_what_a_cell_contains_goes_by_whole_words(wanted, kept):
    lists = ["Brazil", "Bolivia, Brazil", "Nigeria", "Costa Rica;Niger"]
    text = "lon,lat,demand,in\n" + "".join(f'1,2,{k},"{c}"\n' for k, c in enumerate(lists, 1))
    assert loaded(text, contains={"in": wanted}).towns["demand"].tolist() == kept
