import json
import math
import re
import subprocess
import sys
import time
from itertools import combinations, product
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from dopt_core.lessons.experiments import trials
from dopt_core.lessons.scenario import REPLICATED
from dopt_core.ui.navigation import LESSONS, PAGES
from tests.pages.visits import address, charts, depart
from tests.stage_reading import curves_at, legend_at, verdict_at

ROOT = Path(__file__).parents[2]
NEITHER = "pages/1_Neither_bound_wins.py"
REPLICATION = "pages/2_Heavy_replication.py"
SINGULAR = "pages/3_The_singular_case.py"
EXPERIMENTS = "pages/7_Experiments.py"
EXAMPLES = [NEITHER, REPLICATION, SINGULAR]
LINK_NAMES = ["s", "k", "alpha", "relaxation", "matrix", "points", "optimum", "table"]
LINK_NAMES += ["step", "rows", "present"]


def visit(path="app.py", **link):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120).switch_page(path)
    app.query_params.update(link)
    return checked(app.run())


def checked(app):
    assert not app.exception
    assert not app.error
    return app


def rerun_until(app, condition):
    deadline = time.monotonic() + 180  # Long enough to compile the search.
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)
        checked(app.run())


def text(app):
    return "\n".join(element.value for element in [*app.markdown, *app.caption])


def stage(app):
    """The table that the browser is sent, and where its sliders stand."""
    sent = {}
    for component in app.get("bidi_component"):
        sent |= json.loads(component.proto.json)
    if "table" not in sent:
        return None, {}
    table = json.loads(sent["table"])
    if "optimum" in sent:
        table["curves"][table["optimum"]] = sent["optimum"]
    return table, sent["at"]


def legend(app):
    """Of the main chart."""
    return {f"{label} {figure}" for label, figure in legend_at(*stage(app)).items() if figure}


def test_the_navigation_lists_every_page_and_keeps_the_released_routes():
    scripts = {f"pages/{path.name}" for path in (ROOT / "pages").glob("*.py")}
    assert {page.script for page in PAGES} == {"app.py", *scripts}
    released = "Neither_bound_wins Heavy_replication The_singular_case Why_it_is_hard Solve"
    routes = {link.proto.page for link in visit().get("page_link")}
    assert routes >= {"", "Experiments", *released.split()}
    assert {f"/{route}" for route in routes} == {page.route for page in PAGES}


@pytest.mark.parametrize("number", range(len(LESSONS)))
def test_each_lesson_leads_to_the_next_and_offers_its_search(number):
    app = visit(LESSONS[number].script)
    following = [*(lesson.route for lesson in LESSONS), "/Solve"][number + 1]
    assert f"/{app.get('page_link')[-1].proto.page}" == following
    assert not app.button(key="lessons.search").disabled


def test_a_replicated_lesson_with_unforced_rows_can_be_searched():
    app = visit(REPLICATION, F="1,2", k="3")
    checked(depart(app.button(key="lessons.search").click().run()))
    assert app.title[0].value.startswith("Solve")


def test_home_scores_the_points_in_its_link_against_the_optimum():
    # The points (2.6, 1.9) and (−1.1, 1.4) have determinant 5.73², and 6 with 9 has 5.67².
    assert "That is D-optimal" in text(visit(points="1,6"))
    app = visit(points="6,9", optimum="true")
    assert app.metric[0].value == "32.1489"
    assert "**32.8329**" in text(app)
    assert "98.9%" in text(app)
    assert checked(app.button[0].click().run()).metric[0].value == "0"


@pytest.mark.parametrize(
    ("path", "figures"),
    [
        (NEITHER, {"Hadamard 18", "Spectral 15", "Optimum 11"}),
        (REPLICATION, {"Hadamard 2,480.73", "Spectral 1,815", "Optimum 195"}),
        (SINGULAR, {"Spectral 9.0045", "Spectral limit 9", "Optimum 6"}),
    ],
)
def test_examples_open_on_the_papers_values(path, figures):
    assert figures <= legend(visit(path))


@pytest.mark.parametrize("path", EXAMPLES)
def test_each_slider_goes_to_both_ends(path):
    app = visit(path, relaxation="true")
    size, alpha = stage(app)[0]["sliders"]
    assert (alpha["stops"][0], alpha["stops"][-1]) == ("1e-8" if path == SINGULAR else "0", "1")
    legends = set()
    for size_end, alpha_end in product((0, -1), repeat=2):
        position = {size["name"]: size["stops"][size_end], "alpha": alpha["stops"][alpha_end]}
        app = visit(path, relaxation="true", **position)
        assert stage(app)[1] == position
        assert any(name.startswith("Relaxation ") for name in legend(app))
        legends.add(frozenset(legend(app)))
    assert len(legends) == 4


@pytest.mark.parametrize(
    ("path", "opening"),
    [
        ("app.py", {}),
        (NEITHER, {"s": "4", "alpha": "0"}),
        (REPLICATION, {"k": "10", "alpha": "0"}),
        (SINGULAR, {"s": "3", "alpha": "0.001"}),
        (EXPERIMENTS, {}),
    ],
)
@pytest.mark.parametrize("value", ["", "-7", "nan", "1e999", "<b>*x*"])
def test_bad_values_in_a_link_are_ignored(path, opening, value):
    assert stage(visit(path, **dict.fromkeys(LINK_NAMES, value)))[1] == opening


def test_a_link_may_fall_between_stops():
    app = visit(SINGULAR, s="3.5", alpha="3e-3")
    assert stage(app)[1] == {"s": "3", "alpha": "0.003"}
    assert f"Spectral {9 * 4.003**2 / 16:.6g}" in legend(app)
    assert r"\alpha = 0.003" in text(app)


@pytest.mark.parametrize("path", EXAMPLES)
@pytest.mark.parametrize(
    ("matrix", "forced"),
    [
        ("2", ""),
        ("1 0; 0 1", "1,2"),
        ("0; 1; 0", "1"),
        ("1e-6 1e6; 1e6 1e-6; 1e6 1e6; 0 0", "1,4"),
        ("1 2 3 4; 1 0 0 0; 0 1 0 0; 0 0 1 0; 1 1 1 1; 1 2 3 4", ""),
    ],
)
@pytest.mark.slow
def test_awkward_matrices_are_taught_too(path, matrix, forced):
    app = visit(path, X=matrix, F=forced, k="4", relaxation="true")
    assert any(name.startswith("Optimum ") for name in legend(app))


@pytest.mark.parametrize("value", ["-7", "nan", "1e999", "9" * 30])
def test_bad_values_for_the_random_families_are_ignored(value):
    app = visit(EXPERIMENTS, table="Random", seed=value, count=value, families=value)
    assert len(app.dataframe[0].value) == 40
    assert app.number_input[0].value == 1


def test_a_bad_edit_gets_a_sentence_and_loses_nothing():
    app = visit(NEITHER, s="3")
    checked(app.text_input[0].set_value("2 4").run())
    good = legend(app)
    app.text_area[0].set_value("1 2\n3 *oops*").run()
    assert r"\*oops\*" in app.error[0].value
    assert (app.text_area[0].value, stage(app)[1]["s"]) == ("1 2\n3 *oops*", "3")
    assert legend(app) == good
    checked(app.button(key="lessons.reset").click().run())
    assert "Hadamard 18" in legend(app)


def test_every_row_is_forced_under_heavy_replication_until_f_is_set():
    app = visit(REPLICATION, matrix="Plane", k="1")
    for rows in (6, 3):
        matrix = np.vander(range(rows), 3)
        checked(app.text_area[0].set_value("\n".join(" ".join(map(str, r)) for r in matrix)).run())
        assert app.text_input[0].value == ", ".join(str(row + 1) for row in range(rows))
        best = max(np.linalg.det(matrix.T @ matrix + np.outer(row, row)) for row in matrix)
        rerun_until(app, lambda best=best: f"Optimum {round(best):,}" in legend(app))
    assert "F" not in address(app)
    checked(app.text_input[0].set_value("1, 2").run())
    checked(app.text_area[0].set_value("1 0\n0 1\n1 1\n2 1").run())
    assert app.text_input[0].value == address(app)["F"] == "1, 2"


def test_a_request_that_still_holds_the_old_matrix_does_not_undo_a_preset():
    """While the optima are proven, the browser's timer sends such requests."""
    app = visit(REPLICATION, k="1")
    stale = app.text_area[0]
    app.segmented_control[0].set_value("Line").run()
    app.session_state[stale.key] = REPLICATED["Example 3.2"].matrix_text
    assert checked(app.run()).text_area[0].value == REPLICATED["Line"].matrix_text
    assert "X" not in address(app)


def test_alpha_leaves_zero_when_an_edit_makes_the_forced_rows_singular():
    app = visit(NEITHER)
    checked(app.text_input[0].set_value("1, 5").run())
    assert stage(app)[1]["alpha"] == "0.001"


def test_a_prediction_reveals_its_answer():
    app = visit(NEITHER)
    assert not app.success
    checked(app.pills[0].set_value("Hadamard").run())
    assert "The answer is: Spectral" in app.info[0].value
    checked(app.pills[0].set_value("Spectral").run())
    assert "Hadamard is 36" in app.success[0].value


def best_on_five_rows(k):
    """Only the two diagonal directions gain from a run, and they share the runs evenly."""
    return (4 + k) ** 2 - (1 if k % 2 == 0 else 0)


def best_on_a_line(k):
    return (5 + k) * (10 + 4 * k) - 4 * (k % 2)


def best_on_a_parabola(k):
    """By Cauchy and Binet, over the designs that give the inner levels up to two more runs."""
    left, inner_left, middle, inner_right = np.ogrid[: k + 1, :3, : k + 1, :3]
    right = k - left - inner_left - middle - inner_right
    runs = [extra + 1 for extra in (left, inner_left, middle, inner_right, right)]
    dets = sum(
        ((b - a) * (c - a) * (c - b)) ** 2 * runs[a] * runs[b] * runs[c]
        for a, b, c in combinations(range(5), 3)
    )
    return int(dets[right >= 0].max())


def best_on_a_square(k):
    """The corners share the runs evenly, and any three of them have determinant ±4."""
    runs = [(k + 4 + corner) // 4 for corner in range(4)]
    return 16 * sum(map(math.prod, combinations(runs, 3)))


BEST = {
    "Example 3.2": best_on_five_rows,
    "Line": best_on_a_line,
    "Parabola": best_on_a_parabola,
    "Plane": best_on_a_square,
}


@pytest.mark.parametrize("name", REPLICATED)
@pytest.mark.slow
def test_the_proven_optimum_fills_in_at_every_k(name):
    best = BEST[name]
    app = visit(REPLICATION, k="200", matrix=name)
    rerun_until(app, lambda: "Proving" not in text(app))
    assert curves_at(*stage(app))["optimum"]["text"] == [f"{best(k):,}" for k in range(1, 201)]


def test_experiments_rerun_the_quadratic_table():
    app = visit(EXPERIMENTS)
    checked(app.button(key="experiments.quadratic.run").click().run())
    rerun_until(app, lambda: not app.get("progress"))
    assert "**39 of 42**" in text(app)
    table = app.dataframe[0].value
    assert table["Both"][0] == 30
    assert list(table.select_dtypes(exclude="number")) == ["Solve page", "Outcome"]


def test_experiments_follow_the_seed_and_count_and_can_be_stopped():
    app = visit(EXPERIMENTS, table="Random", seed="40", count="1")
    problems = app.dataframe[0].value[["Family", "Seed"]].to_numpy().tolist()
    assert problems[::3] == [["Uniform 30", 40], ["Normal 40", 40]]
    checked(app.slider[0].set_value(30).run())
    checked(app.button(key="experiments.random.run").click().run())
    checked(app.button(key="experiments.random.stop").click().run())
    rerun_until(app, lambda: not app.get("progress"))
    assert "Stopped." in text(app)
    assert app.dataframe[0].value["Both"].isna().tolist()[-1]


def test_experiments_download_only_the_problems_on_show(monkeypatch):
    made = []
    monkeypatch.setattr(trials, "as_csv", lambda outcomes: made.append(outcomes) or "")
    app = visit(EXPERIMENTS, table="Random", families="Normal 30", count="2")
    app.number_input[0].set_value(3.0)  # In the same rerun as the click.
    checked(app.button(key="experiments.random.run").click().run())
    rerun_until(app, lambda: not app.get("progress"))
    checked(app.number_input[0].set_value(4.0).run())
    checked(app.button(key="ask_download_random_csv").click().run())
    assert {instance.number for instance, _ in made.pop()} == {4}
    checked(app.number_input[0].set_value(9.0).run())
    assert app.button(key="ask_download_random_csv").disabled


def test_a_released_link_may_repeat_families():
    app = visit(EXPERIMENTS, table="Random", families=["Normal 40", "Uniform 30"], count="1")
    assert app.pills[0].value == ["Uniform 30", "Normal 40"]


def teaching_links():
    """Each link that sets a control, with the bold figures on its line."""
    lines = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8").splitlines()
    return [
        pytest.param(urlsplit(url), re.findall(r"\*\*(.+?)\*\*", line), id=url)
        for line in lines
        for url in re.findall(r"\(http://127\.0\.0\.1:8501(/\w*\?\S*?)\)", line)
    ]


def is_set_by(value, given):
    """Whether a widget's value is the one that a link's parameter spells out."""
    if isinstance(value, bool):
        return given == [str(value).lower()]
    if isinstance(value, int | float):
        return [float(number) for number in given] == [value]
    return given == (value if isinstance(value, list) else [value.removesuffix("?")])


@pytest.mark.parametrize(("link", "figures"), teaching_links())
def test_the_teaching_plans_links_set_the_controls_and_show_its_figures(link, figures):
    paths = {page.route: page.script for page in PAGES}
    path, parameters = paths[link.path], parse_qs(link.query)
    app = visit(path, **parameters)
    rerun_until(app, lambda: "Proving" not in text(app))
    parameters.pop("points", None)  # It has no widget; the figures check it.
    parameters.pop("present", None)  # The server does not read it.
    # These widgets have other names, or other values, than the link spells.
    if link.path in ("/Solve", "/Why_it_is_hard") or "reveal" in parameters:
        assert {name: [text] for name, text in address(app).items()} == parameters
        return
    table, position = stage(app)
    for name, given in parameters.items():
        assert is_set_by(position.get(name) or app.session_state[f"{link.path}.{name}"], given), (
            name
        )
    legends = [trace.get("name", "") for chart in charts(app) for trace in chart["data"]]
    legends += [*legend(app), verdict_at(table, position)] if table else []
    legends += [] if table else [board.proto.json for board in app.get("bidi_component")]
    shown = "\n".join([text(app), *legends, *(metric.value for metric in app.metric)])
    shown = re.sub(r"</?b>|\*\*", "", shown)
    for figure in figures:
        assert re.search(rf"(?<![\d.,]){re.escape(figure)}(?![.,]?\d)", shown), figure


@pytest.mark.slow
def test_lessons_draw_while_numba_cannot_be_imported():
    script = f"""
import sys
from streamlit.testing.v1 import AppTest

sys.modules["numba"] = None
for path in {["app.py", *EXAMPLES]}:
    app = AppTest.from_file({str(ROOT / "app.py")!r}, default_timeout=60).switch_page(path).run()
    assert not app.exception and not app.error and app.header, path
"""
    ended = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
