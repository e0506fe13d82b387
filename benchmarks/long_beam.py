"""The errors of `auto` against those of Tesseract's long beam, on the same shots. It needs $CIRCUITS.

The long beam takes many seconds for a hard shot. So it sees only the shots on which the members of our ensemble
disagree most, until its time is up. On the shots between those, it is taken to answer as we do.
"""

import os
from time import perf_counter
from typing import NamedTuple

import numpy as np
import tesseract_decoder
from scipy.stats import binomtest

import framework

from .decoders import CIRCUITS
from .harness import Row, transmit

DISPUTED_PER_ERROR = 1.5


class Pairing(NamedTuple):
    preset: str
    most_shots: int
    minutes: float


PAIRINGS = {
    "surface7-x-si1000-0.002": Pairing("tesseract-long-beam", 400_000, 8),
    "colour7-x-si1000-0.002": Pairing("tesseract-long-beam-sparsify-color-code-like", 24_000, 16),
    "bb72-x-si1000-0.002": Pairing("tesseract-long-beam-sparsify-color-code-like", 24_000, 24),
}


def rows():
    if "CIRCUITS" not in os.environ:
        print("long_beam is skipped: set CIRCUITS to the folder of the published circuits")
        return
    circuits = {circuit.name: circuit for circuit in CIRCUITS}
    for name, pairing in PAIRINGS.items():
        yield paired(circuits[name], pairing)


def paired(circuit, pairing):
    code, _, observed = transmit(*circuit.options.values(), pairing.most_shots)
    channel = framework.make_channel(circuit.options["channel"])
    is_wrong, disputed = decoded_by_auto(code, channel, observed)

    model = code.error_model(channel).source.detector_error_model()
    peer = tesseract_decoder.make_tesseract_sinter_decoders_dict()[pairing.preset].compile_decoder_for_dem(dem=model)
    events = observed.seen.to_bytes()
    truth = observed.truth.to_bytes()
    is_peer_wrong = is_wrong.copy()
    deadline = perf_counter() + 60 * pairing.minutes
    seen = []
    for shot in disputed:
        flips = peer.decode_shots_bit_packed(bit_packed_detection_event_data=events[[shot]])
        is_peer_wrong[shot] = (flips != truth[shot]).any()
        seen.append(shot)
        if perf_counter() > deadline:
            break

    shots = seen[-1] + 1
    ours = int(is_wrong[:shots].sum())
    theirs = int(is_peer_wrong[:shots].sum())
    only_ours = int((is_wrong & ~is_peer_wrong).sum())
    low, high = paired_interval(ours - only_ours, only_ours, theirs - ours + only_ours)
    note = f"from {low:.2f} to {high:.2f}; it saw {len(seen)} shots, with {is_wrong[seen].sum()} of our errors"
    case = f"{circuit.name}, {shots:,} shots"
    return Row(case, f"{ours} errors", f"{pairing.preset}, {theirs}", ours / theirs, at_most=1.03, note=note)


def decoded_by_auto(code, channel, observed):
    """Which shots it gets wrong, and the numbers of the most disputed ones."""
    auto = framework.make_decoder("auto").resolved(code, channel)
    estimate = auto.compile(code, channel).decode(observed.seen)
    is_wrong = code.judge(observed.truth, estimate).failed
    if ensemble := getattr(auto, "first", None):
        estimate = ensemble.compile(code, channel).decode(observed.seen)
    ranked = np.argsort(-estimate.details["dispute"], kind="stable")
    return is_wrong, np.sort(ranked[: round(DISPUTED_PER_ERROR * is_wrong.sum())])


def paired_interval(both, only_ours, only_theirs):
    """Of the ratio at 95%, from the share that is ours of the errors that one decoder makes alone."""
    alone = only_ours + only_theirs
    shares = binomtest(only_ours, alone).proportion_ci() if alone else (0, 1)
    return [(both + share * alone) / (both + (1 - share) * alone) for share in shares]
