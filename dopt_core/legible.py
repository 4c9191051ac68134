"""Text for an output that lacks some of its characters, as redirected output on Windows does."""

import re
import unicodedata

_RAISED = "⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_POWER = re.compile(f"[{_RAISED}]+")
_LOWERED = str.maketrans(_RAISED, "+-0123456789")
_SIGMA = re.compile(r"(?<!\w)([\d.e+-]*)σ(?![^\W²])")
_SIGNS = {
    "ᵀ": "'",
    "×": "x",
    "·": "*",
    "…": "...",
    "∞": "infinity",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "±": "+/-",
    "→": "->",
    "°": "deg",
    **dict.fromkeys("−–—‑", "-"),
    **dict.fromkeys("‘’", "'"),
    **dict.fromkeys("“”", '"'),
}
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (?:FINAL )?(\w+)")


def with_plain_symbols(text: str, encoding: str | None) -> str:
    """Our own mathematics, spelled out where `encoding` lacks it. Other words are left alone."""
    if _fits(text, encoding):
        return text
    if not _fits("σ", encoding):
        text = _SIGMA.sub(lambda found: f"{found[1]} sigma".lstrip(), text)
    # A power changes as a whole: cp1252 has ¹ but not ⁵.
    text = _POWER.sub(
        lambda found: found[0] if _fits(found[0], encoding) else f"^{found[0].translate(_LOWERED)}",
        text,
    )
    return text.translate({ord(s): plain for s, plain in _SIGNS.items() if not _fits(s, encoding)})


def legible(text: str, encoding: str | None) -> str:
    """All of it fits `encoding`. A character with no plain spelling is escaped, never dropped."""
    text = with_plain_symbols(text, encoding)
    lacking = [character for character in set(text) if not _fits(character, encoding)]
    return text.translate({ord(character): _spelled(character) for character in lacking})


def _spelled(character: str) -> str:
    base = "".join(
        part for part in unicodedata.normalize("NFKD", character) if not unicodedata.combining(part)
    )
    if base and base.isascii():
        return base
    if len(base) == 1 and (greek := _GREEK.fullmatch(unicodedata.name(base, ""))):
        name = greek[2].replace("LAMDA", "LAMBDA")
        return name.lower() if greek[1] == "SMALL" else name.capitalize()
    return character.encode("ascii", "backslashreplace").decode()


def _fits(text: str, encoding: str | None) -> bool:
    try:
        text.encode(encoding or "utf-8")
    except (UnicodeError, LookupError):
        return text.isascii()
    return True
