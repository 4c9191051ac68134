"""The three steps of the reduction. Each fills the panel and returns its marks for the canvas."""

import random

import streamlit as st

from dopt_core.figures.ladder import ladder_figure
from dopt_core.graphs import explanations
from dopt_core.graphs.decision import Answer, Verdict, is_searchable
from dopt_core.graphs.explanations import power_of_four, vertex_set
from dopt_core.graphs.incidence import ceiling
from dopt_core.graphs.peeling import Step, peel
from dopt_core.graphs.subgraph import Subgraph
from dopt_core.ui.frame import prose
from dopt_core.ui.graph import marks
from dopt_core.ui.graph.components import show_blocks, show_incidence
from dopt_core.ui.graph.desk import Desk
from dopt_core.ui.graph.inquiry import CROSS_CHECK_SECONDS, Inquiry
from dopt_core.ui.graph.marks import Marks
from dopt_core.ui.handoff import solve_graph
from dopt_core.ui.pictures.component import show_chart
from dopt_core.ui.text import as_text, show_error
from dopt_core.wording import counted


def matrix_view(desk: Desk, inquiry: Inquiry) -> Marks:
    names, edges = desk.drawing.structure
    st.markdown(
        "Each edge is a candidate row of X, with a 1 under each of its ends. A design takes one "
        f"row for each column: here {len(names)}, and X has {len(edges)}. "
        "**Click an edge or a row** to light the other."
    )
    show_incidence(names, edges)
    _show_obstacles(desk, inquiry)
    partition = _partition_on_show(desk, inquiry)
    return marks.of_subgraph(partition) if partition else Marks()


def picking_view(desk: Desk, inquiry: Inquiry) -> Marks:
    names, edges = desk.drawing.structure
    if desk.peeling_step:
        subgraph = Subgraph.create(names, desk.sketch.picked)
        if steps := peel(subgraph):
            return peeling_view(desk, subgraph, steps)
        desk.peel_to(0)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        instruction = st.empty()
        if st.button("Pick at random", key="graph.pick", disabled=len(edges) < len(names)):
            desk.pick(tuple(random.sample(edges, len(names))))
        if st.button("Unpick all", key="graph.unpick"):
            desk.pick(())
    subgraph = Subgraph.create(names, desk.sketch.picked)
    instruction.markdown(
        f"**Click {counted(len(names), 'edge')}.** You have {len(subgraph.edges)}.", width="stretch"
    )
    _show_determinants(desk, subgraph)
    show_blocks(subgraph)
    if subgraph.predicted_determinant is not None:
        st.markdown(as_text(explanations.account(subgraph)))
    prose("components").caption(
        "A *component* is a connected piece of what you picked. A *tree* has no cycle. A *1-tree* "
        "has exactly one, and is odd or even by that cycle's length."
    )
    _show_obstacles(desk, inquiry)
    return marks.of_subgraph(subgraph, _partition_on_show(desk, inquiry))


def peeling_view(desk: Desk, subgraph: Subgraph, steps: list[Step]) -> Marks:
    desk.peel_to(number := min(desk.peeling_step, len(steps)))
    step = steps[number - 1]
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(f"**The lemmas, step {number} of {len(steps)}**", width="stretch")
        for label, to in {"Back": number - 1, "Next": number + 1, "Done": 0}.items():
            st.button(
                label,
                key=f"graph.{label.lower()}",
                type="primary" if label == "Next" else "secondary",
                disabled=to > len(steps),
                on_click=desk.peel_to,
                args=(to,),
            )
    st.container(key="peeling").markdown(as_text(step.sentence))
    show_blocks(subgraph, step)
    return marks.of_peeling(subgraph, step)


def solving_view(desk: Desk, inquiry: Inquiry) -> Marks:
    graph, verdict = inquiry.graph, inquiry.verdict
    if not desk.is_revealed:
        st.markdown("The search's best design shows here once you press **Reveal**.")
        return Marks()
    _show_obstacles(desk, inquiry)
    if verdict.best and verdict.answer is Answer.YES:
        st.markdown(f"The design's rows are drawn. {as_text(explanations.account(verdict.best))}")
    elif verdict.best:
        best = "best design" if verdict.maximum is not None else "best design so far"
        st.markdown(f"The {best} is drawn. {as_text(explanations.account(verdict.best))}")
    has_designs = graph.number_of_edges() >= len(graph)
    if len(graph) % 3 == 0 and has_designs and not inquiry.running:
        figure = ladder_figure(verdict.at_least, verdict.at_most, ceiling(graph))
        show_chart(figure, "Maximum determinant", "graph.ladder", still=True)
    _show_both_searches(inquiry, verdict)
    if st.button(
        "Open on the Solve page, with its tree",
        key="graph.open",
        disabled=not is_searchable(graph),
    ):
        solve_graph(desk.drawing)
    if verdict.best is None:
        return marks.of_bipartite_sides(graph)
    with st.expander("The design's rows"):
        show_blocks(verdict.best)
    return marks.of_subgraph(verdict.best)


def _partition_on_show(desk: Desk, inquiry: Inquiry) -> Subgraph | None:
    verdict = inquiry.verdict
    return verdict.best if desk.is_revealed and verdict.answer is Answer.YES else None


def _show_obstacles(desk: Desk, inquiry: Inquiry) -> None:
    if desk.is_revealed:
        for sentence in explanations.obstacles(inquiry.graph):
            st.markdown(as_text(sentence))


def _show_determinants(desk: Desk, subgraph: Subgraph) -> None:
    predicted = subgraph.predicted_determinant
    if predicted is None:
        prediction = f"needs {counted(len(subgraph.vertices), 'edge')}"
    else:
        power = power_of_four(len(subgraph.components))
        prediction = f"{power} = {predicted:,}" if predicted else "0"
    with st.container(
        horizontal=True, key="determinants", vertical_alignment="center", gap="medium"
    ):
        st.metric("Your det XᵀX", f"{subgraph.determinant:,}", width="content")
        st.metric("Lemma 2.4 says", prediction, help="$4^q$ for $q$ odd 1-trees, and otherwise 0")
        st.button(
            "Run the lemmas",
            key="graph.peel",
            disabled=predicted is None,
            on_click=desk.peel_to,
            args=(1,),
        )


def _show_both_searches(inquiry: Inquiry, verdict: Verdict) -> None:
    check = inquiry.cross_check
    answer = {True: Answer.YES, False: Answer.NO, None: Answer.UNDECIDED}[check.partitionable]
    known = Answer.UNDECIDED not in (answer, verdict.answer)
    ours, theirs = st.columns(2, border=True)
    with ours.container(gap=None):
        st.markdown(f"D-optimal search on X: **{verdict.answer}**")
        st.caption(_work_done(inquiry, verdict))
    with theirs.container(gap=None, key="cross_check"):
        agreement = ", which agrees" if known and answer is verdict.answer else ""
        st.markdown(f"Cross-check: **{answer}**{agreement}")
        ending = f" in its {CROSS_CHECK_SECONDS} s" * (answer is Answer.UNDECIDED)
        work = f"tried {check.tried:,} of them" if check.tried else "tried none"
        triangles = ", ".join(map(vertex_set, check.triangles))
        st.caption(
            f"A separate search for triangles {work}{ending}.",
            help=f"It found {as_text(triangles)}." if triangles else None,
        )
    if known and answer is not verdict.answer:
        show_error("The two searches disagree, which is a bug. Please report this page's address.")


def _work_done(inquiry: Inquiry, verdict: Verdict) -> str:
    if not is_searchable(inquiry.graph):
        return "No search is needed: X has dependent columns."
    if inquiry.running:
        return "It is still searching."
    if verdict.best is None:
        return "It found no design before it ended."
    if verdict.bound_calls == 0 and verdict.maximum is not None:
        return "Its first design cannot be beaten, and is checked in whole numbers."
    seconds = f"{verdict.seconds:.2f}" if verdict.seconds >= 0.01 else "under 0.01"
    return (
        f"{counted(verdict.bound_calls, 'subproblem')} bounded in {seconds} s. "
        "Its design is checked in whole numbers."
    )
