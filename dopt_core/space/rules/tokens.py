"""A rule's text → names, numbers, quoted levels and signs, each sign in one spelling."""

import keyword
import re
from dataclasses import dataclass
from enum import Enum, auto

from dopt_core.errors import InputError
from dopt_core.wording import quoted

ALLOWED = (
    "A rule may hold only column names, numbers, levels in quotes, + - * / ^, comparisons, "
    "in, and, or, not and brackets."
)
WORDS = ("and", "or", "not", "in")
_SPELLINGS = {
    "==": "= ==",
    "!=": "!= <> ≠",
    "<=": "<= =< ≤ ⩽",
    ">=": ">= ≥ ⩾",
    "-": "- − – ‑",
    "*": "* × · ⋅",
    "/": "/ ÷",
    "^": "^ **",
    "and": "& &&",
    "or": "| ||",
    "not": "!",
    "in": "∈ %in%",
    **{sign: sign for sign in "+<>()[]{},"},
}
_SIGNS = {typed: sign for sign, spellings in _SPELLINGS.items() for typed in spellings.split()}
_SUPERSCRIPTS = {"²": "2", "³": "3"}
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    r"|(?P<name>[^\W\d²³](?:[^\W²³]|\.)*)"
    r"|`(?P<ticked>[^`]*)`"
    r"|(?P<text>'[^']*'|\"[^\"]*\"|[‘’‚][^‘’']*[‘’']|[“”„][^“”\"]*[“”\"]|«[^»]*»)"
    rf"|(?P<sign>(?!=>|//)(?:{'|'.join(map(re.escape, sorted(_SIGNS, key=len, reverse=True)))}))"
    r"|(?P<other>=>|//|[^\s\u200b\ufeff])"
)


class Kind(Enum):
    NUMBER = auto()
    NAME = auto()
    TEXT = auto()
    SIGN = auto()
    END = auto()


@dataclass(frozen=True)
class Token:
    kind: Kind
    text: str
    start: int
    end: int


def split(rule: str, names: list[str]) -> list[Token]:
    tokens = []
    for match in _TOKEN.finditer(rule):
        typed = match[0]
        if match["number"]:
            found = [(Kind.NUMBER, typed.replace("−", "-"))]
        elif match["ticked"] is not None:
            found = [(Kind.NAME, match["ticked"])]
        elif match["name"]:
            found = [_word(typed, names)]
        elif match["text"]:
            found = [(Kind.TEXT, typed[1:-1])]
        elif match["sign"]:
            found = [(Kind.SIGN, _SIGNS[typed])]
        elif typed in _SUPERSCRIPTS:
            found = [(Kind.SIGN, "^"), (Kind.NUMBER, _SUPERSCRIPTS[typed])]
        else:
            raise InputError(_stray(typed))
        tokens += [Token(kind, text, *match.span()) for kind, text in found]
    return [*tokens, Token(Kind.END, "", len(rule), len(rule))]


def _word(word: str, names: list[str]) -> tuple[Kind, str]:
    if word in WORDS or (word.lower() in WORDS and word not in names):
        return Kind.SIGN, word.lower()
    if word not in names and word.lower() in ("if", "then", "else"):
        raise InputError('It has no "if". For "if A then B", write not (A) or B.')
    is_python = keyword.iskeyword(word) and word not in ("True", "False", "None")
    if word not in names and (is_python or word.startswith("__")):
        raise InputError(f"{quoted(word)} is Python, which is not allowed. {ALLOWED}")
    return Kind.NAME, word


def _stray(typed: str) -> str:
    if typed in "'\"`‘’‚“”„«":
        return f"The quote {typed} is never closed."
    if typed == "=>":
        return 'For "at least", write >=. For "if A then B", write not (A) or B.'
    return (
        f"It holds {quoted(typed)}, which is not allowed. {ALLOWED} "
        "Put a name with spaces or signs between backticks."
    )
