"""What `explore` returns."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from dopt_core.exploring.record import Record
from dopt_core.figures.search.fathoming import fathomed_over_time
from dopt_core.figures.search.still_tree import still_tree
from dopt_core.figures.search.style import mark
from dopt_core.figures.theme import Figure, plain
from dopt_core.search.fates import Fate
from dopt_core.search.result import Result
from dopt_core.search.subproblems import subproblem_table
from dopt_core.wording import counted

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

MOST_DRAWN = 2000


class Exploration:
    def __init__(self, result: Result, record: Record) -> None:
        self.result, self._record = result, record

    @cached_property
    def nodes(self) -> "pd.DataFrame":
        """A row for each subproblem, in the order of their making."""
        import pandas as pd  # It is slow to import.

        table = subproblem_table(self._record.snapshot.nodes, self._record.names, first=0)
        return (
            pd.DataFrame(table).astype({"parent": "Int64", "row": "Int64"}).set_index("subproblem")
        )

    def tree(self) -> "go.Figure":
        """The first 2,000 subproblems."""
        whole = self._record.snapshot
        figure = still_tree(replace(whole, nodes=whole.nodes[:MOST_DRAWN]), self._labels, first=0)
        drawn = f" The first {MOST_DRAWN:,} subproblems." if whole.subproblems > MOST_DRAWN else ""
        return self._as_plotly(figure, drawn)

    def fathoming(self) -> "go.Figure":
        """The subproblems fathomed so far, by cause."""
        figure = fathomed_over_time(self._record.snapshot, list(self._labels))
        for trace in figure["data"]:
            trace["name"] = self._labels[trace.pop("meta")["cause"]]
        return self._as_plotly(figure)

    def __repr__(self) -> str:
        result = self.result
        lines = [f"{self._work} Log det {result.log_det:.6f}, with rows {result.rows}."]
        return "\n".join([*lines, *(f"warning: {warning}" for warning in result.warnings)])

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        tree = self.tree()
        bundle = {"application/vnd.plotly.v1+json": tree.to_plotly_json()}
        return bundle | tree._repr_mimebundle_(**options) | {"text/plain": repr(self)}

    @property
    def _work(self) -> str:
        result = self.result
        return f"{counted(result.bound_calls, 'bound call')}, at most {result.max_active:,} active."

    @property
    def _labels(self) -> Mapping[Fate, str]:
        names = self._record.names
        labels = {
            fate: mark(fate).label for fate in (*names, Fate.BOTH, Fate.FEASIBILITY, Fate.INCUMBENT)
        }
        labels |= {fate: plain(name) for fate, name in names.items() if fate > Fate.SPECTRAL}
        return labels | {Fate.BOTH: "Several bounds"} if len(names) > 2 else labels

    def _as_plotly(self, figure: Figure, more: str = "") -> "go.Figure":
        """Outside the app, nothing else gives it a ground, a legend or its warnings."""
        import plotly.graph_objects as go

        lines = [self._work + more, *(f"<sup>{plain(text)}</sup>" for text in self.result.warnings)]
        return go.Figure(figure["data"], figure["layout"]).update_layout(
            template="plotly_white",
            paper_bgcolor="white",
            plot_bgcolor="white",
            showlegend=True,
            title={"text": "<br>".join(lines), "y": 0.95, "yanchor": "top"},
            margin={"t": 60 + 25 * len(lines)},
            height=480,
        )
