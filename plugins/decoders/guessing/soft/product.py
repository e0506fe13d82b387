"""Yuan, Médard, Galligan and Duffy, Soft-Output GRAND and Iterative Decoding to Outperform LDPCs."""

from typing import Any

import attrs
import numpy as np

from framework import Array, CompiledDecoder, Estimate, InputError, make_decoder, param, plugin
from framework.algebra import Bits
from framework.families.checks import CERTAIN
from framework.families.linear import checked_llrs

from ...wrapping import Wrapper
from .decoders import SoftGuessing

_SUREST = 40.0  # an input above this leaves no room in the output for what the code adds


@plugin
class Turbo(Wrapper):
    """Soft-output guessing on the rows and the columns in turn, until all of them are codewords."""

    title = "turbo SOGRAND"
    revision = 2
    needs = frozenset({"product"})
    offers = frozenset({"iterations", "guesses", "work"})
    decoder: Any = param("orbgrand:line=true", help="of a row or column: orbgrand, sgrand or gcd")
    list: int = param(4, help="codewords for each row or column, at most", low=1, high=64)
    iterations: int = param(20, help="at most; each does the rows and then the columns", low=1, high=1000)
    scale: float = param(0.5, help="of the extrinsic LLRs", low=0, high=1)

    def validate(self) -> None:
        super().validate()
        if not isinstance(self.decoder, SoftGuessing):
            raise InputError("its decoder must give bit LLRs, as orbgrand, sgrand and gcd do")
        if self.decoder.list > 1:
            raise InputError("give list to turbo itself, not to its decoder")

    def check(self, code: Any, channel: Any) -> None:
        for factor in code.factors:
            self.decoder.check(factor, channel)

    def compile(self, code: Any, channel: Any) -> CompiledDecoder:
        inner = make_decoder(self.decoder, list=self.list, llrs=True)
        return _Alternator(code, [inner.compile(one, channel) for one in code.factors], self.iterations, self.scale)


def _within_reach(llrs: Array) -> Array:
    """Scale down the frames in which nearly every LLR would be cut, since their order would be lost."""
    if llrs.max(initial=0) <= _SUREST:
        return llrs
    sizes = np.abs(llrs)
    low = np.quantile(np.where(sizes > 0, sizes, CERTAIN), 0.1, axis=1, keepdims=True)
    is_scaled = (low > _SUREST / 8) & (low < CERTAIN)
    return np.asarray(llrs * np.where(is_scaled, _SUREST / 8 / low, 1), np.float32)


@attrs.frozen
class _Alternator(CompiledDecoder):
    _code: Any
    _guessers: list[Any]
    _iterations: int
    _scale: float

    def decode(self, seen: Any) -> Estimate:
        rows, columns = self._code.factors
        channel = _within_reach(checked_llrs(seen, self._code.n)).reshape(-1, columns.n, rows.n)
        words, busy = channel < 0, np.arange(len(channel))
        halves, guesses = np.zeros(len(busy), np.int64), np.zeros(len(busy), np.int64)
        inputs, hard = channel, words
        for half in range(2 * self._iterations + 1):
            # The last axis is the one to decode, so each half ends with a transposition.
            is_open = self._fails(hard, half % 2) | self._fails(hard.swapaxes(1, 2), 1 - half % 2)
            busy, channel, inputs = busy[is_open], channel[is_open], inputs[is_open].clip(-_SUREST, _SUREST)
            if not len(busy) or half == 2 * self._iterations:
                break
            outputs, spent = self._soft_output(inputs, half % 2)
            halves[busy], guesses[busy] = half + 1, guesses[busy] + spent
            inputs = (channel + np.float32(self._scale) * (outputs - inputs)).swapaxes(1, 2)
            channel, hard = channel.swapaxes(1, 2), (outputs < 0).swapaxes(1, 2)
            words[busy] = hard if half % 2 else hard.swapaxes(1, 2)
        return Estimate(
            value=self._code.encoder.messages_of(words.reshape(len(words), -1).view(np.uint8)),
            gave_up=np.isin(np.arange(len(words)), busy),
            details={"iterations": halves / 2, "guesses": guesses},
        )

    def _syndromes(self, hard: Array, axis: int) -> Bits:
        found: Bits = self._code.factors[axis].syndromes_of(Bits.of(hard.reshape(-1, hard.shape[2])))
        return found

    def _fails(self, hard: Array, axis: int) -> Array:
        return np.asarray(self._syndromes(hard, axis).any().reshape(hard.shape[:2]).any(axis=1))

    def _soft_output(self, inputs: Array, axis: int) -> tuple[Array, Array]:
        hard, sizes = inputs < 0, np.abs(inputs).reshape(-1, inputs.shape[2])
        details = self._guessers[axis].correct(self._syndromes(hard, axis), sizes).details
        of_errors = details["llrs"].reshape(inputs.shape)
        return np.where(hard, -of_errors, of_errors), details["guesses"].reshape(len(inputs), -1).sum(axis=1)
