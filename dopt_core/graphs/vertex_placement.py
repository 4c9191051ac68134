"""Where to put vertices that the user has not placed."""

import math
from collections.abc import Iterable, Mapping

import networkx as nx
import numpy as np

from dopt_core.arrays import Floats
from dopt_core.graphs.drawing import HEIGHT, MARGIN, WIDTH, Drawing, Place, check_vertex_count

_SIZE = np.array([WIDTH, HEIGHT])
_CLEARANCE = 44


def laid_out(graph: nx.Graph) -> Drawing:
    """A repeatable drawing of a graph whose nodes are names."""
    check_vertex_count(len(graph))
    ring = on_a_ring(graph)
    if len(graph) < 4:
        return ring
    graph = ring.graph()
    # Separate components are laid out as if they were a little further apart than any two vertices.
    near = dict(nx.shortest_path_length(graph))
    far = 1 + max(max(lengths.values()) for lengths in near.values())
    distances = {u: {v: near[u].get(v, far) for v in graph} for u in graph}
    points = np.array(list(nx.kamada_kawai_layout(graph, dist=distances).values()))
    points = _fitted(points, stretch=True)
    gaps = np.linalg.norm(points[:, None] - points, axis=2)[np.triu_indices(len(graph), 1)]
    if gaps.min() < _CLEARANCE / 2:
        return ring
    return Drawing.create(dict(zip(graph, points, strict=True)), graph.edges)


def on_a_ring(graph: nx.Graph) -> Drawing:
    """Clockwise from the top, in the order of the names. No edge passes through a vertex."""
    names = Drawing.create(dict.fromkeys(graph, (0, 0)), ()).names
    points = _SIZE / 2 + np.array(polygon(len(names))).reshape(-1, 2) * (_SIZE / 2 - MARGIN)
    return Drawing.create(dict(zip(names, points, strict=True)), graph.edges)


def polygon(corners: int, radius: float = 1.0) -> list[tuple[float, float]]:
    angles = [2 * math.pi * corner / corners for corner in range(corners)]
    return [(radius * math.sin(angle), -radius * math.cos(angle)) for angle in angles]


def scaled_to_fit(graph: nx.Graph, points: Mapping[str, Iterable[float]]) -> Drawing:
    """The same shape, as large as the canvas allows."""
    fitted = _fitted(np.array(list(points.values()), dtype=float), stretch=False)
    return Drawing.create(dict(zip(points, fitted, strict=True)), graph.edges)


def keeping_places(graph: nx.Graph, known: Mapping[str, Place]) -> Drawing:
    """Known vertices stay where they are; each new one goes where there is most room."""
    check_vertex_count(len(graph))
    places = {name: known[name] for name in graph if name in known}
    if not places:
        return laid_out(graph)
    spots = np.mgrid[MARGIN : WIDTH - MARGIN : 11, MARGIN : HEIGHT - MARGIN : 11].reshape(2, -1).T
    for name in graph:
        if name not in places:
            room = np.linalg.norm(spots[:, None] - np.array([*places.values()]), axis=2).min(axis=1)
            places[name] = tuple(spots[room.argmax()])
    return Drawing.create(places, graph.edges)


def _fitted(points: Floats, *, stretch: bool) -> Floats:
    points = points / max(np.abs(points).max(), 1.0)
    low, high = points.min(axis=0), points.max(axis=0)
    scale = (_SIZE - 2 * MARGIN) / np.maximum(high - low, 1e-9)
    return _SIZE / 2 + (points - (low + high) / 2) * (scale if stretch else scale.min())
