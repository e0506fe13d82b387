"""The steps of a link before `decode`, on the user's own bits and samples."""

from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, warn
from ..families.modulation import Modulation
from ..families.signals import MessageCode, checked_symbols
from ..families.soft import checked_priors
from ..formats.answers import answers_format, replay_format, write_answers, write_replay
from ..formats.output import check_not_input
from ..formats.vectors import shot_batches
from ..protocols import Array, Code
from ..registry.building import blame, recipe


def encode(
    messages: Any, *, code: str | Code, input_format: str | None = None, output: str | PathLike[str] | None = None
) -> Array:
    """The codeword for each row of k bits, in an array or a file. A code that makes its own samples gives those.

    `input_format` is one of stim's, for a file whose name does not say. `output` names a file that gets the rows too.

    Examples:
        A whole link:

        >>> import numpy as np, framework
        >>> rng, code = np.random.default_rng(1), "wifi-ldpc:n=648,rate=1/2"
        >>> messages = rng.integers(2, size=(5, 324))
        >>> samples = framework.modulate(framework.encode(messages, code=code), "16qam")
        >>> noisy = samples + rng.normal(0, (0.1 / 2) ** 0.5, (*samples.shape, 2)) @ [1, 1j]
        >>> llrs = framework.demodulate(noisy, "16qam", noise_variance=0.1)
        >>> np.array_equal(framework.decode(llrs, code=code).values, messages)
        True
    """
    built, is_file = recipe("code", code).build(), isinstance(messages, str | PathLike)
    if not isinstance(built.part, MessageCode):
        raise InputError(f"code {built.info.name} carries no bits; `framework info --circuit` gives a quantum encoder")
    if output is not None:
        format = answers_format(Path(output), None)
        if is_file:
            check_not_input(Path(output), Path(messages))
    for warning in built.part.data_warnings():
        warn(warning)
    k = built.part.k
    rows: Iterator[Any] = shot_batches(Path(messages), k, 0, input_format, None) if is_file else iter([messages])
    found = []
    for batch in rows:
        with blame(f"code {built.info.name}"):
            found.append(built.part.encode(checked_symbols(batch, k)))
    if not found:
        raise InputError(f"{messages} holds no messages")
    words = np.concatenate(found)
    if output is not None and words.dtype.kind in "bu":
        write_answers(Path(output), [words], format, flagged=False, logical=False)
    elif output is not None:
        write_replay(Path(output), words, replay_format(Path(output), "samples"), 0)
    return words


def modulate(
    bits: ArrayLike, modulation: str | ArrayLike = "bpsk", *, labels: str | Sequence[str | int] | None = None
) -> Array:
    """Complex samples of mean energy 1 for rows of bits. Zeros fill the last symbol.

    `modulation` is a name that the channel `awgn` knows, or a list of points, with their `labels` if not in order.
    A named QAM has the labels of 3GPP TS 38.211 with `labels="5g"`, as `nr-ldpc` with `symbol_bits` expects.

    Examples:
        >>> import framework
        >>> framework.modulate([[0, 0, 1, 0]], "4pam").real.round(2).tolist()
        [[1.34, -1.34]]
    """
    return Modulation.of(modulation, labels).modulate(bits)


def demodulate(
    samples: ArrayLike,
    modulation: str | ArrayLike = "bpsk",
    *,
    noise_variance: ArrayLike,
    gains: ArrayLike = 1.0,
    labels: str | Sequence[str | int] | None = None,
    n: int | None = None,
    priors: Array | None = None,
) -> Array:
    """The exact LLR of each bit, for samples = gains * points + noise.

    `noise_variance` is that of a complex sample, 1 / SNR: each real part has half of it, with real samples too.
    It and `gains` may be arrays. `n` drops the bits that only filled the last symbol. With a decoder's LLRs as
    `priors`, the result is extrinsic, for iterative demapping.

    Examples:
        >>> import framework
        >>> framework.demodulate([[0.5, -1.0]], noise_variance=2).tolist()
        [[1.0, -2.0]]
    """
    known = Modulation.of(modulation, labels)
    if priors is not None and n is not None:
        priors = np.pad(checked_priors(priors, None, n), ((0, 0), (0, -n % known.bits)))
    llrs = known.demodulate(samples, noise_variance, gains, priors)
    if n is not None and not 0 < n <= llrs.shape[1]:
        raise InputError(f"n is {n}, but a row of these samples holds {llrs.shape[1]} bits")
    return llrs[:, :n]
