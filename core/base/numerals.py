"""Numbers as people write them: with decimal, thousands and footnote marks."""

import re

import pandas as pd

_GAPS = " \t\u00a0\u2009\u202f'\u2019"  # only ever thousands marks
_RAISED = "\u2070\u00b9\u00b2\u00b3\u2074-\u2079\u207d\u207e\u1d43\u1d47\u1d9c\u1d48"
# Not any letter, since (k) or (m) may be a unit.
_BRACKETED = r"(?:\((?:\d{1,2}|[acdefpr]|\*+)\)|\[(?:\d{1,2}|[a-f])\])"
_FOOTNOTE = f"[{_GAPS}]*(?:{_BRACKETED}|[*\N{DAGGER}\N{DOUBLE DAGGER}{_RAISED}])"
CURRENCY = "(?:[A-Z]{0,2}[$]|[\u20ac\u00a3\u00a5\u20b9])"


def footnoted(text: "pd.Series[str]") -> "pd.Series[bool]":
    """Find the numbers with footnote marks, as "548.952(1)", "(*) 70" or "12*"."""
    if not (unusual := text.str.contains(r"[^-+.,0-9]")).any():
        return unusual  # as in most columns, and the patterns below take long to compile
    marked = text.str.contains(rf"\d(?:{_FOOTNOTE}){{1,6}}$|^{_BRACKETED}[{_GAPS}]*\d")
    return marked & ~text.str.contains(rf"(?:^|[^\d.,])10[{_RAISED}]")  # that may be a power


def without_footnotes(text: "pd.Series[str]") -> "pd.Series[str]":
    """Take the footnote marks off numbers."""
    if not (found := footnoted(text)).any():
        return text
    marked = text[found]
    bare = marked.str.replace(f"^{_BRACKETED}[{_GAPS}]*|(?:{_FOOTNOTE}){{1,6}}$", "", regex=True)
    return text.mask(text.index.isin(marked.index), bare)


def shared_sign(text: "pd.Series[str]", pattern: str) -> str:
    """Return the sign that some numbers begin or end with, unless they have different ones."""
    signs = {re.findall(pattern, cell)[0] for cell in text[text.str.contains(pattern)]}
    return str(signs.pop()) if len(signs) == 1 else ""


def parsed(text: "pd.Series[str]", decimal: str) -> "pd.Series[float]":
    """Read numbers that have a given decimal mark; anything else becomes NaN."""
    thousands = f"[{_GAPS}{',' if decimal == '.' else '.'}]"
    grouped = text.str.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({thousands}\d{{3}})+([{decimal}]\d+)?")
    if grouped.any():
        text = text.mask(grouped, text.str.replace(thousands, "", regex=True))
    number = text.str.fullmatch(rf"[-+]?(\d+([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?")
    return text.where(number).str.replace(decimal, ".").astype(float)


def ambiguous(text: "pd.Series[str]") -> "pd.Series[bool]":
    """Find the numbers, such as 12.345, whose mark may be a decimal or a thousands mark."""
    return text.str.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def evident_decimal_mark(text: "pd.Series[str]") -> str | None:
    """Return the decimal mark, if numbers that can be read in only one way show it."""
    clear = text[~ambiguous(text)]
    votes = {
        mark: clear.str.fullmatch(
            rf"[-+]?([\d{other}]*[{mark}]\d+([eE][-+]?\d+)?|\d+([{other}]\d{{3}}){{2,}}"
            rf"|\d+([{_GAPS}]\d{{3}})+[{mark}]\d+)"
        ).sum()
        for mark, other in (".,", ",.")
    }
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None


def mark_among_whole_numbers(unclear: "pd.Series[str]", others: "pd.Series[str]") -> str | None:
    """Return the decimal mark of a few cells like 12.345 in a column of large whole numbers."""
    others = others[others != ""]
    marks = set(unclear.str[-4])
    whole = len(others) > len(unclear) and others.str.fullmatch(r"\d+").all()
    if whole and len(marks) == 1 and (others.str.len() > 3).any():
        return "," if "." in marks else "."
    return None
