import gzip
import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import Drawing
from dopt_core.graphs.formats import typed
from dopt_core.graphs.formats.edge_list import write_edge_list
from dopt_core.graphs.formats.files import READERS, read_graph_file
from dopt_core.notices import as_notice
from dopt_core.tables.reading.formats import FORMATS

HOUSE = nx.house_x_graph()
NAMED = nx.relabel_nodes(HOUSE, dict(enumerate(["Ann", "Bo", "Cy", "Di", "Zoë"])))


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue().decode()


def lines(form, graph=HOUSE, start=0):
    edges = [(u + start, v + start) if start else (u, v) for u, v in graph.edges]
    return "".join(form.format(u, v, k=k) + "\n" for k, (u, v) in enumerate(edges, start=1))


def matrix(graph):
    return nx.to_numpy_array(graph, dtype=int)


def frame(graph):
    return nx.to_pandas_adjacency(graph, dtype=int)


ANY_GRAPH = {
    "DIMACS": lambda g: f"c x\nc\np edge {len(g)} {g.size()}\n" + lines("e {} {}", g, 1),
    "graph6": lambda g: nx.to_graph6_bytes(g).decode(),
    "sparse6": lambda g: nx.to_sparse6_bytes(g, header=False).decode(),
    "GML": lambda g: "\n".join(nx.generate_gml(g)),
    "Matrix Market": lambda g: written(
        lambda f: scipy.io.mmwrite(f, nx.to_scipy_sparse_array(g), field="pattern")
    ),
    "Adjacency matrix": lambda g: written(lambda f: np.savetxt(f, matrix(g))),
    "Matrix in brackets": lambda g: repr(matrix(g)),
    "Adjacency lists": lambda g: str(nx.to_dict_of_lists(g)),
}
SPELLINGS = [
    *(write(HOUSE) for write in ANY_GRAPH.values()),
    "p col 5 16\n" + lines("e {0} {1}\ne {1} {0}", start=1),
    "p tw 5 8\n" + lines("{} {}", start=1),
    nx.to_graph6_bytes(HOUSE, header=False).decode() + "Bw\n",
    'Creator "x"\ngraph [ directed 1 '
    + "".join(f'node [ id {v} label "é{v}" ] ' for v in HOUSE)
    + lines("edge [ source {0} target {1} ] edge [ source {0} target {1} ]")
    + "]",
    "5\n" + written(lambda f: np.savetxt(f, matrix(HOUSE), "%d")),
    written(lambda f: np.savetxt(f, matrix(HOUSE), "%d", "")),
    written(lambda f: np.savetxt(f, np.triu(matrix(HOUSE)) * 2.5, "%g", ",")),
    frame(NAMED).to_csv(),
    frame(HOUSE).to_csv(),
    frame(NAMED).to_csv().replace("0", ""),
    frame(NAMED).assign(note="x").to_csv() + "Total,3,3,4,4,2,\n",
    frame(NAMED).to_csv(index=False),
    frame(NAMED).iloc[:, ::-1].to_csv(sep=";"),
    frame(NAMED).to_string(),
    str(matrix(HOUSE).tolist()),
    "     [,1] [,2] [,3] [,4] [,5]\n"
    + "".join(f"[{i + 1},] {' '.join(map(str, r))}\n" for i, r in enumerate(matrix(HOUSE))),
    "     [,1] [,2]\n" + lines("[{k},]    {}    {}"),
    "\n".join(nx.generate_adjlist(NAMED)),
    "\n".join(f"{v}: {', '.join(NAMED[v])}" for v in NAMED),
    "\n".join(f"{v} -> {' '.join(map(str, HOUSE[v]))}" for v in HOUSE),
    "\n".join(f"{v} {' '.join(map(str, HOUSE[v]))}" for v in HOUSE),
    "5 8\n" + "\n".join(" ".join(str(u + 1) for u in HOUSE[v]) for v in HOUSE),
    str(nx.to_dict_of_lists(NAMED)).replace("'", '"'),
    str(NAMED.edges),
    repr(HOUSE.edges),
    str([(u, v, {"weight": 0.5}) for u, v in HOUSE.edges]),
    str([list(edge) for edge in HOUSE.edges]),
    str([tuple(np.array(edge)) for edge in HOUSE.edges]),
    "edges = {" + lines("{{{}, {}}},").rstrip(",\n") + "}",
    lines("({}, {})"),
    lines("({} {})", NAMED),
    "5\n8\n" + lines("{} {}"),
    "5 8\n" + lines("{} {}", start=1),
    "5 5 8\n" + lines("{} {}", start=1),
    "5 8\n" + lines("{} {} 0.5"),
    '"","V1","V2"\n' + lines('"{k}",{},{}'),
    '"V1" "V2"\n' + lines('"{k}" {} {}'),
    '"from" "to"\n' + lines('"{k}" {} {}'),
    pd.DataFrame(list(HOUSE.edges)).to_csv(),
    "id,u,v\n" + lines("{k},{},{}"),
    lines("{k} {} {}", NAMED),
    lines("{k}: {} {}"),
    lines("{} pp {}"),
    lines("{}\tlikes\t{}", NAMED),
    lines("e {} {}"),
    str([list(HOUSE[v]) for v in HOUSE]),
    str(np.array(HOUSE.edges).T.tolist()),
    written(lambda f: np.savetxt(f, np.array(HOUSE.edges).T, "%d")),
    written(lambda f: np.savetxt(f, matrix(HOUSE) > 0, "%s")),
    str(nx.to_scipy_sparse_array(HOUSE)),
    "\n".join(f"  (np.int64({u}), np.int64({v}))\t1" for u in HOUSE for v in HOUSE[u]),
    "Graph 1, order 5.\n" + "".join(f"  {v} : {' '.join(map(str, HOUSE[v]))};\n" for v in HOUSE),
    "\n".join(nx.generate_multiline_adjlist(HOUSE)),
    lines("{k}. {} - {}", NAMED),
    lines("{},{}").replace("\n", " "),
    "     [,1] [,2]\n" + lines('[{k},] "{}" "{}"', NAMED),
    "ans =\n\n  8×1 table\n\n  EndNodes\n  ____\n\n" + lines("  {}  {}"),
    lines("edge,{},{}", NAMED),
]


def read(text, name="", read_as=()):
    return read_graph_file(text.encode(), name, read_as)


def pairs(imported):
    return {"".join(edge) for edge in imported.drawing.edges}


@pytest.mark.parametrize("text", SPELLINGS, ids=lambda text: repr(text[:30]))
def test_each_spelling_is_the_same_graph_imported_or_typed(text):
    for imported in (read(text), typed.replacement(text)):
        assert nx.is_isomorphic(imported.drawing.graph(), HOUSE)
        assert imported.reading.endswith(", 5 vertices and 8 edges")


@given(st.integers(3, 9), st.floats(0.1, 1), st.integers(0, 99), st.sampled_from(list(ANY_GRAPH)))
def test_any_graph_comes_through_with_its_lone_vertices(count, density, seed, title):
    graph = nx.gnp_random_graph(count, density, seed)
    imported = read(ANY_GRAPH[title](graph))
    assert (imported.format, imported.notices) == (title, ())
    assert np.array_equal(matrix(imported.drawing.graph()), matrix(graph))


def test_a_grids_vertices_keep_their_coordinates():
    grid = nx.grid_2d_graph(2, 3)
    for text in (str(grid.edges), "\n".join(nx.generate_edgelist(grid))):
        assert set(read(text).drawing.names) == set(map(str, grid))


def test_an_extension_settles_what_the_content_cannot():
    assert read("Bw", "k3.g6").reading == "graph6, 3 vertices and 3 edges"
    assert pairs(read("a x b c\nd", "net.sif")) == {"ab", "ac"}


@pytest.mark.parametrize(
    ("text", "first", "other"),
    [
        ("4 3\n1 2\n2 3\n1 4", {"12", "23", "14", "34"}, "4 vertices and 3 edges"),
        ("7 2\n1 2\n2 3", {"12", "23", "27"}, "7 vertices and 2 edges"),
        ("3\n0 1\n1 2", {"01", "12"}, "3 vertices and 2 edges"),
        ("1 2 3\n2 3 4\n3 4 5", {"12", "23", "34"}, "4 vertices and 3 edges"),
        ("hub 1 2\nhub 2 3\nhub 3 4", {"1hub", "2hub", "3hub"}, "4 vertices and 3 edges"),
        ("[[1, 3], [0, 2], [1, 3], [2, 0]]", {"13", "02"}, "4 vertices and 4 edges"),
        ("Bw", set(), "3 vertices and 3 edges"),
    ],
)
def test_of_two_fair_readings_the_released_one_is_kept_and_the_other_offered(text, first, other):
    imported = read(text)
    (reading,) = [notice.remedy.value for notice in imported.notices if notice.remedy]
    again = read(text, read_as=[reading])
    assert pairs(imported) == first and again.reading.endswith(other)
    assert again.drawing.structure != imported.drawing.structure
    assert not [notice for notice in again.notices if notice.remedy]


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("c p\np e\ne c", {"cp", "ep", "ce"}),
        ("p e 1\ne a 2\ne b 2", {"ep", "ae", "be"}),
        ("e a 1\ne b 2\ne c 3", {"ae", "be", "ce"}),
        ("graph node\nnode edge", {"graphnode", "edgenode"}),
        ("graph a {}\na b {}", {"agraph", "ab"}),
        ("1 2 5\n2 3 5\n3 1 5", {"12", "23", "13"}),
        ("1 2 3\n1 3 2\n2 3 1", {"12", "23", "13"}),
        ("f(x) g(x)\ng(x) (h)", {"f(x)g(x)", "(h)g(x)"}),
        ("a -> b\nb -> c", {"ab", "bc"}),
        ("a:1 b:2\nb:2 c:3", {"a:1b:2", "b:2c:3"}),
    ],
)
def test_an_edge_list_that_only_resembles_a_format_keeps_its_reading(text, edges):
    assert pairs(read(text)) == edges


@pytest.mark.parametrize(
    "names", [("3", "2", "1"), ("(1", "2)", "p edge 3 2"), ("[1,]", "graph [ a 1", "&")]
)
def test_our_own_export_is_never_second_guessed(names):
    drawing = Drawing.create(dict.fromkeys(names, (9, 9)), [names[:2], names[1:], names[::2]])
    imported = read(write_edge_list(drawing))
    assert (imported.drawing.structure, imported.notices) == (drawing.structure, ())


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (gzip.compress(b"1 2", mtime=0), "gzip"),
        ("strict graph { a -- b }", "DOT.*GraphML"),
        ("\n".join(nx.generate_pajek(HOUSE)), "Pajek"),
        ("\n".join(nx.generate_gexf(HOUSE)), "GEXF"),
        ('{"nodes": [1, 2], "edges": [[1, 2]]}', "JSON"),
        ("1 a\n2 b\n3 c\n#\n1 2", "TGF"),
        ("p cnf 2 1\n1 -2 0", "formula"),
        ("p edge 3 1\ne 1 4", "Line 2.*1 to 3"),
        ("p edge 900000000 0", "more than 60"),
        (":~~~~~~~~", "more than 60"),
        (">>graph6<<E{", "not a graph in graph6"),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n900000 900000 0", "more than 60"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 2 1\n1 2", "3 × 2"),
        ("graph [ " + "a [ " * 5000, "nested more than 50"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "GML cannot be read"),
        ("1 1 0\n0 1 1\n1 0 1\n1 1 0", "4 × 3 matrix"),
        (".5 .3 .1\n.2 .7 .9\n.4 .8 .6\n.15 .25 .35", "4 × 3 matrix"),
        (",a,b,c\na,0,1,1\nb,?,0,0\nc,1,0,0", "Row 2, column 1"),
        ("0 1 1 0\n1 0 x 1\n1 0 0 1\n0 1 1 0", "matrix of 0 and 1"),
        ("edge(a, b).\nedge(b, c).", "vertices such as"),
        ("(1, 2)\n(2, 3) and more", "not a pair"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_what_cannot_be_read_properly_is_refused_by_its_cause(content, words):
    with pytest.raises(InputError, match=words):
        read_graph_file(content if isinstance(content, bytes) else content.encode())


def test_uneven_lines_can_be_read_as_neighbours():
    with pytest.raises(InputError, match="Line 2 has 3 entries") as refused:
        read(text := "a b\nb c d\nc a")
    assert pairs(read(text, read_as=[as_notice(refused.value).remedy.value])) == {
        "ab",
        "bc",
        "bd",
        "ac",
    }


@pytest.mark.parametrize(
    "text", ["1,2 3,4 5,6", "1,2; 3,4; 5,6", "1,2\t3,4\n5,6", "1,2, 3,4, 5,6", "1, 2  3, 4  5, 6"]
)
def test_pairs_typed_on_one_line(text):
    assert pairs(typed.replacement(text)) == {"12", "34", "56"}


def test_a_loop_in_graphml_is_named_by_its_label():
    graph = nx.Graph([("n0", "n0"), ("n0", "n1")])
    nx.set_node_attributes(graph, {"n0": "Oslo", "n1": "Rome"}, "label")
    assert "{Oslo}" in read("\n".join(nx.generate_graphml(graph))).notices[0]


def test_every_named_format_has_a_reader():
    assert {entry.name for entry in FORMATS if entry.name and not entry.read} < set(READERS)
