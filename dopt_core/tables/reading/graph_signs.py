"""How the formats of graphs announce themselves. `formats.py` needs it to refuse them as tables."""

import re

from dopt_core.tables.reading.source import Source

GML = re.compile(r"(?:^|\s)graph\s*+\[\s*+(?:#.*\s*+)*+(?:\w+\s*+[\[\"\d-]|\])", re.IGNORECASE)
DOT = re.compile(
    r'(?im)^[ \t]*(?:strict\s+)?(?:di)?graph(?:[ \t]+(?:"[^"\n]*"|\w+))?'
    r"\s*+\{(?!\'|\}[ \t]*\n\s*\S)"
)
DIMACS = re.compile(r"(?:\s*+c\b.*+)*+\s*+p[ \t]+(\w+)[ \t]+(\d{1,15})[ \t]+(\d{1,15})")
NAME = r"""(?:"[^"\n]*"|'[^'\n]*'|np\.\w+\([^()]*\)|\([^()\[\]{}]*\)|[^\s,:;()\[\]{}"']++)"""
"""Quoted, a NumPy scalar, a tuple or bare."""
PAIR = re.compile(
    rf"[(\[{{]\s*+({NAME})(?:\s*+(?:,|<?->|--)\s*+|\s++)({NAME})"
    rf"(?P<more>\s*+,\s*+(?:\{{[^{{}}]*\}}|{NAME}))*+\s*+[)\]}}]"
)
ABOVE_PAIRS = re.compile(r"(?:\s*+(?:[#%]|>>>).*+)*+\s*+(?:\w+ *= *)?(?:\w*Edge\w*View\()?\s*+")
NEIGHBOURS = re.compile(rf"({NAME})\s*+:\s*+[\[{{(]((?:\s*+{NAME}\s*+,?)*+)\s*+[\]}})]")
_NOT_VERTICES = {"nodes", "vertices", "edges", "links"}


def is_dimacs(source: Source) -> bool:
    """Vertices may be named c, p and e, so the edges below must agree."""
    if not (found := DIMACS.match(source.text)):
        return False
    is_known = found[1].lower() in ("edge", "edges", "col", "sp", "tw", "td", "ds", "cnf", "max")
    return is_known or bool(re.match(r"\s*+[ea] +\d+ +\d+ *\n", source.text[found.end() :][:99]))


def is_tgf(source: Source) -> bool:
    """Vertices with their labels, a line with only #, and edges between those vertices."""
    above, _, below = source.head.partition("\n#\n")
    vertices, edges = (
        [line.split() for line in part.split("\n") if line.strip()] for part in (above, below)
    )
    names = {row[0] for row in vertices}
    is_listed = len(names) == len(vertices) > 2 and all(
        row[1] not in names for row in vertices if row[1:]
    )
    return (
        is_listed
        and bool(edges)
        and all(names.issuperset(row[:2]) for row in edges)
        and any(row[1:] for row in vertices)
    )


def is_graph6(source: Source) -> bool:
    """Letters alone may as well be a name, as Emma is."""
    if source.ends_in(".g6", ".graph6", ".s6", ".sparse6") or re.match(r"\s*>>\w+6<<", source.head):
        return True
    return could_be_graph6(source) and not all(map(str.isalpha, source.head.split()))


def could_be_graph6(source: Source) -> bool:
    lines = source.head.strip().split("\n")
    return all(_is_graph6_line(line.strip()) for line in lines[:20])


def _is_graph6_line(line: str) -> bool:
    if not re.fullmatch(r":[A-~][?-~]+|[B-~][?-~]+", line):
        return False
    if line[0] == ":":
        return True
    if line[0] == "~":  # over 62 vertices
        return len(line) > 300
    count = ord(line[0]) - 63
    pairs = count * (count - 1) // 2
    return len(line) - 1 == -(-pairs // 6) and (ord(line[-1]) - 63) % (1 << -pairs % 6) == 0


def is_pairs(source: Source) -> bool:
    """Rows of three or more numbers may be those of an adjacency matrix, if they are square."""
    text = source.head[ABOVE_PAIRS.match(source.head).end() :]  # type: ignore[union-attr]
    first = PAIR.search(text) if text.startswith(("(", "[", "{")) else None
    if not first or text[: first.start()].strip("([{ \n\t"):
        return False
    rows = re.findall(r"[(\[{]([^()\[\]{}]*)[)\]}]", text)
    cells = [re.split(r"[\s,]+", row.strip()) for row in rows]
    is_square = len(cells) > 2 and all(len(row) == len(cells) for row in cells)
    return not (is_square and all(re.fullmatch(r"0\.?0*", row[i]) for i, row in enumerate(cells)))


def is_neighbour_map(source: Source) -> bool:
    start = re.match(r"\s*+(?:\w+ *= *)?\{\s*+", source.head)
    first = start and NEIGHBOURS.match(source.head, start.end())
    return bool(first and first[1].strip("\"'") not in _NOT_VERTICES)
