"""Run the solver's benchmarks and print them as Markdown: `python -m benchmarks [NAME ...]`."""

import argparse
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from benchmarks import graphs, grid, paper, public_data, scale, scip, startup
from dopt_core.search.warmup import warm_up

NEEDS_PEER = {"scip": "pyscipopt", "grid": "pydoe"}
NEEDS_DATA = ("xu-proofs", "xu-designs", "ieee118")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"default: all of {', '.join(_all(Path()))}")
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="the outside data")
    arguments = parser.parse_args()
    benchmarks = _all(arguments.shared)
    if unknown := set(arguments.names) - set(benchmarks):
        parser.error(f"there is no benchmark named {unknown.pop()}")
    warm_up()
    for name in arguments.names or benchmarks:
        print(f"## {name}\n", flush=True)
        if name in NEEDS_PEER and not find_spec(NEEDS_PEER[name]):
            print("Skipped: install the peers with `pip install '.[peers]'`.\n")
        elif name in NEEDS_DATA and not arguments.shared.is_dir():
            print(f"Skipped: there is no folder {arguments.shared}. Name one with --shared.\n")
        else:
            benchmarks[name]()


def _all(shared: Path) -> dict[str, Callable[[], None]]:
    return {
        "loop": paper.compiled_loop,
        "bound-calls": paper.bound_calls,
        "scip": scip.against_scip,
        "xu-proofs": partial(public_data.xu_proofs, shared),
        "xu-designs": partial(public_data.xu_designs, shared),
        "ieee118": partial(public_data.ieee118, shared),
        "grid": grid.against_pydoe,
        "graphs": graphs.random_graphs,
        "long-lists": scale.long_lists,
        "threads": scale.threads,
        "time-limits": scale.time_limits,
        "start-up": startup.first_and_later_solves,
    }


if __name__ == "__main__":
    main()
