"""`auto` on circuits, against Relay-BP and Tesseract. $CIRCUITS may name a folder that holds the published ones."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import tesseract_decoder

import framework

from .harness import Row, ours, race, timed, transmit


@dataclass
class Circuit:
    name: str
    own: str  # a circuit of the same kind, where the published one is not at hand
    noise: str
    peer: str
    best_published: float
    rate_at_most: float
    speed_at_least: float
    shots: int
    peer_shots: int

    @property
    def is_published(self):
        return "CIRCUITS" in os.environ

    @property
    def errors(self):
        return 50 if self.best_published < 1e-3 else 400

    @property
    def options(self):
        if self.is_published:
            return {"code": f'circuit:file="{Path(os.environ["CIRCUITS"], self.name)}.stim"', "channel": "as-written"}
        return {"code": f"memory-circuit:code={self.own}", "channel": self.noise}


CIRCUITS = [
    Circuit(
        name="bb144-z-uniform-0.004",
        own="bivariate-bicycle,rounds=12",
        noise="uniform-noise:p=0.004",
        peer="Relay-BP",
        best_published=7.3e-4,
        rate_at_most=4e-4,
        speed_at_least=30,
        shots=4000,
        peer_shots=200,
    ),
    Circuit(
        name="bb72-x-si1000-0.002",
        own="bivariate-bicycle:n=72,rounds=6,basis=x",
        noise="si1000:p=0.002",
        peer="Tesseract",
        best_published=5.9e-3,
        rate_at_most=7.5e-3,
        speed_at_least=50,
        shots=10_000,
        peer_shots=80,
    ),
    Circuit(
        name="colour7-x-si1000-0.002",
        own="colour:d=7,basis=x",
        noise="si1000:p=0.001",
        peer="Tesseract",
        best_published=5.7e-3,
        rate_at_most=8e-3,
        speed_at_least=20,
        shots=6000,
        peer_shots=160,
    ),
    Circuit(
        name="surface7-x-si1000-0.002",
        own="surface:d=7,basis=x",
        noise="si1000:p=0.002",
        peer="Tesseract",
        best_published=1.5e-3,
        rate_at_most=1.8e-3,
        speed_at_least=15,
        shots=60_000,
        peer_shots=2000,
    ),
]


def rows():
    for circuit in CIRCUITS:
        yield speed(circuit)
        if circuit.is_published:
            yield accuracy(circuit)


def speed(circuit):
    mine, case = ours(circuit.shots, 1, **circuit.options), circuit.name if circuit.is_published else circuit.own
    return race(f"{case}, `auto`", mine, circuit.peer, peer_of(circuit), circuit.speed_at_least, same_errors=False)


def accuracy(circuit):
    (point,) = framework.run(**circuit.options, max_errors=circuit.errors, seed=11, progress=False)
    rate, best = point.errors / point.shots, circuit.best_published
    note = f"`{point.decoder.spec}`, {point.errors} errors"
    against = f"best published, {best:.1e}"
    return Row("Its error rate", f"{rate:.2e}", against, rate / best, at_most=circuit.rate_at_most / best, note=note)


def peer_of(circuit):
    return (with_relay if circuit.peer == "Relay-BP" else with_tesseract)(circuit)


def with_relay(circuit):
    """Its authors' settings with five solutions, on one basis."""
    import relay_bp

    code = framework.make_code(circuit.options["code"], detectors="basis")
    model = code.error_model(framework.make_channel(circuit.options["channel"]))
    observed = transmit(code, circuit.options["channel"], circuit.peer_shots)[2]
    decoder = relay_bp.RelayDecoderF32(
        model.check_matrix.to_scipy().astype(np.uint8),
        model.probabilities,
        gamma0=0.125,
        pre_iter=80,
        num_sets=300,
        set_max_iter=60,
        gamma_dist_interval=(-0.24, 0.66),
        stop_nconv=5,
    )

    def work():
        flips = decoder.decode_batch(np.asarray(observed.seen)) @ np.asarray(model.observables).T % 2
        return len(flips), (flips != np.asarray(observed.truth)).any(axis=1).sum()

    return timed(work, 1)


def with_tesseract(circuit):
    """Its short beam with the `sparsify` that suits the code. The other is several times slower."""
    kind = "surface" if circuit.name.startswith("surface") else "color"
    presets = tesseract_decoder.make_tesseract_sinter_decoders_dict()
    decoder = presets[f"tesseract-short-beam-sparsify-{kind}-code-like"]
    shots = circuit.peer_shots
    code, _, observed = transmit(*circuit.options.values(), shots)
    source = code.error_model(framework.make_channel(circuit.options["channel"])).source
    compiled = decoder.compile_decoder_for_dem(dem=source.detector_error_model())
    events = np.ascontiguousarray(observed.seen.to_bytes())

    def work():
        flips = compiled.decode_shots_bit_packed(bit_packed_detection_event_data=events)
        return shots, (flips != observed.truth.to_bytes()).any(axis=1).sum()

    return timed(work, 1)
