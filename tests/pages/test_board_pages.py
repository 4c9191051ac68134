import time
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from dopt_core import solve
from dopt_core.lessons.weights import race

ROOT = Path(__file__).parents[2]
GAME, WEIGHTS = "pages/4_Branch_and_bound.py", "pages/5_A_stronger_bound.py"


def visit(path, **link):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120).switch_page(path)
    app.query_params.update(link)
    app.run()
    assert not app.exception
    assert not app.error
    return app


@pytest.mark.parametrize("damage", ["", "1b3.1b3.99k.²" + "9" * 5000])
def test_a_damaged_link_opens_the_page(damage):
    for part in (damage, "Example 3.2", "Eight rows"):
        app = visit(GAME, part=part, step=damage, five=damage, eight=damage)
        assert app.segmented_control[0].value == (part if part != damage else "First design")
    assert visit(WEIGHTS, part="Round", w=damage).segmented_control[0].value == "Round"


def test_the_bound_calls_are_counted_by_the_search():
    problem, app = race.problem(), visit(WEIGHTS)
    while app.metric[0].value == "Not yet":
        time.sleep(0.2)
        app.run()
    paper, default = (
        solve(problem.candidates, problem.runs, forced=problem.forced, method=method).bound_calls
        for method in ("paper", "auto")
    )
    assert [metric.value for metric in app.metric] == [f"{paper:,}", str(default)]
    assert paper > 1000 * default
    assert any("print 39,015 to 811,939" in text.value for text in app.markdown)
