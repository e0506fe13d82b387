"""The choice of a decoder from the structure of a code and its channel."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from framework import CompiledDecoder, Decoder, InputError, fitting_decoders, make_decoder, plugin
from framework.algebra import BinaryMatrix
from framework.families.checks import ErrorModel
from framework.families.trellis import trellis_width

_MOST_TRELLIS_STEPS = 2**21  # states times length, for a shot
_MOST_TABULATED_CHECKS, _MOST_TABULATED_STEPS = 16, 2**24  # short syndromes are remembered
_LONGEST_TRELLIS, _NARROW_TRELLIS = 5000, 6
_MOST_GUESSED_CHECKS, _MOST_SHORT_CHECKS = 28, 36
_MOST_ENSEMBLE_BITS = 500_000
_MOST_OSD_CHECKS = 5000
_SPARSE_ROW, _SPARSE_SHARE = 12, 0.1
_MOST_SHARED_CHECKS = 2.0  # the mean number of 4-cycles through an edge, beyond which min-sum fails
_WINDOW_ROUNDS = 12

# For the other families, the best that fits.
_BY_FAMILY = ("turbo", "recovery", "sphere", "exhaustive", "chirp-list:width=15", "bcjr")


@plugin
class Auto(Decoder):
    """The most accurate decoder that is practical for the code and channel. Results name the one that it chose."""

    offers = frozenset({"heralds"})

    def resolved(self, code: Any, channel: Any) -> Decoder:
        fitting = fitting_decoders(code, channel)
        for spec in _preferences(code, channel):
            if (name := spec.partition(":")[0]) in fitting:
                with suppress(InputError):  # the code is beyond this one's limits
                    found: Decoder = make_decoder(fitting[name](), **_values_in(spec)).resolved(code, channel)
                    found.check(code, channel)
                    return found
        own = [name for name, cls in fitting.items() if cls.needs and not cls.sees_truth]
        if len(own) == 1:
            return fitting[own[0]]()
        others = [name for name, cls in fitting.items() if cls is not Auto]
        raise InputError(
            f"it knows no decoder for this code; name one with --decoder: {', '.join(others) or 'none fits'}"
        )

    def compile(self, code: Any, channel: Any) -> CompiledDecoder:
        return self.resolved(code, channel).compile(code, channel)


def _values_in(spec: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in spec.partition(":")[2].split(",") if pair)


def _preferences(code: Any, channel: Any) -> Iterator[str]:
    """Specs, best first. Those that do not fit are passed over."""
    if code.offers & {"concatenation", "product"}:
        yield "turbo"
    if "circuit" in code.offers:
        yield from _for_circuits(code.error_model(channel))
    elif "stabilizers" in code.offers:
        yield from _for_stabilizers(code, channel)
    elif "polar" in code.offers:
        yield "successive-cancellation:list=32" if len(code.inputs.checks) else "successive-cancellation:list=8"
    elif "reed-solomon" in code.offers:
        yield "bounded-distance"
    elif {"binary", "trellis"} <= code.offers:
        yield "viterbi"
    elif {"binary", "syndromes"} <= code.offers:
        yield from _for_block_codes(code, channel)
    yield from _BY_FAMILY


def _is_graph(model: ErrorModel) -> bool:
    return (
        bool(model.as_graph().check_matrix.column_weights.max(initial=0) <= 2) and not model.suspect_faults().shape[0]
    )


def _for_circuits(model: Any) -> Iterator[str]:
    # stim's attempt to split errors is slow where it must fail: a graph's errors flip four detectors at most.
    if np.quantile(np.append(model.check_matrix.column_weights, 0), 0.9) <= 4 and _is_graph(model):
        if model.as_graph().check_matrix.shape[1] <= _MOST_ENSEMBLE_BITS:
            yield "matching:ensemble=16"
        yield from ("matching:correlated=true", "gari" if model.has_heralds else "matching")
    if model.check_matrix.shape[1] > _MOST_ENSEMBLE_BITS and len(model.rounds.starts) > 2 * _WINDOW_ROUNDS:
        yield f"window:decoder=gari,rounds={_WINDOW_ROUNDS}"
    yield "gari"


def _for_stabilizers(code: Any, channel: Any) -> Iterator[str]:
    checks = code.check_matrix
    if "erasures" in channel.offers:
        if not getattr(channel, "depolarizing", 0):  # any answer within the erasure is then as good as another
            yield "bp-osd:order=0" if checks.shape[0] <= _MOST_OSD_CHECKS else "bp-lsd"
        yield "gari"
    if code.n <= _LONGEST_TRELLIS and code.k <= 10:
        states = 2 * code.k + trellis_width(checks.take_columns(np.arange(2 * code.n).reshape(2, -1).T.ravel()), 2)
        if code.n << states <= (
            _MOST_TABULATED_STEPS if checks.shape[0] <= _MOST_TABULATED_CHECKS else _MOST_TRELLIS_STEPS
        ):
            yield "maximum-likelihood"
    if "pauli-priors" in channel.offers and _is_graph(code.error_model(channel)):
        yield from ("matching:ensemble=16", "matching")
    if checks.shape[0] <= _MOST_GUESSED_CHECKS:
        yield "grand:joint=true"
    if _is_sparse(checks) and _cycles_on_an_edge(checks) > _MOST_SHARED_CHECKS:
        yield "bp4:supernode=true,retry=feedback"
    yield "gari"


def _for_block_codes(code: Any, channel: Any) -> Iterator[str]:
    checks, is_hard = code.check_matrix, hasattr(channel, "crossover")
    if not checks.shape[0]:
        yield "hard-decision"
    width = trellis_width(checks) if code.n <= _LONGEST_TRELLIS else 64
    is_guessed = not is_hard and code.n - code.k <= (_MOST_SHORT_CHECKS if code.n <= 256 else _MOST_GUESSED_CHECKS)
    # GCD gives the trellis's answers, and is faster unless that is narrow.
    if code.n << width <= _MOST_TRELLIS_STEPS and (width <= _NARROW_TRELLIS or not is_guessed):
        yield "maximum-likelihood"
    if is_hard and checks.shape[0] <= _MOST_GUESSED_CHECKS:
        yield "grand"
    if is_guessed:
        yield from ("gcd:reorder=true", "orbgrand")
    if not _is_sparse(checks):
        yield "bounded-distance" if is_hard or code.n > 255 else "bp-osd:iterations=1,order=60"
        yield "bp-osd:iterations=1,order=60"
    yield "bp-osd" if checks.shape[0] <= 1000 else "bp"


def _is_sparse(checks: BinaryMatrix) -> bool:
    return bool(checks.row_weights.mean() <= max(_SPARSE_ROW, _SPARSE_SHARE * checks.shape[1]))


def _cycles_on_an_edge(checks: BinaryMatrix) -> float:
    table = checks.to_scipy()
    overlaps = (table @ table.T).tocoo()
    shared = overlaps.data[overlaps.row != overlaps.col]
    return float((shared * (shared - 1)).sum() / max(len(checks.indices), 1))
