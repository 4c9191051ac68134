"""The drawing and the picked edges, as the canvas in the browser edits them.

The canvas sends every edit that has not been acknowledged, each with a rising serial number, and
replays those on whatever it is sent. A late, repeated or skipped rerun therefore loses nothing,
and neither does a change made here, such as typed edges, while a stroke is on its way.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from operator import index
from typing import Any
from uuid import uuid4

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import Drawing, Edge

# The canvas sends the rest again, so one message cannot hold the server for long.
EDITS_AT_ONCE = 200
_DAMAGE = (TypeError, ValueError, LookupError, AttributeError)


@dataclass(frozen=True)
class Sketch:
    drawing: Drawing
    picked: tuple[Edge, ...] = ()
    author: str | None = None
    """The canvas whose edits are counted by `acknowledged`."""
    acknowledged: int = 0
    session: str = field(default_factory=lambda: uuid4().hex)
    """Streamlit hands a new session the old one's last message, which may be long out of date."""

    def redrawn(self, drawing: Drawing, picked: tuple[Edge, ...] = ()) -> "Sketch":
        ends = {frozenset(edge) for edge in picked}
        kept = tuple(edge for edge in drawing.edges if frozenset(edge) in ends)
        return replace(self, drawing=drawing, picked=kept)

    def edited(self, message: Any) -> "Sketch":
        """Apply the edits in a message from the canvas that have not been applied before.

        A damaged message is ignored. It stays in the session, so an error would never go away.
        """
        try:
            author = message["author"]
            if message["session"] != self.session or not isinstance(author, str):
                return self
            sketch = self if author == self.author else replace(self, author=author, acknowledged=0)
            new = [edit for edit in message["edits"] if index(edit["serial"]) > sketch.acknowledged]
        except _DAMAGE:
            return self
        for edit in new[:EDITS_AT_ONCE]:
            if edit["serial"] > sketch.acknowledged:
                # An edit also fails if an import filled the canvas while it was on its way.
                with suppress(InputError, *_DAMAGE):
                    sketch = sketch._after(edit)
                sketch = replace(sketch, acknowledged=edit["serial"])
        return sketch

    def as_json(self) -> dict[str, Any]:
        picked = set(self.picked)
        return {
            "vertices": [[name, *place] for name, place in self.drawing.place_of.items()],
            "edges": [[*edge, edge in picked] for edge in self.drawing.edges],
            "session": self.session,
            "author": self.author,
            "acknowledged": self.acknowledged,
        }

    def _after(self, edit: Mapping[str, Any]) -> "Sketch":
        places = self.drawing.place_of | {name: (x, y) for name, x, y in edit["vertices"]}
        for name in edit["lostVertices"]:
            places.pop(name, None)
        edges = {_key(*edge): False for edge in self.drawing.edges}
        edges |= {_key(*edge): True for edge in self.picked}
        edges |= {_key(u, v): is_picked for u, v, is_picked in edit["edges"]}
        for edge in edit["lostEdges"]:
            edges.pop(_key(*edge), None)
        drawing = Drawing.create(places, edges)
        return self.redrawn(drawing, tuple(edge for edge in edges if edges[edge]))


def _key(u: str, v: str) -> Edge:
    return min(u, v), max(u, v)
