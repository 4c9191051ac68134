"""One visitor's graph, and the page's state."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import MAX_VERTICES, Drawing, Edge
from dopt_core.graphs.formats import link
from dopt_core.graphs.formats.imported import Imported
from dopt_core.graphs.gallery import GALLERY
from dopt_core.graphs.sketch import Sketch
from dopt_core.notices import Kind, as_notice, has_kind
from dopt_core.request.rows import format_rows, parse_rows
from dopt_core.ui.graph.reading import Reading, read_reading, write_reading
from dopt_core.ui.navigation import GRAPHS
from dopt_core.ui.visit.spellings import FLAG, Spelling, one_of, whole_number
from dopt_core.ui.visit.state import PageState

CANVAS_KEY = "graph.canvas"
VIEW_TITLES = ("1 · Graph → X", "2 · Try it yourself", "3 · Solve")
GUESSES = ("yes", "no")
_DESK_KEY = "graph.desk"
_OPENING = next(iter(GALLERY.values())).drawing

Reader = Callable[[tuple[str, ...]], Imported]
"""Reads one file or text, as the readings given say."""


@dataclass
class Desk:
    sketch: Sketch
    last_file: str | None = None
    file_error: InputError | None = None
    is_hidden: bool = False
    """The visitor asked not to see any verdict."""
    _puzzle: object = None
    """The structure of a gallery graph whose verdict has yet to be revealed."""
    _guess: tuple[object, str | None] = (None, None)
    _peeling: tuple[object, int] = (None, 0)
    """Each with what it is about."""
    _imported: Imported | None = None
    _reader: Reader | None = None
    _read_as: tuple[str, ...] = ()
    _others: dict[str, Imported] = field(default_factory=dict)
    """What each reading that a notice offers would give. Unlike the file, it fits in the link."""

    @property
    def drawing(self) -> Drawing:
        return self.sketch.drawing

    @property
    def imported(self) -> Imported | None:
        """How the graph was read. That goes once it is edited."""
        last = self._imported
        return last if last and last.drawing.structure == self.drawing.structure else None

    @property
    def is_in_doubt(self) -> bool:
        return bool(self.imported and has_kind(self.imported.notices, Kind.DOUBT))

    @property
    def is_revealed(self) -> bool:
        return not self.is_hidden and self._puzzle != self.drawing.structure

    @property
    def guess(self) -> str | None:
        structure, guess = self._guess
        return guess if structure == self.drawing.structure else None

    @property
    def peeling_step(self) -> int:
        """From 1, or 0 while the lemmas are not being run on these picks."""
        picks, step = self._peeling
        return step if picks == self._picks else 0

    @property
    def _picks(self) -> object:
        return self.drawing.structure, frozenset(self.sketch.picked)

    def pose(self, drawing: Drawing) -> None:
        """Load a graph for the class to predict."""
        self.load(drawing)
        self._puzzle, self._guess = drawing.structure, (None, None)

    def reveal(self, is_wanted: bool) -> None:
        self.is_hidden, self._puzzle = not is_wanted, None

    def predict(self, guess: str | None) -> None:
        self._guess = self.drawing.structure, guess

    def peel_to(self, step: int) -> None:
        self._peeling = self._picks, step

    def load(self, drawing: Drawing, picked: tuple[Edge, ...] = ()) -> None:
        self.sketch, self._imported = self.sketch.redrawn(drawing, picked), None

    def read(self, reader: Reader, read_as: tuple[str, ...] = (), keep_picks: bool = False) -> None:
        self._reader, self._read_as = reader, read_as
        imported = reader(read_as)
        self.load(imported.drawing, self.sketch.picked if keep_picks else ())
        self._imported, self.file_error, self._others = imported, None, {}
        for reading in (str(note.remedy.value) for note in imported.notices if note.remedy):
            with suppress(InputError):
                self._others[reading] = reader((*read_as, reading))

    @property
    def reading(self) -> Reading | None:
        imported = self.imported
        return (
            (imported, self._others) if imported and (imported.format or imported.notices) else None
        )

    def restore(self, reading: Reading | None) -> None:
        (self._imported, self._others), self._reader = reading or (None, {}), None

    def read_again(self, reading: str) -> None:
        if self._reader is None:
            if other := self._others.get(reading):
                self.load(other.drawing)
                self.restore((other, {}))
            return
        try:
            self.read(self._reader, (*self._read_as, reading))
        except InputError as error:
            if last := self._imported:
                self._imported = replace(last, notices=(as_notice(error),))
            self.file_error = error.with_traceback(None)

    def pick(self, edges: tuple[Edge, ...]) -> None:
        self.sketch = self.sketch.redrawn(self.drawing, edges)


def open_desk() -> Desk:
    """The visitor's desk, with the canvas's latest strokes applied."""
    desk = _desk()
    if message := st.session_state.get(CANVAS_KEY, {}).get("message"):
        desk.sketch = desk.sketch.edited(message)
    return desk


def _desk() -> Desk:
    return st.session_state.setdefault(_DESK_KEY, Desk(Sketch(_OPENING)))


def _parse_edges(text: str) -> tuple[Edge, ...]:
    edges = _desk().drawing.edges
    return tuple(edges[row] for row in parse_rows(text, len(edges), "Picked edge"))


def _spell_edges(picked: tuple[Edge, ...]) -> str:
    return format_rows(row for row, edge in enumerate(_desk().drawing.edges) if edge in picked)


STATE = PageState(GRAPHS)
GRAPH = STATE.add(
    link.PARAMETER,
    _OPENING,
    Spelling(link.read_link, link.write_link),
    get=lambda: _desk().drawing,
    put=lambda drawing: _desk().load(drawing),
    noun=None,
)
STATE.add(
    "read",
    None,
    Spelling(lambda text: read_reading(text, _desk().drawing), write_reading),
    get=lambda: _desk().reading,
    put=lambda reading: _desk().restore(reading),
    noun=None,
)
STATE.add(
    "picked",
    (),
    Spelling(_parse_edges, _spell_edges),
    get=lambda: _desk().sketch.picked,
    put=lambda edges: _desk().pick(edges),
)
STATE.add(
    "peel",
    0,
    whole_number(0, MAX_VERTICES + 1),
    get=lambda: _desk().peeling_step,
    put=lambda step: _desk().peel_to(step),
)
STATE.add("reveal", True, FLAG, get=lambda: _desk().is_revealed, put=lambda on: _desk().reveal(on))
STATE.add(
    "guess",
    None,
    one_of(GUESSES),
    get=lambda: _desk().guess,
    put=lambda guess: _desk().predict(guess),
)
VIEW = STATE.add(
    "view", VIEW_TITLES[0], one_of({title[0]: title for title in VIEW_TITLES}), key="graph.view"
)
