"""Codes that carry classical bits, and channels with Gaussian noise."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, PluginError
from ..parameters import param, plugin
from ..protocols import Array, Channel, Code, Estimate, Observation, Outcome
from ._allowance import Allowance

__all__ = [
    "BitOutcome",
    "GaussianChannel",
    "MessageCode",
    "Reception",
    "Transmission",
    "bits_of",
    "checked_symbols",
    "complex_normal",
    "numbers_of",
    "random_bits",
    "real_normal",
]

_FEWEST_FOR_A_KERNEL = 2**15  # entries of a batch
_ENTRIES_IN_NUMPY = Allowance(2**25)


def is_worth_a_kernel(entries: int) -> bool:
    """For a simple pass over a batch."""
    return entries >= _FEWEST_FOR_A_KERNEL and not _ENTRIES_IN_NUMPY.covers(entries)


def random_bits(rng: np.random.Generator | Sequence[np.random.Generator], rows: int, width: int) -> Array:
    """Fair bits of shape (rows, width), as bytes. Several generators each fill an equal share of the rows."""
    rngs = generators_for(rng, rows)
    row_bytes = (width + 7) // 8
    share = rows // len(rngs) * row_bytes
    fits_kernel = not share % 8 and is_worth_a_kernel(8 * share)
    states = [_state_at_whole_word(one) for one in rngs if fits_kernel]
    if not fits_kernel or not all(states):
        packed = np.concatenate([one.integers(256, size=share, dtype=np.uint8) for one in rngs])
        return np.unpackbits(packed.reshape(rows, row_bytes), axis=1, count=width)
    from ._rows_kernel import draw_bits

    packed = np.empty(share, np.uint8)
    spread = np.empty((len(rngs), share), np.uint64)
    for one, state, own in zip(rngs, states, spread, strict=True):
        draw_bits(state["state"]["state"], packed.view(np.uint64), packed, own)
        one.bit_generator.state = state
    return np.ascontiguousarray(spread.view(np.uint8).reshape(rows, 8 * row_bytes)[:, :width])


def generators_for(
    rng: np.random.Generator | Sequence[np.random.Generator], rows: int
) -> Sequence[np.random.Generator]:
    """One generator or several, checked to share these rows equally."""
    rngs = rng if isinstance(rng, Sequence) else [rng]
    if not rngs or rows % len(rngs):
        raise InputError(f"{len(rngs)} generators cannot share {rows} rows equally")
    return rngs


def _state_at_whole_word(rng: np.random.Generator) -> Any:
    """That of the engine's kind of generator, from which a kernel can go on. None if it holds half a word."""
    if not isinstance(rng.bit_generator, np.random.SFC64):
        return None
    state = rng.bit_generator.state
    return None if state["has_uint32"] else state


def checked_symbols(rows: ArrayLike, width: int | None, *, size: int = 2, name: str = "messages") -> Array:
    """Rows of `width` whole numbers below `size`, as bytes if they fit. One vector becomes a batch of one."""
    try:
        array = np.atleast_2d(rows)
    except ValueError:
        raise InputError(f"the {name} differ in length") from None
    unit = "bits" if size == 2 else "symbols"
    if array.ndim != 2 or width not in (None, array.shape[1]) or array.dtype.kind not in "biuf":
        wanted = f"rows of {width} {unit}" if width is not None else f"rows of {unit}"
        raise InputError(f"the {name} must be {wanted}, not shape {array.shape} of {array.dtype}")
    low = array.min(initial=0) if array.dtype.kind in "if" else 0
    if not 0 <= low <= array.max(initial=0) < size or (array.dtype.kind == "f" and (array % 1).any()):
        hint = "; map +1 to 0 and -1 to 1 first" * bool(size == 2 and low == -1)
        raise InputError(f"the {name} must hold only {'0 and 1' if size == 2 else f'0 to {size - 1}'}{hint}")
    return np.ascontiguousarray(array, np.uint8 if size <= 256 else np.int64)


def real_normal(rng: np.random.Generator, count: int, variance: float = 1.0) -> Array:
    """Gaussian float32 numbers, several times faster than numpy's."""
    from ..lanes import LANES
    from ._normal_kernel import fill_normal

    words = rng.integers(2**64, size=-(-count // (2 * LANES)) * LANES, dtype=np.uint64)
    normals = np.empty((2, len(words)), np.float32)
    fill_normal(words, float(variance), normals)
    return normals.ravel()[:count]


def complex_normal(rng: np.random.Generator, shape: Sequence[int], variance: float = 1.0) -> Array:
    """Circular Gaussian numbers whose squared modulus has the mean `variance`."""
    return real_normal(rng, 2 * math.prod(shape), variance / 2).astype(float).view(complex).reshape(shape)


def numbers_of(bits: Array, width: int) -> Array:
    """Each run of `width` bits along the last axis as a number, most significant bit first.

    Examples:
        >>> numbers_of(np.array([[1, 0, 1, 1]], np.uint8), 2).tolist()
        [[2, 3]]
    """
    numbers: Array = bits[..., ::width].astype(np.uint8 if width <= 8 else np.int64)
    for place in range(1, width):
        numbers = numbers << 1 | bits[..., place::width]
    return numbers


def bits_of(numbers: Array, width: int) -> Array:
    """The inverse of `numbers_of`."""
    if width <= 8:
        table = (np.arange(2**width)[:, None] >> np.arange(width)[::-1] & 1).astype(np.uint8)
        return table.take(numbers, axis=0).reshape(*numbers.shape[:-1], numbers.shape[-1] * width)
    bits = (numbers[..., None] >> np.arange(width)[::-1] & 1).astype(np.uint8)
    return bits.reshape(*numbers.shape[:-1], numbers.shape[-1] * width)


@attrs.frozen(eq=False)
class Transmission:
    """Messages as (rows, k) bits, and the `signal` that the channel takes: bits, or complex samples."""

    message: Array
    signal: Array


@attrs.frozen(eq=False)
class Reception:
    """Complex samples, with the fading `gains` if the receiver knows them."""

    samples: Array
    gains: Array | None = None

    @classmethod
    def of(cls, seen: Any, shape: Sequence[int | None], *, finite: bool = True) -> "Reception":
        """From a `Reception`, a pair (samples, gains) or samples alone, whose rows must have this shape."""
        pair = attrs.astuple(seen, recurse=False) if isinstance(seen, cls) else seen
        samples, gains = pair if isinstance(pair, tuple) else (pair, None)
        samples = _complex(samples, finite)
        samples = samples[None] if samples.ndim == len(shape) else samples
        if (
            samples.ndim != len(shape) + 1
            or 0 in samples.shape[1:]
            or any(size not in (None, found) for size, found in zip(shape, samples.shape[1:], strict=False))
        ):
            wanted = ", ".join("any" if size is None else str(size) for size in shape)
            raise InputError(f"expected samples of shape (rows, {wanted}), not {samples.shape}")
        return cls(samples, None if gains is None else _complex(gains, finite))


def _complex(values: ArrayLike, finite: bool) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in "biufc" or (finite and not np.isfinite(array).all()):
        raise InputError("samples and gains must be finite numbers")
    return np.ascontiguousarray(array, complex)


def _row_sums(flags: Array) -> Array:
    """numpy sums booleans along a row slowly, but short rows of bytes fast."""
    if flags.shape[1] < 256:
        return np.asarray(np.einsum("ij->i", flags.view(np.uint8)))
    if not is_worth_a_kernel(flags.size):
        return np.asarray(np.count_nonzero(flags, axis=1))
    from ._rows_kernel import count_flags

    counts = np.empty(len(flags), np.int64)
    count_flags(np.ascontiguousarray(flags).view(np.uint8), counts)
    return counts


def _differences(answer: Array, messages: Array) -> tuple[Array, bool]:
    """Where they differ, and whether the answer holds only 0 and 1."""
    if answer.dtype == messages.dtype == np.uint8 and is_worth_a_kernel(answer.size):
        from ._rows_kernel import mark_differences

        flags = np.empty(answer.shape, np.uint8)
        seen = mark_differences(answer.ravel(), messages.ravel(), flags.ravel())
        return flags.view(bool), seen <= 1
    is_binary = answer.max() <= 1 if answer.dtype.kind in "bu" else ((answer == 0) | (answer == 1)).all()
    return np.asarray(answer != messages), bool(is_binary)


@attrs.frozen(kw_only=True, eq=False, slots=False)
class BitOutcome(Outcome):
    """The verdict on messages, bit by bit.

    `wrong_bits` is (rows, k), and `bit_errors` their number in each row.
    """

    wrong_bits: Array
    bit_errors: Array

    @classmethod
    def of(cls, code: Code, truth: Any, estimate: Estimate, wrong_bits: Array) -> Self:
        """The outcome in which these (rows, k) message bits are wrong."""
        counts = _row_sums(wrong_bits)
        return cls(
            code=code,
            truth=truth,
            estimate=estimate,
            wrong=counts > 0,
            wrong_bits=wrong_bits,
            bit_errors=counts.astype(np.int64),
        )


class MessageCode(Code[Transmission]):
    """A code that sends random messages.

    A subclass implements `encode`. Decoders answer with the (rows, k) message bits.
    """

    offers = frozenset({"bits"})
    default_metrics: ClassVar[Sequence[str]] = ("block_error", "bit_error")

    @abstractmethod
    def encode(self, messages: Array) -> Array:
        """The signal for each row of k bits. Start with `checked_symbols(messages, self.k)`."""

    def emit(self, shots: int, rng: np.random.Generator) -> Transmission:
        return self.emit_chunks(shots, [rng])

    def emit_chunks(self, shots: int, rngs: Sequence[np.random.Generator]) -> Transmission:
        messages = random_bits(rngs, shots, self.k)
        return Transmission(messages, self.encode(messages))

    def observe(self, sent: Transmission, received: Any) -> Observation:
        return Observation(seen=received, truth=sent.message)

    def judge(self, truth: Any, estimate: Estimate) -> BitOutcome:
        return BitOutcome.of(self, truth, estimate, self.compare(truth, estimate))

    def compare(self, messages: Array, estimate: Estimate) -> Array:
        """Which bits of an answer are wrong."""
        answer = np.asarray(estimate.value)
        if answer.shape != messages.shape or answer.dtype.kind not in "biuf":
            raise PluginError(
                f"the estimate must be bits of shape {messages.shape}, not {answer.shape} of {answer.dtype}"
            )
        wrong_bits, is_binary = _differences(answer, messages)
        if not is_binary:
            raise PluginError("the estimate has an entry that is neither 0 nor 1")
        return wrong_bits

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {"ebn0": (0, 2, 4, 6, 8), "p": (0.002, 0.005, 0.01, 0.02, 0.05, 0.1)}


@plugin
class GaussianChannel(Channel):
    """A channel whose noise is set by one of `snr` and `ebn0`. A channel use has mean energy 1."""

    alternatives = ("snr", "ebn0")
    larger_is_noisier = False
    snr: float | None = param(None, help="in dB, for each channel use", low=-100, high=300)
    ebn0: float | None = param(None, help="in dB, for each message bit", low=-100, high=300)

    @property
    def noise_parameter(self) -> str:  # type: ignore[override]
        """Whichever of the two is set."""
        return "ebn0" if self.snr is None else "snr"

    def noise_variance(self, rate: float) -> float:
        """Of a complex sample, at `rate` message bits for each channel use."""
        return float(10 ** (-getattr(self, self.noise_parameter) / 10)) / (rate if self.snr is None else 1)
