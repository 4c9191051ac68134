"""All that the browser needs to replay a finished search by itself."""

import json
import zlib
from base64 import b64encode
from collections.abc import Iterable, Iterator
from typing import Any

from dopt_core.figures.search.progress import height
from dopt_core.figures.search.proof import below_data
from dopt_core.figures.search.scale import Scale
from dopt_core.search.fates import FATHOMED, Fate
from dopt_core.search.snapshot import Moment, Snapshot
from dopt_core.ui.hosting.foreground import FOREGROUND
from dopt_core.ui.live import status
from dopt_core.ui.live.events import events
from dopt_core.ui.live.node_details import node_details

# Other visitors' pages get a turn after this many stories or moments.
_BETWEEN_BREATHS = 40


def packed_record(snapshot: Snapshot, scale: Scale) -> str:
    """Lines of JSON, deflated: the last event, a story for each node, and then the moments."""
    packer = zlib.compressobj(level=1)
    parts = [packer.compress(lines) for lines in _in_breaths(_entries(snapshot, scale))]
    return b64encode(b"".join([*parts, packer.flush()])).decode()


def _entries(snapshot: Snapshot, scale: Scale) -> Iterator[Any]:
    *told, ending = events(snapshot, scale)
    yield ending
    splits = {node.parent: node.row for node in snapshot.nodes}
    for node in snapshot.nodes:
        yield node_details(snapshot, node.number, scale, splits)
    rows = None
    for moment, event in zip(snapshot.moments, told, strict=True):
        # The incumbent's rows are given only when they change.
        is_new = snapshot.rows is not None and moment.rows is not rows
        yield _moment_data(moment, scale) | {
            "event": event,
            "best": moment.rows if is_new else None,
        }
        rows = moment.rows


def _moment_data(moment: Moment, scale: Scale) -> dict[str, Any]:
    sample = moment.sample
    data = {
        "subproblems": sample.subproblems,
        "counters": status.counters_at(moment, scale),
        "heights": [height(sample.score, scale), height(sample.score_bound, scale)],
        "fathomed": sample.fathomed,
    }
    if moment.below is None or moment.fathomed is None:
        return data
    causes: list[Fate] = [cause for cause in FATHOMED if sample.fathomed[cause]]
    by_depth = {int(cause): moment.fathomed[:, :, cause].tolist() for cause in causes}
    return data | {"below": below_data(moment.below), "byDepth": by_depth}


def _in_breaths(entries: Iterable[Any]) -> Iterator[bytes]:
    encode, lines = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode, []
    for entry in entries:
        lines.append(encode(entry) + "\n")
        if len(lines) == _BETWEEN_BREATHS:
            yield "".join(lines).encode()
            lines.clear()
            FOREGROUND.give_way()
    yield "".join(lines).encode()
