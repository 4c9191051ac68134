import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from dopt_core.search.kernels.records import new_nodes
from dopt_core.search.queue import Queue


@given(st.lists(st.lists(st.integers(0, 50), min_size=1), min_size=1, max_size=4), st.data())
def test_reordering_and_wrapping_round_lose_nothing(batches, data):
    queue, expected = Queue(1, weighted=True, memory_limit=10**6), []
    for bounds in batches:
        nodes = new_nodes(len(bounds), 1, weighted=True)
        nodes.headers["bound"] = nodes.weights[:, 0] = nodes.limits[:, 0, 0] = bounds
        queue.extend(nodes)
        expected = sorted([*expected, *bounds], reverse=True)
        count = data.draw(st.integers(1, len(queue)))
        queue.bring_best_to_front(count)
        best = queue.take_front(count)
        assert sorted(best.headers["bound"], reverse=True) == expected[:count]
        assert np.array_equal(best.headers["bound"], best.weights[:, 0])
        assert np.array_equal(best.headers["bound"], best.limits[:, 0, 0])
        expected = expected[count:]
        assert sorted(queue.column("bound"), reverse=True) == expected
