import pytest
from hypothesis import given
from hypothesis import strategies as st

from dopt_core.space.grid import build_grid
from dopt_core.space.same_runs import describe_run, find_excluded, find_runs
from dopt_core.tables.reading.files import read_text

SQUARE = "heat: 150, 200\ntime: 10, 30"
LEVELS = st.lists(st.integers(0, 5), min_size=2, max_size=4, unique=True)


def settings(table, rows):
    return sorted(tuple(table.column(name).numbers[row] for name in "ab") for row in rows)


@given(st.lists(LEVELS, min_size=4, max_size=4), st.booleans(), st.data())
def test_a_run_keeps_its_settings_or_is_reported_lost(levels, is_swapped, data):
    a, b, new_a, new_b = (
        f"{name}: {', '.join(map(str, values))}"
        for name, values in zip("abab", levels, strict=True)
    )
    old = build_grid(f"{a}\n{b}")
    new = build_grid(f"{new_b}\n{new_a}" if is_swapped else f"{new_a}\n{new_b}")
    rows = data.draw(st.lists(st.integers(0, old.row_count - 1), unique=True))
    on_offer = settings(new, range(new.row_count))
    for find in (find_runs, find_excluded):
        found, lost = find(old, rows, new)
        assert settings(new, found) == [run for run in settings(old, rows) if run in on_offer]
        assert settings(old, lost) == [run for run in settings(old, rows) if run not in on_offer]


@pytest.mark.parametrize(
    ("grid", "forced", "excluded"),
    [
        ("oven: 150, 200\ntime: 10, 30", ([3], []), ([3], [])),
        ("time: 30, 10\noven: 150, 200", ([1], []), ([1], [])),
        (f"{SQUARE}\nmix: A, B", ([], [3]), ([6, 7], [])),
        ("heat: 150, 200", ([1], []), ([], [3])),
        ("a: 1, 2\nb: 1, 2\nc: 1, 2", ([], [3]), ([], [3])),
    ],
)
def test_factors_may_be_renamed_moved_added_or_removed(grid, forced, excluded):
    old, new = build_grid(SQUARE), build_grid(grid)
    assert (find_runs(old, [3], new), find_excluded(old, [3], new)) == (forced, excluded)


def test_a_setting_that_was_out_at_every_level_stays_out_without_that_factor():
    assert find_excluded(build_grid(SQUARE), [2, 3], build_grid("heat: 150, 200")) == ([1], [])


def test_equal_rows_stay_apart_and_a_replicate_stays_a_replicate():
    old, new = read_text("1,2\n3,4\n1,2"), read_text("9,9\n1,2\n3,4\n1,2")
    assert find_runs(old, [0, 2, 2], new) == ([1, 3, 3], [])
    assert find_runs(old, [0, 2], read_text("3,4\n1,2")) == ([1], [2])


def test_a_label_tells_equal_rows_apart_but_may_change():
    old = read_text("id,x\nann,1\nbob,1\ncy,2")
    assert find_runs(old, [1, 2], read_text("id,x\nbob,1\nann,1\ndi,2")) == ([0, 2], [])
    assert describe_run(old, 2) == "(x 2)"
