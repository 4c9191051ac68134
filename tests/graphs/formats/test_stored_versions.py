"""The fixtures were written by the release that introduced each version. Never write them again."""

from pathlib import Path

from dopt_core.graphs.drawing import Drawing
from dopt_core.graphs.formats.files import read_graph_file
from dopt_core.graphs.formats.imported import Imported
from dopt_core.graphs.formats.link import read_link

FIXTURES = Path(__file__).with_name("fixtures")
NAMES = ["007", "1.10", "São Paulo", 'say "a,b"', "<x&y>", "lone"]
PLACES = [(40, 50), (200, 60), (120, 300), (400, 80), (560, 350), (300, 200)]
DRAWING = Drawing.create(
    dict(zip(NAMES, PLACES, strict=True)),
    [(NAMES[u], NAMES[v]) for u, v in [(0, 1), (1, 2), (0, 2), (1, 3), (3, 4)]],
)


def test_graphml_version_1():
    assert read_graph_file((FIXTURES / "graph-v1.graphml").read_bytes()) == Imported(DRAWING, ())


def test_edge_list_version_1():
    imported = read_graph_file((FIXTURES / "graph-v1.edgelist").read_bytes())
    assert (imported.drawing.structure, imported.notices) == (DRAWING.structure, ())


def test_link_version_1():
    assert read_link((FIXTURES / "graph-v1.link").read_text().strip()) == DRAWING
