"""Every way to get a graph in or out, other than drawing it."""

from functools import partial

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import MAX_VERTICES
from dopt_core.graphs.formats import typed
from dopt_core.graphs.formats.edge_list import write_edge_list
from dopt_core.graphs.formats.files import MAX_MEGABYTES, read_graph_file
from dopt_core.graphs.formats.graphml import write_graphml
from dopt_core.graphs.gallery import GALLERY, random_graph
from dopt_core.notices import as_notice, refusal
from dopt_core.ui.downloads import download
from dopt_core.ui.frame import errors_as_sentences
from dopt_core.ui.graph.desk import GRAPH, Desk
from dopt_core.ui.notes import show_refusal
from dopt_core.ui.session import kept
from dopt_core.ui.text import as_text
from dopt_core.ui.visit.state import as_query


def show_sources(desk: Desk) -> None:
    with st.container(horizontal=True, gap="xsmall", key="graph_sources"):
        if title := st.menu_button("Gallery", GALLERY, key="graph.gallery"):
            desk.pose(GALLERY[title].drawing)
        # Export is last, so that it offers whatever the others have just loaded.
        for label, show in {
            "Random": _random,
            "Type edges": _typing,
            "Import": _import,
            "Export and link": _export,
        }.items():
            with st.popover(label), errors_as_sentences():
                show(desk)


def gallery_note(desk: Desk) -> str | None:
    for title, exhibit in GALLERY.items():
        if exhibit.drawing.structure == desk.drawing.structure:
            return f"**{title}.** {exhibit.note}" if desk.is_revealed else f"**{title}.**"
    return None


def _random(desk: Desk) -> None:
    vertices = st.slider("Vertices", 3, MAX_VERTICES, step=3, **kept("graph.vertices", 12))
    density = st.slider("Chance of each edge", 0.0, 1.0, step=0.01, **kept("graph.density", 0.3))
    planted = st.checkbox("Plant a partition into triangles", **kept("graph.planted", False))
    seed = st.number_input(
        "Seed",
        min_value=0,
        value=None,
        placeholder="None: a new graph each time",
        **kept("graph.seed", None),
    )
    if st.button("Make a random graph", type="primary", key="graph.make"):
        desk.load(random_graph(vertices, density, seed, planted=planted))


def _typing(desk: Desk) -> None:
    with st.form("graph.typing", border=False):
        text = st.text_area(
            "Edges: two names a line, or paths such as `a-b-c-a, c-d`. A lone name is a vertex.",
            max_chars=typed.MAX_CHARACTERS,
            placeholder="1 2\n2 3\n3 1",
            **kept("graph.typed", ""),
        )
        with st.container(horizontal=True, gap="xsmall"):
            add = st.form_submit_button("Add", type="primary", key="graph.add")
            remove = st.form_submit_button("Remove", key="graph.remove")
            replace = st.form_submit_button("Replace the graph", key="graph.replace")
    present = desk.drawing
    try:
        if replace:
            desk.read(partial(typed.replacement, text))
        elif add:
            desk.read(partial(typed.added, text, present), keep_picks=True)
        elif remove:
            desk.load(typed.removed(text, present).drawing, desk.sketch.picked)
    except InputError as error:
        show_refusal(error, {"read_as": desk.read_again}, "typed")


def _import(desk: Desk) -> None:
    file = st.file_uploader(
        "An edge list, an adjacency matrix or lists, GraphML, GML, DIMACS, graph6, SIF or "
        f"Matrix Market, of up to {MAX_VERTICES} vertices",
        key="graph.file",
        max_upload_size=MAX_MEGABYTES,
    )
    if file is None:
        return
    if file.file_id != desk.last_file:
        desk.last_file, desk.file_error = file.file_id, InputError("The file could not be read.")
        try:
            desk.read(partial(read_graph_file, file.getvalue(), file.name))
        except InputError as error:
            desk.file_error = error.with_traceback(None)
    if desk.file_error:
        unchanged = refusal(
            f"{desk.file_error} Your graph is unchanged.", as_notice(desk.file_error).remedy
        )
        show_refusal(unchanged, {"read_as": desk.read_again}, "file")
    else:
        st.caption(f"Read {as_text(file.name)}. Undo brings back the graph before it.")
        if desk.is_in_doubt:  # This box covers the notice, but not the verdict.
            st.markdown(":orange[:material/warning:] Close this, and read the note by the verdict.")


def _export(desk: Desk) -> None:
    drawing = desk.drawing
    with st.container(horizontal=True, gap="xsmall"):
        for label, write, name, mime in (
            ("Edge list", write_edge_list, "graph.edgelist", "text/plain"),
            ("GraphML", write_graphml, "graph.graphml", "application/graphml+xml"),
        ):
            download(
                label, partial(write, drawing), name, mime, drawing, disabled=not drawing.names
            )
    st.caption("This link holds the whole drawing, and so does the address bar.")
    hidden = {} if desk.is_revealed else {"reveal": "false"}
    query = as_query({GRAPH.name: GRAPH.spell(drawing)} | hidden)
    st.code(
        f"{st.context.url or ''}?{query}", language=None, wrap_lines=True, width=320, height=120
    )
