"""What is to be simulated, and the messages between the runner and its workers."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs

from ...protocols import Array, Statistic
from ...protocols.work import Procedure, Sampler
from ...registry.building import Built
from ...results.totals import Setting
from .chunks import Chunks

# The leading columns of a report's table. Two more follow for each figure: its sum, and its sum of squares.
SHOTS, ERRORS, ABANDONED, SECONDS, DISCARDS, FIGURES = range(6)


@attrs.frozen(kw_only=True, eq=False)
class Job:
    """One point. Jobs with the same `curve` differ only in the channel's noise parameter."""

    code: Built
    channel: Built
    decoder: Built
    metrics: Sequence[Built]
    statistics: Sequence[Statistic]
    setting: Setting
    chunks: Chunks
    files: Mapping[Path, str]
    curve: str
    stream: str = ""  # the channel's `random_stream`
    sampler: Sampler | None = None  # whose noise takes the place of the channel's own
    procedure: Procedure | None = None  # of which each shot is one repeat
    heeds_discards: bool = False  # of the procedure


@attrs.frozen(kw_only=True)
class Task:
    """Run chunks from `first` up to `end`, but not past shot number `shots`.

    The task may stop sooner once it alone has `errors` errors, or has worked for `seconds`. Once it has
    worked for `cut_after`, it may even stop within a chunk, which ends the point.
    """

    seed: int
    first: int
    end: int
    shots: int
    errors: float
    seconds: float
    cut_after: float = math.inf


@attrs.frozen(kw_only=True, eq=False)
class Report:
    """A table with a row for each chunk done. If `failure` is set, the next chunk raised it."""

    table: Array
    figures: Sequence[tuple[int, str]] = ()  # each a metric's position and a name
    failure: str | None = None
    cut: bool = False  # time ran out within the last chunk
    versions: Mapping[str, str] | None = None  # of a worker's packages
    setup_seconds: float = 0.0
    efficient_shots: int = 1
