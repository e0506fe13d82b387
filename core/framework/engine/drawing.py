"""The first half of the chain: from a chunk's number to what the decoder is shown."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from ..errors import PluginError
from ..protocols import Array, Observation, Part
from ..registry.building import Built
from .planning.jobs import Job, Task
from .scoring import check_flags

_RNGS_AT_A_TIME = 8


@attrs.frozen(eq=False)
class Drawn:
    """So many `chunks` of one size, ready to decode. Together they have these `shots`."""

    observation: Observation
    shots: int
    chunks: int
    ratios: Array | None

    @property
    def rows(self) -> int:
        return self.shots if self.observation.weights is None else len(self.observation.weights)


def draws_in_chunks(job: Job) -> bool:
    """Whether several of its chunks can be drawn in one pass."""
    parts_can = _has_chunked(job.code.part, "emit") and _has_chunked(job.channel.part, "apply")
    return parts_can and not job.sampler


def _has_chunked(part: Part, single: str) -> bool:
    """Whether it has `emit_chunks` beside `emit`, or the like. One made for a base's `emit` does not count."""
    joint = f"{single}_chunks"
    return joint in next(vars(cls) for cls in type(part).__mro__ if single in vars(cls) or joint in vars(cls))


class Source:
    """One point's chunks. It tells `blame` of each part before it calls that part."""

    def __init__(self, job: Job, blame: Callable[[Built], None]) -> None:
        self._job = job
        self._blame = blame
        self._unused_rngs: dict[tuple[int, int], np.random.Generator] = {}
        self._draws_several = draws_in_chunks(job)
        self.chunks_in_hand = 0  # of the last call to `gather`, even if it failed

    def gather(self, task: Task, first: int, wanted_rows: float) -> list[Drawn]:
        """Draw a task's chunks from this one on, until they hold the rows wanted."""
        chunks = self._job.chunks
        drawn: list[Drawn] = []
        self.chunks_in_hand = 0
        while wanted_rows > 0 and (chunk := first + self.chunks_in_hand) < task.end:
            shots_left = task.shots - chunks.start(chunk)
            size = min(chunks.size(chunk), shots_left)
            count = 1
            if self._draws_several:
                available = min(task.end - chunk, shots_left // size, chunks.alike(chunk))
                count = int(min(math.ceil(wanted_rows / size), available))
            self.chunks_in_hand += count
            drawn.append(self.draw(task.seed, chunk, size, count))
            wanted_rows -= drawn[-1].rows
        return drawn

    def draw(self, seed: int, first: int, size: int, count: int = 1) -> Drawn:
        job = self._job
        code = job.code.part
        shots = size * count
        rngs = [self._rng(seed, chunk) for chunk in range(first, first + count)]
        self._blame(job.code)
        sent = code.emit(shots, rngs[0]) if count == 1 else code.emit_chunks(shots, rngs)
        self._blame(job.channel)
        ratios = None
        if job.sampler:
            start = job.chunks.start(first)
            draw = job.sampler.draw(job.channel.part, sent, range(start, start + shots), rngs[0])
            received = draw.received
            ratios = draw.ratios
        elif count == 1:
            received = job.channel.part.apply(sent, rngs[0])
        else:
            received = job.channel.part.apply_chunks(sent, rngs)
        self._blame(job.code)
        drawn = Drawn(code.observe(sent, received), shots, count, ratios)
        self._check(drawn)
        return drawn

    def _check(self, drawn: Drawn) -> None:
        observation = drawn.observation
        if not isinstance(observation, Observation):
            raise PluginError(f"observe returned {type(observation).__name__}, not an Observation")
        if observation.weights is not None and drawn.chunks > 1:
            raise PluginError("weighted rows cannot be shared out among chunks")
        if observation.weights is not None and (total := observation.weights.sum()) != drawn.shots:
            self._blame(self._job.channel)
            raise PluginError(f"the rows stand for {total:g} shots, but {drawn.shots} were sent")
        check_flags("discarded", observation.discarded, drawn.rows)
        ratios = drawn.ratios
        if ratios is not None and (ratios.shape != (drawn.rows,) or not 0 <= ratios.min() <= ratios.max() < np.inf):
            self._blame(self._job.channel)
            raise PluginError(f"a sampler's ratios must be {drawn.rows} finite numbers, none negative")

    def _rng(self, seed: int, chunk: int) -> np.random.Generator:
        """Several are made at a time, since a chunk's arrays drive the code for that out of the processor's cache."""
        if (seed, chunk) not in self._unused_rngs:
            coming = range(chunk, chunk + _RNGS_AT_A_TIME)
            self._unused_rngs = {(seed, number): self._job.chunks.rng(seed, number) for number in coming}
        return self._unused_rngs.pop((seed, chunk))
