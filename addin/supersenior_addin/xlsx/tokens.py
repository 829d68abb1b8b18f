"""A formula's text as tokens, which join to give that text again, whether or not the formula is valid."""

import functools
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from supersenior_addin.xlsx.addresses import LAST_COLUMN, LAST_ROW, column_letters, column_number

_MARKS = "(),&=<>+*/-"  # half of all tokens, so they are tried first and made once
_COLUMN = r"\$?(?i:[A-W][A-Z]{2}|X[A-E][A-Z]|XF[A-D]|[A-Z]{1,2})"  # past XFD, as with row 0, it is a name
_ROW = r"\$?[1-9]\d{0,6}"
_BRACKETS = r"\[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*+\])*+\]"
_TOKEN = re.compile(
    rf"""
      [{_MARKS}]
    | (?P<text>"(?:[^"]|"")*+")
    | (?P<space>\s+)
    | (?P<prefix>'(?:[^']|'')*+'! | (?:\[[^\[\]]*+\])?[\w.]*+(?::[\w.]++)?! | \#REF!(?=[$\w]))?
      (?: (?P<call>[^\W\d][\w.]*+\()
        | (?P<reference>(?:{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})(?![\w.(\[]))
        | (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)
        | (?P<error>\#(?:N/A|DIV/0!|[A-Z_]+[!?]))
        | (?P<column>(?:[^\W\d][\w.]*+)?{_BRACKETS})
        | (?P<name>[\w\\][\w.\\?]*+)
      )
    | (?P<symbol>.)
    """,
    re.VERBOSE | re.DOTALL,
)
_COORDINATE = re.compile(r"(\$?)([A-Za-z]+|\d+)")
_FILE_PREFIXES = re.compile(r"^(?:_xl(?:fn|ws|udf|l)\.)+", re.IGNORECASE)


class Token(NamedTuple):
    """`kind` is text, space, call (up to its opening bracket), reference, number, error, column (of a table), name or
    symbol (one character). `prefix` is the sheet or file in front of it, with the exclamation mark."""

    kind: str
    text: str
    prefix: str = ""

    @property
    def function(self) -> str:
        """What a call calls, in capitals, without the marks that files add: _xlfn., _xludf. and the like."""
        return _function(self.text)

    @property
    def sheet(self) -> str:
        """The prefix, unquoted."""
        return self.prefix[1:-2].replace("''", "'") if self.prefix.startswith("'") else self.prefix[:-1]


_PUNCTUATION = {mark: Token("symbol", mark) for mark in _MARKS}


@functools.lru_cache(2**10)
def _function(call: str) -> str:
    return _FILE_PREFIXES.sub("", call[:-1]).upper()


def tokenize(formula: str) -> list[Token]:
    return [
        _PUNCTUATION.get(m[0]) or Token(kind := str(m.lastgroup), m[kind], m["prefix"] or "")
        for m in _TOKEN.finditer(formula)
    ]


def joined(tokens: Iterable[Token]) -> str:
    return "".join(token.prefix + token.text for token in tokens)


def rename_calls(formula: str, new_name: Callable[[str], str | None]) -> str:
    """Replaces each call's name, and any add-in path before it, with `new_name(token.function)` unless that is None."""
    return joined(
        Token("call", f"{name}(") if token.kind == "call" and (name := new_name(token.function)) else token
        for token in tokenize(formula)
    )


def shifted(tokens: Iterable[Token], rows: int, columns: int) -> list[Token]:
    """The formula as copied to a cell so far down and to the right. References wrap around the sheet's edges."""

    def moved(coordinate: re.Match[str]) -> str:
        if coordinate[1]:
            return coordinate[0]
        if coordinate[2].isdigit():
            return str((int(coordinate[2]) + rows - 1) % LAST_ROW + 1)
        return column_letters((column_number(coordinate[2]) + columns - 1) % LAST_COLUMN + 1)

    return [t._replace(text=_COORDINATE.sub(moved, t.text)) if t.kind == "reference" else t for t in tokens]
