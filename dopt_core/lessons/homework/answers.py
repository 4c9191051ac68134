"""A class's links and answers, as one sheet."""

from dopt_core.lessons.game.puzzle import own_puzzle
from dopt_core.lessons.game.strategy import papers_game
from dopt_core.lessons.homework.problems import EXTRA, LAST_SEED, homework
from dopt_core.lessons.homework.steps import example_steps, game_steps
from dopt_core.lessons.moment import Moment
from dopt_core.tables.sheets import Cell, Sheet
from dopt_core.wording import in_words

CLASS_SIZE = 30


def class_sheet(first_seed: int, example_page: str, game_page: str) -> Sheet:
    """The pages are given by their addresses."""
    first_seed = min(first_seed, LAST_SEED + 1 - CLASS_SIZE)
    seeds = range(first_seed, first_seed + CLASS_SIZE)
    lines = [_line(seed, {"example": example_page, "game": game_page}) for seed in seeds]
    return Sheet(list(lines[0]), [list(line.values()) for line in lines])


def _line(seed: int, pages: dict[str, str]) -> dict[str, Cell]:
    scenario = homework(seed)
    moment, puzzle = Moment(scenario, EXTRA), own_puzzle(scenario, EXTRA)
    line: dict[str, Cell] = {"seed": seed}
    for name, page in pages.items():
        line |= {
            name: f"{page}?seed={seed}&reveal=false",
            f"{name} key": f"{page}?seed={seed}&reveal=true",
        }
    line["X"] = " ".join(f"({x:g}, {y:g})" for x, y in scenario.rows)
    line |= {"F": _rows(scenario.forced), "s": moment.problem.runs}
    blanks = (blank for step in example_steps(moment) for blank in step.blanks)
    line |= {blank.label.replace("φ²", "squared length"): round(blank.value, 9) for blank in blanks}
    game = papers_game(puzzle)
    first, *subproblems = game_steps(puzzle)
    values = (" and ".join(blank.text for blank in step.blanks) for step in subproblems)
    return line | {
        "rows added": _rows(game.incumbent),
        "first design": round(first.blanks[0].value, 9),
        "bound calls": game.bound_calls,
        "subproblems": "; ".join(values),
    }


def _rows(rows: tuple[int, ...]) -> str:
    return in_words(str(row + 1) for row in rows)
