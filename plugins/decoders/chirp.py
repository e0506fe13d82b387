"""Decoders of binary chirps. All are blind to scale and global phase."""

from collections.abc import Iterator

from framework import Bid, Channel, CompiledDecoder, Decoder, InputError, param, plugin
from framework.families.chirps import MAX_WIDTH, ChirpCode, dechirped, exhaustive_search, list_search

from .soft_chirps import ChirpSearcher

MAX_EXHAUSTIVE_M = 5
_MOST_SUMMED_M = 4  # up to here, `demapper` gives exact LLRs


class _ChirpDecoder(Decoder):
    needs = frozenset({"chirps"})


@plugin
class Howard(_ChirpDecoder):
    """Howard, Calderbank and Searle's decoder: each row of S from an autocorrelation, then b by dechirping.

    It takes complex samples of shape (rows, 2^m), and answers with each chirp's bits. After their A Fast Reconstruction
    Algorithm for Deterministic Compressive Sensing Using Second Order Reed-Muller Codes.

    Examples:
        >>> import framework
        >>> point = framework.run(code="binary-chirp", decoder="howard", snr=20, shots=50, seed=1)[0]
        >>> point.errors
        0
    """

    title = "Howard"

    def compile(self, code: ChirpCode, channel: Channel) -> CompiledDecoder:
        return ChirpSearcher(
            code, channel, lambda samples: dechirped(samples, list_search(samples, width=1, project=False, order=False))
        )


@plugin
class ChirpList(_ChirpDecoder):
    """Breadth-first list decoding, one row of S at a time.

    It takes complex samples of shape (rows, 2^m), and answers with each chirp's bits. After Pllaha, Heikkilä,
    Calderbank and Tirkkonen, Low-Complexity Grassmannian Quantization Based on Binary Chirps.

    Examples:
        >>> import framework
        >>> point = framework.run(code="binary-chirp", decoder="chirp-list", snr=20, shots=50, seed=1)[0]
        >>> point.errors
        0
    """

    offers = frozenset({"soft-output"})
    width: int = param(5, help="candidates kept", low=1, high=MAX_WIDTH)
    project: bool = param(True, help="project onto each row's half-space before the next row")
    order: bool = param(True, help="take the rows by their strongest autocorrelation")

    @classmethod
    def bids(cls, code: ChirpCode, channel: Channel) -> Iterator[Bid]:
        yield Bid(decoder=cls(width=15), merit=Bid.NEAR_OPTIMAL if code.m > _MOST_SUMMED_M else Bid.GOOD)

    def compile(self, code: ChirpCode, channel: Channel) -> CompiledDecoder:
        return ChirpSearcher(
            code,
            channel,
            lambda samples: list_search(samples, width=self.width, project=self.project, order=self.order),
        )


@plugin
class Exhaustive(_ChirpDecoder):
    """The closest chirp, by one Walsh-Hadamard transform for each mask.

    It maximises |<w, z>| over the chirps w. It takes complex samples of shape (rows, 2^m), and answers with each
    chirp's bits.

    Examples:
        >>> import framework
        >>> point = framework.run(code="binary-chirp", decoder="exhaustive", snr=20, shots=50, seed=1)[0]
        >>> point.errors
        0
    """

    auto_merit = Bid.OPTIMAL

    def check(self, code: ChirpCode, channel: Channel) -> None:
        if code.m > MAX_EXHAUSTIVE_M:
            raise InputError(f"m={code.m} is above the limit of m={MAX_EXHAUSTIVE_M}; use chirp-list")

    def compile(self, code: ChirpCode, channel: Channel) -> CompiledDecoder:
        return ChirpSearcher(code, channel, exhaustive_search)
