"""Any text is a valid name, so a title, a gap or a typo in an edge list can only be pointed out."""

import unicodedata
from collections import Counter

from dopt_core.graphs.explanations import vertex_set
from dopt_core.graphs.formats.lines import SPREADSHEET_ERROR, is_whole
from dopt_core.notices import Notice, doubt

_GAPS = {"-", "?", "na", "n/a", "nan", "none", "null"}


def doubts(rows: list[list[str]], *, has_header: bool) -> list[Notice]:
    uses = Counter(name for row in rows for name in row)
    spellings = Counter(map(_outline, uses))
    gaps = [name for name in uses if name.casefold() in _GAPS or SPREADSHEET_ERROR.fullmatch(name)]
    words = [name for name in uses if not is_whole(name)]
    suspects = {
        "Lines with one name were read as vertices, not edges": [
            *dict.fromkeys(row[0] for row in rows if len(row) == 1)
        ],
        "These look like missing values, but were read as vertices": gaps,
        "Some vertices are numbered, but these are not": [
            word for word in words if word not in gaps and len(words) < len(uses)
        ],
        "These names look alike, but are different vertices": [
            name for name in uses if spellings[_outline(name)] > 1
        ],
    }
    sentences = [
        doubt(f"{sign}: {vertex_set(names)}.") for sign, names in suspects.items() if names
    ]
    is_apart = len(rows[0]) == 2 and all(uses[name] == 1 and name in words for name in rows[0])
    if is_apart and len(rows) > 1 and not has_header:
        sentences.append(
            doubt(
                f"The first line, {vertex_set(rows[0])}, was read as an edge that touches no "
                "other. If it is a heading, begin it with #."
            )
        )
    return sentences


def _outline(name: str) -> str:
    """What is left without case, letter width, a closing full stop or leading zeros."""
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".").lstrip("0")
