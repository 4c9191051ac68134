import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dopt_core.errors import InputError
from dopt_core.graphs.formats.files import read_graph_file

NUMBERED = (("1", "2"), ("1", "3"), ("2", "3"))
NAMED = (("José", "New York"), ("José", "Zoë"), ("New York", "Zoë"))
CSV = "Zoë,José\nJosé,New York\nNew York,Zoë\n"


def graphml(body, head='<graphml xmlns="http://graphml.graphdrawing.org/xmlns">', default=""):
    return f"{head}<graph {default}>{body}</graph></graphml>"


def edges(*pairs):
    return "".join(f'<edge source="{u}" target="{v}"/>' for u, v in pairs)


def read(content):
    return read_graph_file(content if isinstance(content, bytes) else content.encode())


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 3\n3 1",
        "1\t2\r\n2   3\r\n\r\n 3 1 \r\n",
        "1,2,,\r2,3,,\r,,,\r3,1,,\r",
        'sep=;\n"1" ; "2"\n2;3\n3;1\n',
        "# made by hand\n1 2 # first\n2 3\n3 1\n",
        "1 2 {}\n2 3 {'weight': 2, 'colour': 'red'}\n3 1 {}\n",
        "1-2\n2 -- 3;\n3 → 1\n",
        "Source,Target\n1,2\n2,3\n3,1\n",
        "1.000000000000000000e+00 2.0\n2E+00 3\n3 １\n",
        "1 2\n2 3\n3 1\n".encode("utf-16"),
        graphml(edges(*NUMBERED)),
        graphml(edges(*NUMBERED), head="\n<?xml version='1.0'?><graphml>"),
    ],
)
def test_spellings_of_a_numbered_triangle(content):
    imported = read(content)
    assert (imported.drawing.edges, imported.notices) == (NUMBERED, ())


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        CSV.encode("utf-8-sig"),
        CSV.encode("cp1252"),
        CSV.replace(",", "\t").replace("Zoë", "Zoe\u0308", 1),
        CSV.replace(",", " ").replace("New York", '"New\u00a0York"'),
        ",weight,from,to\n0,1.5,Zoë,José\n1,,José,New York\n2,3,New York,Zoë\n",
        ("<?xml version='1.0' encoding='UTF-16'?>" + graphml(edges(*NAMED))).encode("utf-16"),
        ("<?xml version='1.0' encoding='macintosh'?>" + graphml(edges(*NAMED))).encode("mac-roman"),
    ],
)
def test_spellings_of_a_named_triangle(content):
    assert read(content).drawing.edges == NAMED


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("1 2\n2 3\n3 1\n2 2\n", "Dropped 1 loop, at {2}"),
        ("1 2\n2 3\n3 1\n2 1\n1 2\n", "Dropped 2 repeated edges"),
        ("1 2 0.5\n2 3 1\n3 1 2\n", "Ignored 1 column"),
        ("My first graph\n1 2\n2 3\n3 1\n", "“My first graph” as a heading"),
        ("Report,\n\nfrom,to\n1,2\n2,3\n3,1\n", "“Report” as a heading"),
        ("1,2\n2,3\n3,1\n,3\n", "Lines with one name were read as vertices, not edges: {3}"),
        (graphml(edges(*NUMBERED, (3, 3))), "Dropped 1 loop"),
        (graphml(edges(*NUMBERED, (2, 1)).replace("<edge", '<edge id="e"')), "1 repeated edge"),
        (graphml(edges(*NUMBERED), default='edgedefault="directed"'), "directions"),
        (graphml(edges(*NUMBERED) + "</graph><graph>"), "holds 2 graphs"),
    ],
)
def test_what_is_left_out_is_said(content, notice):
    imported = read(content)
    assert imported.drawing.edges == NUMBERED
    (said,) = imported.notices
    assert notice in said


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("about 1,2\n2,3\n", "these are not: {about 1}"),
        ("NaN,2\n2,3\n", "missing values, but were read as vertices: {NaN}"),
        ("Ann,#N/A\nAnn,Cy\n", "missing values, but were read as vertices: {#N/A}"),
        ("Ann Bob\nann Bob\n", "different vertices: {Ann, ann}"),
        ("Ann Bob\nAnn. Bob\n", "different vertices: {Ann, Ann.}"),
        ("Ann Bob\nＡｎｎ Bob\n", "different vertices: {Ann, Ａｎｎ}"),
        ("1 2\n01 3\n", "different vertices: {1, 01}"),
        ("person,friend\nAnn,Bob\n", "{person, friend}, was read as an edge"),
        ("Ann\tBob\nBob\tCy\nNew York\t\n", "not edges: {New York}"),
        ("Ann\tBob\n\tNew York\nBob\tCy\n", "not edges: {New York}"),
    ],
)
def test_likely_slips_are_pointed_out(content, notice):
    imported = read(content)
    assert len(imported.drawing.edges) == 2
    (said,) = imported.notices
    assert notice in said


@pytest.mark.parametrize(
    ("content", "edge_count"),
    [
        ("4 5\n1 2\n2 3\n3 4\n4 1\n1 3\n", 5),
        ("3 3\n0 1\n1 2\n2 0\n", 3),
        ("4 3\n1 2\n2 3\n1 4\n", 4),  # Both counts fit, but so does the edge 4–3.
    ],
)
def test_a_first_line_that_gives_the_size_is_no_edge(content, edge_count):
    assert len(read(content).drawing.edges) == edge_count


def test_a_name_in_angle_brackets_does_not_make_a_file_xml():
    assert read("<a b=c>,d\nd,e\n").drawing.names == ("<a b=c>", "d", "e")


def test_an_editors_labels_and_positions_are_used():
    keys = "".join(f'<key id="{k}" attr.name="{k}" attr.type="int"/>' for k in ("label", "x", "y"))
    nodes = "".join(
        f'<node id="n{n}"><data key="label">{label}</data>'
        f'<data key="x">{x}</data><data key="y">-7.5</data></node>'
        for n, (label, x) in enumerate([("right", 9000), ("left", -9000)])
    )
    drawing = read(graphml(nodes + edges(("n0", "n1")), head=f"<graphml>{keys}")).drawing
    assert drawing.place_of == {"left": (36, 200), "right": (564, 200)}
    assert drawing.edges == (("left", "right"),)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no edges and no vertices"),
        ("source,target\n", "a heading, but no edges"),
        ("a b\nb c d\nc a\n", "Line 2 has 3 entries"),
        ('a,b\n"b\nb",c\n', "Line 2 has a stray quotation mark"),
        ("#DIV/0!,2\n2,3\n", "Line 1 has the spreadsheet error"),
        ("a " + "b" * 101, "over 100 characters"),
        ("".join(f"{n} {n + 1}\n" for n in range(60)), "more than 60 vertices"),
        ("1 2\n" * 30_000, "limit of 60 vertices"),
        (b"1" * 3_000_000, "larger than 2 MB"),
        (bytes(range(256)), "neither an edge list nor GraphML"),
        ('{"nodes": []}', "The format is JSON"),
        ("graph G {\na -- b\n}", "The format is DOT"),
        ("<html><body/></html>", "HTML or XML"),
        (graphml("<node>"), "not well-formed XML"),
        (graphml("<node/>"), "has no id"),
        (graphml('<edge source="1"/>'), "lacks its source or its target"),
        (graphml('<node id="1"><graph/></node>'), "nested"),
        (graphml("<hyperedge/>"), "hyperedges"),
        (graphml(edges(*((0, n) for n in range(61)))), "more than 60 vertices"),
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + graphml(""), "entities"),
        ("# dopt edge list 2\n1 2\n", "another version"),
    ],
    ids=lambda value: repr(value[:24]),
)
def test_refusals_name_the_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*'12a \t,;"#-{}\n', "sep=", "from", "to", "²"])).map("".join))
def test_any_text_is_read_or_refused(text):
    with contextlib.suppress(InputError):
        drawing = read(text).drawing
        assert drawing.names
        assert {name for edge in drawing.edges for name in edge} <= set(drawing.names)
