"""Run the solver's benchmarks and print them as Markdown: `python -m benchmarks [NAME ...]`."""

import argparse
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from benchmarks import (
    design,
    everyday,
    graphs,
    grid,
    hard_cases,
    paper,
    public_data,
    ranges,
    release,
    reporting,
    scale,
    scip,
    startup,
    watching,
)
from dopt_core.search.warmup import warm_up

SELF_CONTAINED: dict[str, Callable[[], None]] = {
    "loop": paper.compiled_loop,
    "rules": paper.changed_rules,
    "bound-calls": paper.bound_calls,
    "scip": scip.against_scip,
    "grid": grid.against_pydoe,
    "grid-a-i": hard_cases.other_criteria,
    "blocks": hard_cases.blocks,
    "wide": hard_cases.wide_model,
    "graphs": graphs.random_graphs,
    "long-lists": scale.long_lists,
    "threads": scale.threads,
    "time-limits": scale.time_limits,
    "reporting": reporting.text_against_json,
    "design": design.large_grids,
    "ranges-peer": ranges.against_exchange,
    "ranges-proofs": ranges.proofs,
    "ranges-unmoved": ranges.without_moves,
    "watching": watching.watched_searches,
    "start-up": startup.first_answers,
    "new-server": startup.new_server,
    "compiling": startup.compiling,
    "blas": startup.blas_threads,
}
ON_OUTSIDE_DATA: dict[str, Callable[..., None]] = {
    "everyday-designs": everyday.designs,
    "everyday-proofs": everyday.proofs,
    "everyday-peer": everyday.against_pydoe,
    "ranges": ranges.best_known,
    "xu-proofs": public_data.xu_proofs,
    "xu-designs": public_data.xu_designs,
    "ieee118": public_data.ieee118,
    "entropy": public_data.entropy,
    "pnod-d": partial(public_data.pnod, criterion="D"),
    "pnod-a": partial(public_data.pnod, criterion="A"),
    "scip-a": scip.against_scip_under_a,
    "scales": hard_cases.extreme_scales,
    "release": release.side_by_side,
}
PEERS = {"scip": "pyscipopt", "scip-a": "pyscipopt", "grid": "pydoe", "everyday-peer": "pydoe"}


def main() -> None:
    known = [*SELF_CONTAINED, *ON_OUTSIDE_DATA]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"default: all of {', '.join(known)}")
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="the outside data")
    parser.add_argument("--commit", default=release.RELEASE, help="what `release` compares with")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(known):
        parser.error(f"there is no benchmark named {unknown.pop()}")
    warm_up()
    for name in arguments.names or known:
        print(f"## {name}\n", flush=True)
        if name in PEERS and not find_spec(PEERS[name]):
            print("Skipped: install the peers with `pip install '.[peers]'`.\n")
        elif name in SELF_CONTAINED:
            SELF_CONTAINED[name]()
        elif arguments.shared.is_dir():
            options = {"commit": arguments.commit} if name == "release" else {}
            ON_OUTSIDE_DATA[name](arguments.shared, **options)
        else:
            print(f"Skipped: there is no folder {arguments.shared}. Name one with --shared.\n")


if __name__ == "__main__":
    main()
