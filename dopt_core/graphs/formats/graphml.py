"""GraphML, with the vertices' positions as the attributes x and y."""

import io
import re
from xml.etree import ElementTree
from xml.parsers import expat

import networkx as nx

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import Drawing, check_vertex_count
from dopt_core.graphs.formats.imported import DIRECTIONS, Imported, from_attributes
from dopt_core.notices import Notice, dropped
from dopt_core.tables.reading.source import Source

VERSION = "1"
_VERSION_KEY = "dopt_version"
_NAMESPACE = "{http://graphml.graphdrawing.org/xmlns}"
# Editors nest about ten deep. Writing XML out recurses, so Python's stack ends near 1,000.
_MAX_DEPTH = 200
_MAX_NAMESPACE_LENGTH = 500


def write_graphml(drawing: Drawing) -> bytes:
    graph = drawing.graph()
    graph.graph[_VERSION_KEY] = VERSION
    for name, (x, y) in drawing.place_of.items():
        graph.nodes[name].update(x=float(x), y=float(y))
    file = io.BytesIO()
    nx.write_graphml_xml(graph, file, named_key_ids=True)
    return file.getvalue()


def read_graphml(file: Source) -> Imported:
    root = _parse(file.text)
    graphs = root.findall(f"{_NAMESPACE}graph")
    if root.tag != f"{_NAMESPACE}graphml" or not graphs:
        raise InputError("This XML file holds no GraphML graph.")
    notices = [dropped(f"The file holds {len(graphs)} graphs; the first was read.")] * (
        len(graphs) > 1
    )
    notices += _prepare(root, graphs[0])
    # networkx would read every graph, and go through every key for each.
    root[:] = [*root.findall(f"{_NAMESPACE}key"), graphs[0]]
    try:
        source = nx.parse_graphml(ElementTree.tostring(root, "unicode"), force_multigraph=True)
    except (nx.NetworkXError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"The GraphML cannot be read: {str(error)[:200]}") from None
    if source.graph.get(_VERSION_KEY, VERSION) != VERSION:
        raise InputError("This GraphML file was written by another version of the app.")
    return from_attributes(source, notices, keeps_places=_VERSION_KEY in source.graph)


def _parse(text: str) -> ElementTree.Element:
    # The text is decoded already, so the encoding that it declares no longer applies.
    text = re.sub(r"\A(\s*)<\?xml.*?\?>", r"\1", text)
    try:
        _check_cost(text)
        root = ElementTree.fromstring(text)
    except (expat.ExpatError, ElementTree.ParseError, UnicodeError) as error:
        raise InputError(f"The file is not well-formed XML: {error}.") from None
    if root.tag == "graphml":
        for element in root.iter():
            if not element.tag.startswith("{"):
                element.tag = _NAMESPACE + element.tag
    return root


def _check_cost(text: str) -> None:
    """Refuse, before a tree is built, whatever makes a small file expand or recurse without end."""
    depth = 0

    def enter(_tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > _MAX_DEPTH:
            raise InputError(f"The XML is nested more than {_MAX_DEPTH} deep, which is the limit.")
        # A namespace is copied into the name of every element that uses it.
        namespaces = (value for name, value in attributes.items() if name.startswith("xmlns"))
        if any(len(namespace) > _MAX_NAMESPACE_LENGTH for namespace in namespaces):
            raise InputError(f"An XML namespace is over {_MAX_NAMESPACE_LENGTH} characters long.")

    def leave(_tag: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse(*_declaration: object) -> None:
        raise InputError(
            "The file declares XML entities or attribute lists, which GraphML has no need of."
        )

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    parser.Parse(text, True)


def _prepare(root: ElementTree.Element, graph: ElementTree.Element) -> list[Notice]:
    """Refuse what networkx would misread, and remove what it would refuse needlessly."""
    nodes, edges = graph.findall(f"{_NAMESPACE}node"), graph.findall(f"{_NAMESPACE}edge")
    check_vertex_count(len(nodes))
    if graph.find(f".//{_NAMESPACE}graph") is not None:
        raise InputError("The GraphML has a graph nested in a vertex. Ungroup it and save again.")
    if any("id" not in node.attrib for node in nodes):
        raise InputError("A vertex in the GraphML has no id.")
    if any(not {"source", "target"} <= edge.attrib.keys() for edge in edges):
        raise InputError("An edge in the GraphML lacks its source or its target.")
    directed = graph.attrib.pop("edgedefault", "") == "directed"
    for edge in edges:
        directed |= edge.get("directed") == "true"
        ends = {end: edge.attrib[end] for end in ("source", "target")}
        edge.clear()
        edge.attrib.update(ends)
    # Attributes are read as text: one of the wrong type must not cost the user the graph.
    for key in root.findall(f"{_NAMESPACE}key"):
        key.set("attr.type", "string")
        key.attrib.setdefault("attr.name", key.get("id", ""))
    return [DIRECTIONS] * (directed and bool(edges))
