"""The errors of `auto` against those of Tesseract's long beam, on the same shots. It needs $CIRCUITS.

The long beam takes seconds for a hard shot. So it sees only the shots that `auto` gets wrong, and the most disputed of
the others. It is credited with all the rest, so the ratio can only be too high.
"""

import os

import numpy as np
import tesseract_decoder

import framework

from .decoders import CIRCUITS
from .harness import Row, transmit

# The preset, the shots, and how many disputed shots it sees for each of our errors.
PAIRINGS = {
    "surface7-x-si1000-0.002": ("tesseract-long-beam", 400_000, 6),
    "colour7-x-si1000-0.002": ("tesseract-long-beam-sparsify-color-code-like", 30_000, 2),
    "bb72-x-si1000-0.002": ("tesseract-long-beam-sparsify-color-code-like", 20_000, 2),
}


def rows():
    if "CIRCUITS" not in os.environ:
        print("long_beam is skipped: set CIRCUITS to the folder of the published circuits")
        return
    circuits = {circuit.name: circuit for circuit in CIRCUITS}
    for name, pairing in PAIRINGS.items():
        yield paired(circuits[name], *pairing)


def paired(circuit, preset, shots, disputed_per_error):
    code, _, observed = transmit(*circuit.options.values(), shots)
    channel = framework.make_channel(circuit.options["channel"])
    auto = framework.make_decoder("auto").resolved(code, channel)
    answers = auto.compile(code, channel).decode(observed.seen).value
    is_wrong = (answers ^ observed.truth).any()
    disputes = auto.first.compile(code, channel).decode(observed.seen).details["dispute"]
    errors = int(is_wrong.sum())
    chosen = np.argsort(np.where(is_wrong, -np.inf, -disputes), kind="stable")[: (1 + disputed_per_error) * errors]

    model = code.error_model(channel).source.detector_error_model()
    peer = tesseract_decoder.make_tesseract_sinter_decoders_dict()[preset].compile_decoder_for_dem(dem=model)
    flips = peer.decode_shots_bit_packed(bit_packed_detection_event_data=observed.seen.to_bytes()[chosen])
    is_peer_wrong = (flips != observed.truth.to_bytes()[chosen]).any(axis=1)
    only_ours = (is_wrong[chosen] & ~is_peer_wrong).sum()
    only_theirs = (~is_wrong[chosen] & is_peer_wrong).sum()
    theirs = int(is_peer_wrong.sum())
    note = f"only ours is wrong on {only_ours}, and only theirs on {only_theirs}; it saw {len(chosen):,} shots"
    case = f"{circuit.name}, {shots:,} shots"
    return Row(case, f"{errors} errors", f"{preset}, {theirs}", errors / theirs, at_most=1.03, note=note)
