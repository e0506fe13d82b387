"""Decoding by a complete syndrome table."""

from functools import lru_cache

import numpy as np

from framework import Array, Channel, CompiledDecoder, Decoder, Estimate, InputError, param, plugin
from framework.algebra import BinaryMatrix, Bits, LinearMap
from framework.families.checks import CheckCode, ErrorModel, SyndromeDecoder

from .problems import Problem, as_sent, is_punctured, model_of, problems_of


@plugin
class Lookup(Decoder):
    """A table of the likeliest error for every syndrome.

    The table is filled from the likeliest errors down, and has 2^rank rows. It takes syndromes of shape (rows, checks),
    and answers with corrections.

    Examples:
        >>> import framework
        >>> framework.decode([[1, 0, 0, 0, 0, 0]], code="steane", decoder="lookup").values.sum().item()
        1
    """

    needs = frozenset({"syndromes"})
    revision = 2
    joint: bool | None = param(None, help="weigh whole Pauli errors by the channel; by default only if not CSS")
    max_megabytes: int = param(1024, help="the most memory that the tables may take", low=1, high=2**20)

    def check(self, code: CheckCode, channel: Channel) -> None:
        ranks = {
            problem.block.matrix: problem.block.rank for problem in problems_of(as_sent(code), channel, self.joint)
        }
        size = sum(2**rank * 8 * (1 + (matrix.shape[1] + 63) // 64) for matrix, rank in ranks.items())
        if size > self.max_megabytes * 2**20:
            raise InputError(
                f"a table of 2^{max(ranks.values())} syndromes exceeds the memory limit "
                f"max_megabytes={self.max_megabytes}; raise it, or use grand"
            )

    def unaffected_revisions(self, code: CheckCode) -> set[int]:
        return set() if is_punctured(code) else {2}

    def compile(self, code: CheckCode, channel: Channel) -> CompiledDecoder:
        self.check(code, channel)
        code = as_sent(code)
        return _Tables(code, model_of(code, channel), problems_of(code, channel, self.joint))


class _Tables(SyndromeDecoder):
    uses_llrs = False

    def __init__(self, code: CheckCode, model: ErrorModel, problems: list[Problem]) -> None:
        super().__init__(model)
        self._code = code
        self._checks, self._bits = code.check_matrix.shape
        self._tables = []
        for problem in problems:
            block = problem.block
            index_of = LinearMap(BinaryMatrix.identity(self._checks).take_rows(block.checks[block.independent]))
            table = _table(
                block.matrix.take_rows(block.independent), problem.costs.astype(np.int64).tobytes(), problem.order
            )
            self._tables.append((index_of, table, block.bits.start))
        self._dependent = sum(index_of.outputs for index_of, _, _ in self._tables) < self._checks

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        correction = Bits.zeros(len(syndromes), self._bits)
        for index_of, table, offset in self._tables:
            rows = index_of(syndromes).words[:, 0].view(np.int64)
            correction ^= Bits(table.words.take(rows, axis=0), table.width).shifted(offset, self._bits)
        # Measured syndromes of dependent checks can contradict each other.
        gave_up = (self._code.syndromes_of(correction) ^ syndromes).any() if self._dependent else None
        return Estimate(value=correction, gave_up=gave_up)


@lru_cache(maxsize=2)
def _table(checks: BinaryMatrix, costs: bytes, order: tuple[int, ...]) -> Bits:
    from ._lookup_kernel import fill_table

    table = Bits.zeros(2 ** checks.shape[0], checks.shape[1])
    columns = checks.T.to_bits().words[:, 0].astype(np.int64)
    fill_table(columns, np.frombuffer(costs, np.int64).reshape(-1, len(order)), np.array(order), table.words)
    return table
