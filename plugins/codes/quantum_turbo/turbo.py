"""Quantum serial turbo codes (Babar, sections 6.4 to 6.8)."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from framework import InputError, param, plugin
from framework.families.quantum_trellis import QuantumTrellisCode, Seed, Stage, StateDiagram, random_seed
from framework.families.trellis import split_message

from .convolutional import MAX_LENGTH, seed_facts
from .named import QIRCC, QIRCC_WEIGHTS, QSBC, seed_of

_FAMILIES: dict[object, tuple[str, ...]] = {"qircc": QIRCC, "qsbc": QSBC}


@plugin
class QuantumTurbo(QuantumTrellisCode):
    """An outer code, or several that share the frame, then a random interleaver and an inner code."""

    offers = QuantumTrellisCode.offers | {"concatenation", "exit-chart"}
    inner: str | tuple[int, ...] = param("pto1rea", help="an encoder's name, or its decimal rows")
    outer: str | tuple[int, ...] | tuple[str, ...] = param("pto1r", help="the same; or qircc, qsbc, or a list of names")
    weights: tuple[float, ...] | None = param(None, help="each outer subcode's share of the interleaver", low=0, high=1)
    inner_shape: tuple[int, ...] | None = param(None, help="[logical, ancillas, ebits]; rows default to [1,0,2]", low=0)
    outer_shape: tuple[int, ...] | None = param(None, help="the same; rows default to [1,2,0]", low=0)
    length: int = param(1000, help="logical qubits", low=1, high=MAX_LENGTH)
    seed: int = param(0, help="of the interleaver", low=0)
    twirl: bool = param(False, help="the interleaver also puts each qubit through a random Clifford gate", added=True)

    @cached_property
    def _inner(self) -> Seed:
        return seed_of(self.inner, self.inner_shape, (1, 0, 2))

    @cached_property
    def _subcodes(self) -> list[Seed]:
        names: Any = _FAMILIES.get(self.outer, self.outer)
        several = isinstance(names, tuple) and all(isinstance(name, str) for name in names)
        return [seed_of(one, self.outer_shape, (1, 2, 0)) for one in (names if several else [names])]

    @property
    def subcode_rates(self) -> list[float]:
        return [seed.logical / seed.physical for seed in self._subcodes]

    @property
    def shares(self) -> Sequence[float]:
        return self.weights or (
            QIRCC_WEIGHTS if self.outer == "qircc" else [1 / len(self._subcodes) for _ in self._subcodes]
        )

    def build(self) -> tuple[Stage, Sequence[Stage]]:
        steps = split_message(self.length, self.shares, self.subcode_rates, [seed.logical for seed in self._subcodes])
        used = [
            (seed, count * seed.physical + seed.memory)
            for seed, count in zip(self._subcodes, steps, strict=True)
            if count
        ]
        ends = np.cumsum([size for _, size in used])
        inner_steps, rest = divmod(int(ends[-1]), self._inner.logical)
        if rest:
            raise InputError(
                f"the outer code's {ends[-1]} qubits do not fill steps of {self._inner.logical}; change length"
            )
        inner = Stage(self._inner, np.arange(inner_steps * self._inner.physical + self._inner.memory))
        rng = np.random.default_rng(self.seed)
        wires = np.split(rng.permutation(inner.logical), ends[:-1])
        if self.twirl:
            inner = Stage(self._inner, inner.wires, rng.integers(6, size=inner_steps))
        return inner, [Stage(seed, own) for (seed, _), own in zip(used, wires, strict=True)]

    def candidates(self, component: int, rng: np.random.Generator) -> Iterator[dict[str, Any]]:
        """Random non-catastrophic encoders of the same shape and memory. An assisted inner one is also recursive."""
        like, name = ((self._inner, "inner"), (self._subcodes[0], "outer"))[component]
        shape = like.logical, like.ancillas, like.ebits
        while not (component and len(self._subcodes) > 1):
            seed = random_seed(rng, memory=like.memory, logical=like.logical, ancillas=like.ancillas, ebits=like.ebits)
            diagram = StateDiagram(seed)
            if not diagram.catastrophic and (component or like.ancillas or not like.memory or diagram.recursive):
                yield {name: seed.rows, f"{name}_shape": shape}

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        unassisted = (0.11, 0.12, 0.13, 0.14) if self._inner.ancillas else (0.02, 0.03, 0.04, 0.05, 0.06)
        return {"p": (0.28, 0.3, 0.32, 0.34) if self._inner.ebits else unassisted, "gamma": (0.1, 0.2, 0.4)}

    def facts(self) -> dict[str, Any]:
        outer = {
            f"outer {index + 1}" if len(self.stages) > 2 else "outer": seed_facts(stage.seed)
            for index, stage in enumerate(self.stages[:-1])
        }
        return super().facts() | {"interleaver": len(self.stages[-1].logical), "inner": seed_facts(self._inner)} | outer


@plugin
class TunedQuantumTurbo(QuantumTurbo):
    """The best design that we found at rate 1/9 with 2/3 ebits: the optimized inner code under a QIRCC."""

    default_iterations = 15
    inner: str | tuple[int, ...] = param("optimized-inner", help="as for quantum-turbo")
    outer: str | tuple[int, ...] | tuple[str, ...] = param("qircc", help="as for quantum-turbo")

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {**super().default_sweep(), "p": (0.32, 0.33, 0.34, 0.35, 0.36)}
