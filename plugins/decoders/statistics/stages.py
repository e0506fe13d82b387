"""The two decoders that solve by elimination. As a second stage, they start from the first one's beliefs."""

from abc import abstractmethod

import numpy as np

from framework import Array, Channel, Decoder, Estimate, InputError, param, plugin
from framework.algebra import Bits, LinearMap
from framework.families.checks import CheckBlock, ErrorModel, LogicalFlips, SyndromeDecoder
from framework.traits import ErrorModelled

from ..propagation.graphs import Answers, Tanner, edges_of

USUAL_SWEEP = 7
MAX_CHECKS = 50_000  # ordered statistics keep a square of bits


@plugin
class Osd(Decoder):
    """Ordered statistics: solve for the syndrome on the likeliest bits, and then try flipping one or two of the others.

    It sorts the columns of H by their beliefs, or without a first stage by their priors, and solves H e = s on the
    first independent ones. Of the candidates, the one whose priors sum to least wins. After Roffe, White, Burton and
    Campbell, Decoding Across the Quantum LDPC Code Landscape.

    Examples:
        >>> import framework
        >>> framework.decode([[1, 0]], code="quantum-repetition", decoder="osd").values.tolist()
        [[1, 0, 0, 0, 0, 0]]
    """

    title = "OSD"
    needs = frozenset({"error-model", "observables"})
    offers = frozenset({"corrections", "heralds"})
    order: int = param(
        USUAL_SWEEP, help="0 is OSD-0; else try each free bit, and pairs of the first `order`", low=0, high=10**4
    )

    def check(self, code: ErrorModelled, channel: Channel) -> None:
        check_sweep(code.error_model(channel))

    def compile(self, code: ErrorModelled, channel: Channel) -> SyndromeDecoder:
        return sweeper(code.error_model(channel).conditioned(), self.order)


def check_sweep(model: ErrorModel) -> None:
    for block in model.blocks:
        if (checks := block.matrix.shape[0]) > MAX_CHECKS:
            raise InputError(f"{checks:,} checks are above OSD's limit of {MAX_CHECKS:,}; use bp-lsd")


def sweeper(model: ErrorModel, order: int) -> SyndromeDecoder:
    """Ordered statistics that try each free bit, and each pair of the first `order`."""
    return _Solver(model, [_Ordered(model, block, order) for block in model.blocks])


@plugin
class Lsd(Decoder):
    """Localized statistics: grow clusters of likely bits round the fired checks, until each can be solved alone.

    Its work follows the size of the clusters, so it serves models that are too large for `osd`. After Hillmann et al.,
    Localized Statistics Decoding for Quantum Low-Density Parity-Check Codes.

    Examples:
        >>> import framework
        >>> decoder = "cascade:first=bp,then=lsd"
        >>> framework.run(code="toric:d=4", decoder=decoder, p=0.05, shots=500, seed=1)[0].abandoned
        0
    """

    title = "LSD"
    needs = frozenset({"error-model"})
    offers = frozenset({"corrections", "heralds"})

    def compile(self, code: ErrorModelled, channel: Channel) -> SyndromeDecoder:
        return self.on_model(code.error_model(channel).conditioned())

    def on_model(self, model: ErrorModel) -> SyndromeDecoder:
        return _Solver(model, [_Localized(model, block) for block in model.blocks])


class _BlockSolver:
    def __init__(self, model: ErrorModel, block: CheckBlock) -> None:
        checks, bits = model.check_matrix.shape
        self.block = block
        self.graph = Tanner.of(block, checks)
        self.own_bits = Bits.of(np.isin(np.arange(bits), np.arange(bits)[block.bits])).words

    @abstractmethod
    def solve(self, syndromes: Array, costs: Array, answers: Answers) -> None:
        """Replace the unsolved answers. `costs` has the prior LLRs of every row, or one row for all."""


class _Ordered(_BlockSolver):
    def __init__(self, model: ErrorModel, block: CheckBlock, order: int) -> None:
        super().__init__(model, block)
        self._columns = edges_of(block.matrix.T)
        self._order = order

    def solve(self, syndromes: Array, costs: Array, answers: Answers) -> None:
        from ._osd_kernel import Elimination, solve

        rows = np.flatnonzero(answers.unsolved)
        # Keys that hold the bit below its belief are all different, so every sorting routine gives one order.
        pattern = (answers.beliefs[rows] + np.float32(0)).view(np.int32)
        keys = (pattern ^ ((pattern >> 31) & 0x7FFFFFFF)).astype(np.int64) << 32 | np.arange(pattern.shape[1])
        keys.sort(axis=1)
        room = Elimination.blank(len(self.block.checks), keys.shape[1])
        solve(
            self.graph,
            *self._columns,
            room,
            self.block.rank,
            self._order,
            rows,
            keys.astype(np.uint32),
            syndromes,
            costs,
            answers,
        )


class _Localized(_BlockSolver):
    def solve(self, syndromes: Array, costs: Array, answers: Answers) -> None:
        from ._lsd_kernel import solve

        columns = self.block.matrix.T
        solve(self.graph, columns.indptr, columns.indices, syndromes, answers)


class _Solver(SyndromeDecoder):
    batch_rows = 64

    def __init__(self, model: ErrorModel, blocks: list[_BlockSolver]) -> None:
        super().__init__(model)
        self._blocks = blocks
        self._priors = model.llrs.astype(np.float32)[None]
        self._syndromes_of = LinearMap(model.check_matrix) if len(blocks) > 1 else None

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate[Bits]:
        syndromes, llrs = self.model.checked(syndromes, llrs)
        return self.resume(syndromes, llrs, Estimate(value=Bits.zeros(len(syndromes), self._priors.shape[1])))

    def resume(self, syndromes: Bits, llrs: Array | None, earlier: Estimate[Bits]) -> Estimate[Bits]:
        syndromes, llrs = self.model.checked(syndromes, llrs)
        count = len(syndromes)
        costs = self._priors if llrs is None else llrs
        beliefs = earlier.details.get("beliefs", np.broadcast_to(costs, (count, costs.shape[1])))
        beliefs = np.asarray(self.model.checked(syndromes, beliefs)[1])
        before = (
            Bits.zeros(count, costs.shape[1])
            if isinstance(earlier.value, LogicalFlips)
            else Bits.of(earlier.value, costs.shape[1])
        )
        corrections = Bits.zeros(count, before.width)
        gave_up = np.zeros(count, bool)
        for solver, is_open in zip(self._blocks, self._open_blocks(syndromes, before, earlier.gave_up), strict=True):
            bits = solver.block.bits
            own_beliefs = np.array(beliefs[:, bits], order="C")
            corrected = before.words & solver.own_bits
            if "beliefs" not in earlier.details:
                # With no syndrome and no bit that is likelier set than not, the likeliest error is none.
                is_quiet = ~(syndromes.words & solver.graph.mask).any(axis=1) & (own_beliefs > 0).all(axis=1)
                corrected[is_quiet] = 0
                is_open[is_quiet] = False
            answers = Answers(corrected, np.zeros(0, np.int64), is_open, own_beliefs)
            solver.solve(np.ascontiguousarray(syndromes.words), np.array(costs[:, bits], order="C"), answers)
            corrections.words[:] |= answers.corrections
            gave_up |= answers.unsolved
        return Estimate(value=corrections, gave_up=gave_up)

    def _open_blocks(self, syndromes: Bits, before: Bits, gave_up: Array | None) -> list[Array]:
        """For each block, the rows to solve. Where the first stage gave up on one block, its other answers stand."""
        if gave_up is None or self._syndromes_of is None:
            return [np.ones(len(syndromes), bool) for _ in self._blocks]
        missed = (syndromes ^ self._syndromes_of(before)).words
        is_only_doubted = ~missed.any(axis=1)
        return [np.asarray((missed & solver.graph.mask).any(axis=1) | is_only_doubted) for solver in self._blocks]
