"""`framework learn`: a device's error model, from its detection events alone."""

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import attrs
import numpy as np

from ...algebra import BinaryMatrix, Bits
from ...analysis.devices import Learnt, Moments
from ...engine.execution.pool import usable_cores
from ...engine.execution.progress import ProgressLine
from ...errors import InputError
from ...families.checks import Mechanisms, SyndromeDecoder
from ...families.checks.mechanisms import Places, fingerprints, graph_of_column
from ...families.circuits import CircuitExperiment, DetectorModel
from ...families.circuits.dem import model_text
from ...families.circuits.learning import Estimator, like_faults
from ...families.circuits.models import CircuitModel
from ...formats.output import check_not_input, check_writable, whole_file
from ...protocols import Array, Channel, Code, Decoder
from ...results.style import check_plot_file
from ..parts import make_channel, make_decoder
from .reading import Reader
from .shots import Shots

if TYPE_CHECKING:
    import stim

LEARNING_REVISION = 1  # raise it when a change alters the models, so that stores keep old and new apart
_DECODER = "frontier:states=64"
_BLOCK_SHOTS = 1000
_FEWEST_UPDATES = 16
_PASSES = 2
_MOST_SHOTS_DECODED = 200_000
_MOST_DETECTORS = 5000
_PIECES = 8  # of a block; fixed, so that the sums do not depend on the threads
_SURE = 5.0  # standard errors


def learn(
    input: str | PathLike[str] | Array | None = None,
    *,
    code: str | Code,
    measurements: str | PathLike[str] | Array | None = None,
    sweep_bits: str | PathLike[str] | Array | None = None,
    channel: str | Channel | None = None,
    decoder: str | Decoder = _DECODER,
    input_format: str | None = None,
    output: str | PathLike[str] | None = None,
    plot: str | PathLike[str] | None = None,
    workers: int | None = None,
) -> Learnt:
    """Fit the probabilities of a circuit's error model to detection events. It never sees the true flips.

    Each step of expectation-maximisation sets a fault's probability to its mean posterior, which the `decoder` gives.
    Like faults of different rounds lean on each other, and all lean on the circuit's own model, so that few shots
    change little. A pair of detectors that surely fires together more often than the model says becomes a new fault.

    Examples:
        >>> import framework, stim
        >>> device, model = (stim.DetectorErrorModel(f"error({p}) D0 L0") for p in (0.2, 0.1))
        >>> events = device.compile_sampler(seed=1).sample(10_000)[0]
        >>> round(float(framework.learn(events, code=model).probabilities[0]), 1)
        0.2
    """
    for path in filter(None, (output, plot)):
        check_writable(Path(path))
        for source in (one for one in (input, measurements, sweep_bits) if isinstance(one, str | PathLike)):
            check_not_input(Path(path), Path(source))
    if plot is not None:
        check_plot_file(Path(plot))
    reader = Reader(code, decoder, channel, logical=True)
    shots = reader.shots(input=input, measurements=measurements, sweep_bits=sweep_bits, format=input_format)
    found = _learnt(_model_of(reader), _events_of(shots), reader.decoder.part, workers)
    if output is not None:
        with whole_file(Path(output)) as file:
            file.write(found._text.encode())
    if plot is not None:
        found.plot(plot)
    return found


def learnt_for_halves(reader: Reader, shots: Shots, workers: int | None) -> list["stim.DetectorErrorModel"]:
    """For the even shots and for the odd ones, the model that the others give."""
    model = _model_of(reader)
    events = _events_of(shots)
    if len(events) < 2:
        raise InputError("it takes two shots to learn on one for the other")
    return [
        _learnt(model, events.take(slice(start, None, 2)), make_decoder(_DECODER), workers).model for start in (1, 0)
    ]


def _model_of(reader: Reader) -> CircuitModel:
    code = reader.code.part
    if not isinstance(code, CircuitExperiment):
        raise InputError("only a circuit or a detector error model can be learnt")
    if reader.layout.width > _MOST_DETECTORS:
        raise InputError(f"learning takes at most {_MOST_DETECTORS:,} detectors, and this has {reader.layout.width:,}")
    model = CircuitModel.of(code._source_under(reader.channel.part))
    if model.has_heralds:
        raise InputError("heralded errors are no independent faults, so their model cannot be learnt")
    if not len(model.probabilities):
        raise InputError("the circuit has no noise to start from; give a --channel, such as si1000:p=0.002")
    return model


def _events_of(shots: Shots) -> Bits:
    return Bits(np.concatenate([Bits.of(batch.rows).words for batch in shots.batches()]), shots.layout.width)


def _learnt(model: CircuitModel, events: Bits, decoder: Decoder, workers: int | None) -> Learnt:
    """One pass settles the model's own faults. What they then leave unexplained becomes faults, for a second."""
    if decoder.offers.isdisjoint({"posteriors", "beliefs"}):
        raise InputError("the decoder must give each fault's posterior, as frontier and bp do")
    places = model.source.get_detector_coordinates()
    measured = Moments.measured(events)
    mechanisms = _merged(model)
    before = Moments.expected(mechanisms.effects, mechanisms.chances, events.width)
    own = len(mechanisms.chances)
    prior = mechanisms.chances
    for turn in range(_PASSES):
        estimator = Estimator(prior, mechanisms.chances, like_faults(mechanisms.effects, places), len(events))
        _improve(estimator, mechanisms, events, decoder, workers, f"learning, pass {turn + 1} of {_PASSES}")
        mechanisms = attrs.evolve(mechanisms, chances=estimator.chances)
        after = Moments.expected(mechanisms.effects, mechanisms.chances, events.width)
        if turn < _PASSES - 1:
            mechanisms = _with_lacking_pairs(mechanisms, measured, after, decoder)
            prior = np.append(prior, mechanisms.chances[len(prior) :])
    return Learnt(
        shots=len(events),
        faults=_in_words(mechanisms.effects, events.width),
        probabilities=mechanisms.chances,
        errors=estimator.errors,
        priors=np.append(prior[:own], np.zeros(len(prior) - own)),
        measured=measured,
        before=before,
        after=after,
        text=model_text(mechanisms, list(places.values())),
    )


def _merged(model: CircuitModel) -> Mechanisms:
    """One mechanism for each distinct effect, in the pieces of the likeliest that has it."""
    split = model.mechanisms
    order = np.argsort(split.chances, kind="stable")
    bits = Places(fingerprints(model.effects)).of(fingerprints(split.effects))
    chosen = np.full(len(model.probabilities), -1)
    chosen[bits[order][bits[order] >= 0]] = order[bits[order] >= 0]
    kept = np.sort(chosen[chosen >= 0])
    pieces = np.flatnonzero(np.isin(split.owners, kept))
    owners = np.searchsorted(kept, split.owners[pieces])
    return attrs.evolve(
        split, chances=model.probabilities[bits[kept]], pieces=split.pieces.take_rows(pieces), owners=owners
    )


def _set_up(mechanisms: Mechanisms, decoder: Decoder) -> tuple[SyndromeDecoder, Array]:
    """A decoder of these mechanisms, and the mechanism of each of its bits."""
    compiled = decoder.standalone().compile(DetectorModel.of(mechanisms), make_channel("as-written"))
    assert isinstance(compiled, SyndromeDecoder)
    return compiled, Places(fingerprints(mechanisms.effects)).of(fingerprints(compiled.model.effects))


def _blocks(shots: int) -> Iterator[slice]:
    """Few shots are gone over several times."""
    count = min(-(-shots // _BLOCK_SHOTS), _MOST_SHOTS_DECODED // _BLOCK_SHOTS)
    for _ in range(-(-_FEWEST_UPDATES // count)):
        yield from (slice(start, min(shots, _MOST_SHOTS_DECODED), count) for start in range(count))


def _improve(
    estimator: Estimator, mechanisms: Mechanisms, events: Bits, decoder: Decoder, workers: int | None, task: str
) -> None:
    local = threading.local()

    def sums(piece: Bits) -> Array:
        if not hasattr(local, "set_up"):
            local.set_up = _set_up(mechanisms, decoder)
        compiled, owners = local.set_up
        chances = estimator.chances[owners]
        posteriors = compiled.posteriors(piece, np.tile(np.log((1 - chances) / chances), (len(piece), 1)))
        found = np.zeros((2, len(estimator.chances)))
        found[:, owners] = posteriors.sum(axis=0, dtype=float), np.square(posteriors).sum(axis=0, dtype=float)
        return found

    blocks = list(_blocks(len(events)))
    with ThreadPoolExecutor(workers or usable_cores()) as pool, closing(ProgressLine(enabled=True)) as line:
        for done, rows in enumerate(blocks):
            block = events.take(rows)
            pieces = [block.take(slice(start, None, _PIECES)) for start in range(min(_PIECES, len(block)))]
            estimator.update(len(block), *sum(pool.map(sums, pieces), np.zeros(1)))
            if line.is_due():
                line.show(done / len(blocks), task)


def _with_lacking_pairs(mechanisms: Mechanisms, measured: Moments, expected: Moments, decoder: Decoder) -> Mechanisms:
    """A new fault flips the observables that the model's own best explanation of its two detectors does."""
    excess = measured.pairs - expected.pairs
    is_lacking = np.triu(excess > _SURE * measured.pair_errors, 1)
    graphs = graph_of_column(mechanisms.pieces)[: mechanisms.detectors]
    is_lacking &= graphs[:, None] == graphs  # an edge between two graphs would spoil matching
    seen = mechanisms.effects.take_columns(slice(mechanisms.detectors))
    known = seen.take_rows(seen.row_weights == 2).indices.reshape(-1, 2)
    is_lacking[known[:, 0], known[:, 1]] = False
    pairs = np.argwhere(is_lacking)
    pairs = pairs[np.argsort(-excess[is_lacking], kind="stable")[: len(mechanisms.chances) // 2]]
    if not len(pairs):
        return mechanisms
    detectors = BinaryMatrix.from_supports(pairs.tolist(), mechanisms.detectors)
    flips = BinaryMatrix.of(_set_up(mechanisms, decoder)[0].decode(detectors.to_bits()).value)
    return Mechanisms(
        chances=np.append(mechanisms.chances, excess[pairs[:, 0], pairs[:, 1]].clip(max=0.4)),
        pieces=BinaryMatrix.vstack([mechanisms.pieces, BinaryMatrix.hstack([detectors, flips])]),
        owners=np.append(mechanisms.owners, len(mechanisms.chances) + np.arange(len(pairs))),
        detectors=mechanisms.detectors,
    )


def _in_words(effects: BinaryMatrix, detectors: int) -> Sequence[str]:
    rows = (effects.row(row).tolist() for row in range(effects.shape[0]))
    return [" ".join(f"D{one}" if one < detectors else f"L{one - detectors}" for one in row) for row in rows]
