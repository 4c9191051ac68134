"""A simple graph with named vertices placed on the canvas."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import networkx as nx
import numpy as np

from dopt_core.errors import InputError

MAX_VERTICES = 60
MAX_NAME_LENGTH = 100
WIDTH, HEIGHT = 600, 400
MARGIN = 36
# Normalising a run of accents takes quadratic time, and no longer text can become a name.
_LONGEST_TIDIED = 20 * MAX_NAME_LENGTH

Edge = tuple[str, str]
Place = tuple[int, int]


@dataclass(frozen=True)
class Drawing:
    """Vertices and edges are kept sorted, so X does not depend on the order of drawing."""

    names: tuple[str, ...] = ()
    places: tuple[Place, ...] = ()
    edges: tuple[Edge, ...] = ()

    @classmethod
    def create(cls, places: Mapping[str, Iterable[float]], edges: Iterable[Edge]) -> "Drawing":
        """Loops, repeats and edges to a missing vertex are left out."""
        check_vertex_count(len(places))
        names = tuple(sorted(map(checked_name, places), key=_natural_order))
        column = {name: number for number, name in enumerate(names)}
        pairs = {
            (min(column[u], column[v]), max(column[u], column[v]))
            for u, v in edges
            if u != v and u in column and v in column
        }
        return cls(
            names,
            tuple(_on_canvas(*places[name]) for name in names),
            tuple((names[u], names[v]) for u, v in sorted(pairs)),
        )

    @property
    def place_of(self) -> dict[str, Place]:
        return dict(zip(self.names, self.places, strict=True))

    @property
    def structure(self) -> tuple[tuple[str, ...], tuple[Edge, ...]]:
        """All that X depends on: moving a vertex leaves it equal."""
        return self.names, self.edges

    def graph(self) -> nx.Graph:
        """Its nodes and edges come in the order of `names` and `edges`."""
        graph = nx.empty_graph(self.names)
        graph.add_edges_from(self.edges)
        return graph


def check_vertex_count(count: int) -> None:
    if count > MAX_VERTICES:
        raise InputError(f"The graph has more than {MAX_VERTICES} vertices, which is the limit.")


def checked_name(name: str) -> str:
    if not name.strip():
        raise InputError("A vertex has an empty name.")
    if len(name) > MAX_NAME_LENGTH:
        raise InputError(
            f"The vertex name that begins {name[:20]!r} is over {MAX_NAME_LENGTH} characters long."
        )
    if re.search("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]", name):
        raise InputError(f"The vertex name {name!r} holds a control character.")
    return name


def tidy_name(text: str) -> str:
    """One spelling for names that look the same."""
    if len(text) > _LONGEST_TIDIED:
        return text
    return " ".join(unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", text)).split())


def _natural_order(name: str) -> tuple[list[int | str], str]:
    parts = re.split("([0-9]+)", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], name


def _on_canvas(x: float, y: float) -> Place:
    if not np.isfinite([x, y]).all():
        raise InputError("A vertex has a position that is not a finite number.")
    return round(min(max(x, 0), WIDTH)), round(min(max(y, 0), HEIGHT))
