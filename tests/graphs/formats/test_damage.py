"""Whatever a reader is given, it ends with a sound drawing or an InputError.

DOPT_FUZZ multiplies the number of mutants for each reader.
"""

import base64
import copy
import json
import os
import random
import zlib
from collections import Counter
from pathlib import Path

import pytest

from dopt_core import InputError
from dopt_core.graphs.formats import typed
from dopt_core.graphs.formats.files import read_graph_file
from dopt_core.graphs.formats.graphml import write_graphml
from dopt_core.graphs.formats.link import read_link, write_link
from dopt_core.graphs.sketch import EDITS_AT_ONCE, Sketch
from tests.graphs.formats.test_formats import SPELLINGS

ROUNDS = 200 * int(os.environ.get("DOPT_FUZZ", "1"))
FIXTURES = Path(__file__).with_name("fixtures")
GRAPHML = (FIXTURES / "graph-v1.graphml").read_bytes()
LINK = (FIXTURES / "graph-v1.link").read_text().strip()
DRAWING = read_link(LINK)
EDGE_LISTS = [
    (FIXTURES / "graph-v1.edgelist").read_bytes(),
    b"sep=;\nSource;Target;Weight\n1;2;0,5\n2;3;1\n",
    b"3 2\n1.0\t2.0 {'weight': 1}\n2e0\t3 {}\n",
    "a -- b;\nb → c\n".encode("utf-16"),
]
TYPED = [b'007-1.10-"a b"-007, lone; d e\n# note', b"[(1, 2), (2, 3)]\n007 1.10"]
PIECES = [
    *(character.encode() for character in "\"'\\,;|#-<>&()[]{} \t\r\n\0\x1f\x85\u0301\u2028²٣"),
    *b"\xff \xef\xbb\xbf nan inf -1 1e308 1e999 sep= &#0; &#x301; ]]> <graph/> <port/>".split(),
    *(b"<hyperedge/>", b"<default/>", b'<data key="x"><a/></data>', b' yfiles.foldertype="group"'),
]
VALUES = [None, True, -1, 1.5, 1e308, 10**400, float("nan"), "", "a", "\ud800", [], {}, [[1]]]
EDIT = {
    "serial": 1,
    "vertices": [["new", 5, 5]],
    "edges": [["new", "007", True]],
    "lostVertices": ["lone"],
    "lostEdges": [["007", "1.10"]],
}
MESSAGE = {"session": "first", "author": "tab", "edits": [EDIT, EDIT | {"serial": 2}]}


def mutated(rng, sample):
    data = bytearray(sample)
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randrange(len(data) + 1)
        borrowed = sample[rng.randrange(len(sample)) :][: rng.randrange(80)]
        piece = rng.choice([b"", rng.randbytes(1), borrowed, *rng.choices(PIECES, k=3)])
        data[start : start + rng.choice([0, 0, 1, 3, 40])] = piece * rng.choice([1, 1, 1, 2, 300])
    return bytes(data)


def mutated_json(rng, value):
    """One value, at any depth, is replaced or removed."""
    if not isinstance(value, list | dict) or not value or rng.random() < 0.1:
        return rng.choice(VALUES)
    value = copy.copy(value)
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if rng.random() < 0.1:
        del value[key]
    else:
        value[key] = mutated_json(rng, value[key])
    return value


def edge_list(rng):
    return read_graph_file(mutated(rng, rng.choice(EDGE_LISTS))).drawing


def graphml(rng):
    return read_graph_file(mutated(rng, GRAPHML)).drawing


def other_formats(rng):
    data = mutated(rng, rng.choice(SPELLINGS).encode())
    if rng.random() < 0.3:
        return typed.replacement(data.decode(errors="replace")).drawing
    return read_graph_file(data, rng.choice([""] * 18 + ["g.g6", "g.sif"])).drawing


def typed_text(rng):
    text = mutated(rng, rng.choice(TYPED)).decode(errors="replace")
    return rng.choice([typed.added, typed.removed])(text, DRAWING).drawing


def link(rng):
    if rng.random() < 0.2:
        return read_link(mutated(rng, LINK.encode()).decode(errors="replace"))
    inner = zlib.decompress(base64.urlsafe_b64decode(LINK[2:] + "=="))
    as_json = json.dumps(mutated_json(rng, json.loads(inner))).encode()
    packed = zlib.compress(rng.choice([mutated(rng, inner), as_json]))
    return read_link("1." + base64.urlsafe_b64encode(packed).decode())


def stroke(rng):
    try:
        sketch = Sketch(DRAWING, session="first").edited(mutated_json(rng, MESSAGE))
    except InputError as error:
        pytest.fail(f"The page would show this at every rerun: {error}")
    json.dumps(sketch.as_json(), allow_nan=False)
    return sketch.drawing


@pytest.mark.parametrize("reader", [edge_list, graphml, other_formats, typed_text, link, stroke])
def test_mutants_of_our_samples(reader):
    outcomes = Counter()
    for seed in range(ROUNDS * (5 if reader is other_formats else 1)):
        try:
            drawing = reader(random.Random(seed))
        except InputError:
            outcomes["refused"] += 1
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
        else:
            outcomes["read"] += 1
            # The page writes both of these for whatever it shows.
            assert read_link(write_link(drawing)) == drawing, seed
            assert write_graphml(drawing), seed
    print(reader.__name__, dict(outcomes))
    assert outcomes["read"]


def xml(body="", *, before="", attributes=""):
    graph = f'<graph><node id="a"/><node id="b"/><edge source="a" target="b"/>{body}</graph>'
    return f"{before}<graphml {attributes}>{graph}</graphml>".encode()


COSTLY = {
    "deep": (xml("<a>" * 1500 + "</a>" * 1500), "nested more than"),
    "deep graphs": (xml('<node id="n"><graph>' * 750 + "</graph></node>" * 750), "nested"),
    "never closed": (xml("<a>" * 500_000), "nested more than"),
    "entities": (xml("&b;", before='<!DOCTYPE g [<!ENTITY a "a"><!ENTITY b "&a;">]>'), "entities"),
    "default attribute": (
        xml("<a/>" * 1000, before=f'<!DOCTYPE g [<!ATTLIST a x CDATA "{"x" * 1000}">]>'),
        "attribute lists",
    ),
    "long namespace": (xml("<n:a/>" * 1000, attributes=f'xmlns:n="{"x" * 1000}"'), "namespace"),
    "escaped accents": (xml(f'<node id="{"&#769;" * 150_000}{"&#790;" * 150_000}"/>'), "over 100"),
    "half a character": (
        xml("\\ud800é", before='<?xml version="1.0" encoding="unicode_escape"?>').replace(
            "é".encode(), b"\xe9"
        ),
        "not well-formed",
    ),
}


@pytest.mark.parametrize("kind", COSTLY)
def test_a_file_that_would_cost_too_much_is_refused_by_name(kind):
    data, cause = COSTLY[kind]
    with pytest.raises(InputError, match=cause):
        read_graph_file(data)


def test_graphs_after_the_first_are_not_even_read():
    data = xml().replace(b"</graphml>", b"<graph><hyperedge/></graph></graphml>")
    assert read_graph_file(data).drawing.edges == (("a", "b"),)


def test_typed_text_has_its_limit_on_the_server_too():
    with pytest.raises(InputError, match="50,000 characters"):
        typed.replacement("1 2\n" * 20_000)


def test_a_flood_of_strokes_is_taken_in_parts_and_none_is_lost():
    count = EDITS_AT_ONCE + 1
    edits = [EDIT | {"serial": n, "vertices": [["new", n, 0]]} for n in range(1, count + 1)]
    message = MESSAGE | {"edits": edits}
    sketch = Sketch(DRAWING, session="first").edited(message)
    assert sketch.acknowledged == EDITS_AT_ONCE
    assert sketch.edited(message).drawing.place_of["new"] == (count, 0)
