"""`framework distance`."""

import math
from collections.abc import Mapping, Sequence
from contextlib import closing
from time import monotonic

import attrs

from ..algebra.distance import Bounds, DistanceProblem, prove
from ..engine.execution.pool import usable_cores
from ..engine.execution.progress import ProgressLine
from ..errors import InputError
from ..parameters import Parameter
from ..protocols import Channel, Code, Json
from ..registry.building import blame, recipe
from ..results.table import aligned
from .parts import with_channel

_SECONDS = Parameter(name="max_seconds", type=float, low=1e-3)
_WORKERS = Parameter(name="workers", type=int | None, low=1, high=4096)


@attrs.frozen(kw_only=True, repr=False)
class Distance:
    """What is proved of a distance.

    Attributes:
        low: No logical operator, codeword or set of faults weighs less.
        high: The weight of the witness, or None if none was found.
        witness: Its Paulis, bits or faults. It has been checked.
        count: The number of the lightest ones, if it was asked for and could be found in time.
        parts: The same for `X` and `Z` apart, where the code has them.
    """

    low: int
    high: int | None
    witness: Sequence[str]
    count: int | None = None
    parts: Mapping[str, "Distance"] = attrs.field(factory=dict)

    @property
    def exact(self) -> bool:
        """Whether the bounds meet."""
        return self.low == self.high

    def to_dict(self) -> dict[str, Json]:
        """As `--format json` prints it."""
        parts = {name: part.to_dict() for name, part in self.parts.items()}
        return {**attrs.asdict(self, recurse=False), "exact": self.exact, "parts": parts}

    def __repr__(self) -> str:
        counted = any(one.count for one in (self, *self.parts.values()))
        rows = [["", "low", "high", "", *(["count"] if counted else []), "witness"]]
        for name, one in {"distance": self, **self.parts}.items():
            separator = "; " if any(" " in word for word in one.witness) else " "
            count = [f"{one.count:,}" if one.count else "unknown"] if counted else []
            witness = "" if one.parts else separator.join(one.witness)
            rows.append([name, str(one.low), str(one.high or "unknown"), "exact" if one.exact else "", *count, witness])
        return aligned(rows).rstrip()


def distance(
    code: str | Code,
    *,
    channel: str | Channel | None = None,
    max_seconds: float = 60,
    count: bool = False,
    workers: int | None = None,
    progress: bool = True,
) -> Distance:
    """Prove a lower bound on the distance of a code, circuit or error model, and find a witness for an upper one.

    It returns once they meet, after `max_seconds`, or on Ctrl-C. A circuit's faults are those of its `channel`, by
    default its own. With `count`, it also counts the lightest logicals.

    Examples:
        >>> import framework
        >>> found = framework.distance("steane", count=True)
        >>> found.low, found.exact, found.parts["X"].count
        (3, True, 7)
    """
    seconds = _SECONDS.convert(max_seconds)
    threads = _WORKERS.convert(workers) or usable_cores()
    built = recipe("code", code).build()
    noise = with_channel(built.part, channel, assume_noise=True)[1].part if "circuit" in built.part.offers else None
    if channel is not None and noise is None:
        raise InputError("only a circuit's distance depends on a channel")
    with blame(f"code {built.info.name}"):
        problems = built.part.distance_problems(noise)
    began = monotonic()
    with closing(ProgressLine(enabled=progress)) as line:

        def report(bounds: Mapping[str, Bounds]) -> None:
            if line.is_due():
                ends = {name: "?" if one.witness is None else len(one.witness) for name, one in bounds.items()}
                text = ", ".join(
                    f"{name or 'distance'} from {bounds[name].low} to {high}" for name, high in ends.items()
                )
                line.show(min((monotonic() - began) / seconds, 1), text)

        found = prove(problems, seconds=seconds, workers=threads, count=count, report=report)
    if not found:
        raise InputError(f"code {built.info.name} has no distance, since no error changes what it holds unseen")
    return _whole({name: _part(problems[name], bounds) for name, bounds in found.items()})


def _part(problem: DistanceProblem, bounds: Bounds) -> Distance:
    if bounds.witness is None:
        return Distance(low=bounds.low, high=None, witness=())
    assert problem.is_logical(bounds.witness)
    witness = list(problem.names(bounds.witness))
    return Distance(low=bounds.low, high=len(witness), witness=witness, count=bounds.count)


def _whole(parts: Mapping[str, Distance]) -> Distance:
    if "" in parts:
        return parts[""]
    best = min(parts.values(), key=lambda one: one.high or math.inf)
    low = min(one.low for one in parts.values())
    counts = [one.count for one in parts.values() if one.low == low]
    count = sum(filter(None, counts)) if low == best.high and all(counts) else None
    return Distance(low=low, high=best.high, witness=best.witness, count=count, parts=parts)
