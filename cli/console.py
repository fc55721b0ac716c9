"""Messages and exit statuses."""

import codecs
import sys
from io import TextIOWrapper

import typer

BROKEN_PLAN, BAD_INPUT, NO_PLAN, INTERRUPTED = 1, 2, 3, 130


def print_any_text() -> None:
    """Let output whose encoding lacks a letter, as when redirected on Windows, show its code."""

    def stand_in(error: UnicodeError) -> tuple[str | bytes, int]:
        text, end = codecs.backslashreplace_errors(error)
        return str(text).replace(r"\u2212", "-"), end  # or a loss would not read as one

    codecs.register_error("pipeplan", stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors="pipeplan")


def say(*messages: str) -> None:
    """Print to standard error."""
    for message in messages:
        typer.echo(message, err=True)
