import plotly.graph_objects as go

from dopt_core.figures.ladder import ladder_figure


def marks(figure):
    figure = go.Figure(figure)
    axis = figure.layout.xaxis
    labels = dict(zip(axis.tickvals, axis.ticktext, strict=True))
    return {trace.name: labels[trace.x[0]] for trace in figure.data if trace.name}


def test_a_proven_maximum_stands_on_its_rung():
    assert marks(ladder_figure(0, 0, 16)) == {"All triangles": "16", "Maximum": "0"}
    assert marks(ladder_figure(4, 4, 64)) == {"All triangles": "64", "Maximum": "4"}


def test_an_open_maximum_is_shown_as_a_range():
    assert marks(ladder_figure(4**16, 4**18, 4**20)) == {
        "All triangles": "4<sup>20</sup>",
        "Best found": "4<sup>16</sup>",
        "Upper bound": "4<sup>18</sup>",
    }
