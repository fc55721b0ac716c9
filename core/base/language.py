"""The language in which words and numbers are written. Messages are English in the source.

The catalogues in `translations/` are gettext's. `make translations` brings them up to date.
"""

import contextlib
import string
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from functools import cache
from importlib.resources import files
from numbers import Real

ENGLISH = "en"
LANGUAGES = {ENGLISH: "English", "pt-BR": "Português (Brasil)", "de": "Deutsch"}

_spoken: ContextVar[str | None] = ContextVar("language", default=None)
_otherwise: list[Callable[[], str]] = [lambda: ENGLISH]


def language() -> str:
    """Return the code of the language in use."""
    return _spoken.get() or _otherwise[0]()


def language_named(text: str) -> str | None:
    """Return the code that a text such as "pt" or "PT_br" stands for, if it is one of ours."""
    wanted = text.strip().lower().replace("_", "-")
    return next((code for code in LANGUAGES if wanted in {code.lower(), code[:2]}), None)


@contextlib.contextmanager
def speaking(code: str) -> Iterator[None]:
    """Use a language within a block. A thread that the block starts does not inherit it."""
    token = _spoken.set(code)
    try:
        yield
    finally:
        _spoken.reset(token)


def otherwise_ask(whom: Callable[[], str]) -> None:
    """Say who knows the language outside any such block, as in a page's callbacks."""
    _otherwise[0] = whom


def tr(message: str, /, **values: object) -> str:
    """Translate a message, and fill in any values. Numbers get the local marks.

    A `noun` or a `step` is given in English, and is translated too. `{Noun}` has a capital.
    """
    text = _catalogue(language()).get(message, (message,))[0]
    return filled(text, values) if values else text


def ntr(one: str, many: str, count: int, /, **values: object) -> str:
    """Do likewise for a message that depends on its `{count}`."""
    forms = _catalogue(language()).get(one, (one, many))
    return filled(forms[0 if count == 1 else -1], values | {"count": count})


def filled(text: str, values: Mapping[str, object]) -> str:
    """Fill values into a text that is translated already."""
    for key in values.keys() & {"noun", "step"}:
        word = tr(str(values[key]))
        values = {**values, key: word, key.capitalize(): word[:1].upper() + word[1:]}
    if language() == ENGLISH or all(isinstance(each, str) for each in values.values()):
        return text.format_map(values)  # several times as fast, and a city names each of its links
    return _FORMATTER.format(text, **values)


def marked(message: str) -> str:
    """Enter a constant in the catalogues, and leave it English. It goes through `tr` when used."""
    return message


def countable(noun: str) -> str:
    """Do likewise for a noun, together with its plural."""
    return noun


def local(digits: str) -> str:
    """Give an English number, such as "1,234.5", the local marks."""
    return digits if (code := language()) == ENGLISH else digits.translate(_marks(code))


class _Formatter(string.Formatter):
    def format_field(self, value: object, format_spec: str) -> str:
        text = format(value, format_spec)
        return local(text) if isinstance(value, Real) else text


_FORMATTER = _Formatter()


def catalogue_name(code: str) -> str:
    """Return the name of a language's file."""
    return f"{code.replace('-', '_')}.po"


@cache
def _catalogue(code: str) -> dict[str, tuple[str, ...]]:
    """Return each message's translation, and after it any plural."""
    if code == ENGLISH:
        return {}
    from babel.messages import pofile  # noqa: PLC0415  # English need not wait for it

    with (files(__package__) / "translations" / catalogue_name(code)).open("rb") as source:
        entries = [(_forms(each.id), _forms(each.string)) for each in pofile.read_po(source)]
    return {english[0]: own for english, own in entries if english[0] and all(own)}


def _forms(text: str | Sequence[str] | None) -> tuple[str, ...]:
    return (text,) if isinstance(text, str) else tuple(text or [""])


@cache
def _marks(code: str) -> dict[int, str]:
    from babel import numbers  # noqa: PLC0415

    locale = code.replace("-", "_")
    group, decimal = numbers.get_group_symbol(locale), numbers.get_decimal_symbol(locale)
    return {ord(","): group, ord("."): decimal}
