"""Section 2 of the paper, on a graph of the user's own."""

from functools import partial

import streamlit as st

from dopt_core.ui.frame import page, prose
from dopt_core.ui.graph.desk import STATE
from dopt_core.ui.graph.workbench import show_workbench
from dopt_core.ui.handoff import solve_graph
from dopt_core.ui.lessons.footer import lesson_footer
from dopt_core.ui.lessons.misprints import misprint


def show_reasons() -> None:
    st.subheader("Why it works", anchor=False)
    cycles, one_trees, components, conclusion = st.columns(4, border=True)
    cycles.markdown(
        "**Cycles** (Lemma 2.2)\n\n"
        "Go round a cycle, adding and subtracting its rows in turn. If its length is even they "
        r"cancel, and the determinant is $0$. If it is odd a single 2 is left, and it is $\pm 2$."
    )
    one_trees.markdown(
        "**1-trees** (Lemma 2.3)\n\n"
        "A vertex at the tip of a branch is a column with a single 1. Expanding along it removes "
        "the vertex and its edge, and changes only the sign. Repeat until the cycle alone is left."
    )
    components.markdown(
        "**Components** (Lemma 2.4)\n\n"
        "Sorted by component, the chosen rows form blocks on the diagonal. So $q$ odd 1-trees give "
        r"$\pm 2^q$, and $\det X^\top X$ is its square, $4^q$. Any other component gives $0$."
    )
    conclusion.markdown(
        "**Triangles** (Proposition 2.5)\n\n"
        r"An odd cycle needs three vertices, so $q \le k$, and $q = k$ only for $k$ triangles. "
        "A method that is fast on every design problem would be fast on every graph."
    )
    st.markdown(
        "Partition into triangles is *NP-complete*: an answer of yes is quick to check, and a "
        "method that always decides it in polynomial time would do the same for every problem "
        "whose answers are quick to check. Few believe that one exists. That makes D-optimal "
        "design *NP-hard*. It speaks of the worst case only: many large problems are easy."
    )
    misprint(
        r"Lemma 2.4's $V(G) = E(G)$ lacks its bars: $|V(G)| = |E(G)|$. And the last proof has "
        r"$D(S) = B^\top B$. Its $B$ has a row for each vertex, "
        r"so it is $B B^\top$. The determinant is the same."
    )


with page("Why it is hard", STATE):
    prose().markdown(
        "Do a graph's $3k$ vertices split into $k$ triangles? No fast method is known. Yet with a "
        r"row of $X$ for each edge, they do exactly when the best design has $\det X^\top X = 4^k$."
    )
    searchable = show_workbench()

    with prose("reasons"):
        show_reasons()
    lesson_footer(STATE, partial(solve_graph, searchable) if searchable else None)
