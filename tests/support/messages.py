"""Find the messages in the source. Run as a script, it brings the catalogues up to date."""

import ast
import io
from pathlib import Path

import jinja2
from babel.messages import Catalog, pofile
from jinja2.ext import extract_from_ast

from pipeplan.core.base.language import ENGLISH, LANGUAGES, catalogue_name

ROOT = Path(__file__).parents[2]
CODES = [code for code in LANGUAGES if code != ENGLISH]
HEADER = "# Pipeplan. A language model made these translations, and no translator has checked them."
# The arguments that are messages, by position or by name.
CALLS = {
    "tr": {0},
    "marked": {0},
    "Heading": {0, 1},
    "in_money": {0},
    "found": {0},
    "Finding": {2, "topic"},
    "described": {1, 2, "help", "empty", "group", "hint"},
}
NOUNS = {"countable": 0, "counted": 1, "listed": 1, "found": 3}


def in_the_source():
    """Return each message, or pair of singular and plural, with the first file that has it."""
    found = {}
    paths = [ROOT / "app.py", *(p for top in ("core", "pages", "cli") for p in _files(ROOT / top))]
    for path in paths:
        find = _in_python if path.suffix == ".py" else _in_template
        for message in find(path.read_text("utf-8")):
            if any(letter.isalpha() for letter in "".join(message)):
                found.setdefault(message, path.relative_to(ROOT).as_posix())
    singulars = {message[0] for message in found if isinstance(message, tuple)}
    return {message: path for message, path in found.items() if message not in singulars}


def _files(folder):
    return sorted(path for path in folder.rglob("*") if path.suffix in {".py", ".html"})


def _in_python(source):
    for call in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)):
        name = getattr(call.func, "id", "")
        arguments = dict(enumerate(call.args)) | {each.arg: each.value for each in call.keywords}
        if name == "ntr" and all(isinstance(each, ast.Constant) for each in call.args[:2]):
            yield call.args[0].value, call.args[1].value
        for noun in _constants(arguments.get(NOUNS.get(name, -1))):
            yield noun, f"{noun}s"
        for key, argument in arguments.items():
            if key in CALLS.get(name, ()):
                yield from _constants(argument)


def _constants(node):
    if isinstance(node, ast.IfExp):
        return [*_constants(node.body), *_constants(node.orelse)]
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def _in_template(source):
    calls = extract_from_ast(jinja2.Environment(autoescape=True).parse(source), ["tr"], False)
    return [messages[0] for _, _, messages in calls]


def path_of(code):
    return ROOT / "core" / "base" / "translations" / catalogue_name(code)


def translations(code):
    """Return a catalogue's translation of each message."""
    with path_of(code).open("rb") as file:
        return {each.id: each.string for each in pofile.read_po(file) if each.id}


def write(code, known, messages):
    """Write a catalogue of just some messages. One that is not known gets no translation."""
    catalogue = Catalog()  # with two plural forms, where Babel would give Portuguese three
    for message, path in messages.items():
        catalogue.add(message, known.get(message), [(path, None)]).flags.clear()
    written = io.BytesIO()
    pofile.write_po(written, catalogue, width=0, omit_header=True)
    head = (
        f'{HEADER}\nmsgid ""\nmsgstr ""\n"Language: {path_of(code).stem}\\n"\n'
        f'"Plural-Forms: nplurals=2; plural=(n != 1);\\n"\n'
        '"Content-Type: text/plain; charset=utf-8\\n"\n\n'
    )
    path_of(code).write_bytes(head.encode() + written.getvalue())


if __name__ == "__main__":
    for each in CODES:
        write(each, translations(each), in_the_source())
