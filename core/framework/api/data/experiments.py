"""Measured data as points: `framework decode` with true answers, folders, other models and a store."""

import base64
import glob
import hashlib
import logging
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from os import PathLike
from pathlib import Path
from time import perf_counter
from typing import Any

import attrs
import numpy as np

from ...engine.execution.progress import ProgressLine
from ...engine.execution.versions import installed_versions
from ...engine.planning.jobs import ABANDONED, ERRORS, FIGURES
from ...engine.scoring import Scores, checked_scores
from ...errors import InputError
from ...families.circuits import CircuitExperiment, read_stim_file
from ...parameters import Parameter
from ...protocols import Array, Channel, Code, Decoder, Metric, Outcome
from ...registry.building import Built, blame, recipe
from ...registry.identity import PartInfo, digest, plain_value
from ...results.point import make_point
from ...results.points import Results
from ...results.store import Checkpoint, Store
from ...results.totals import Setting, Tally, Totals
from .decoding import Outputs, report
from .learning import LEARNING_REVISION, learnt_for_halves
from .reading import Answers, Reader
from .shots import Shots

_log = logging.getLogger("framework")
_WORKERS = Parameter(name="workers", type=int | None, low=1, high=4096)
_SOURCES = ("input", "measurements", "sweep_bits", "actual")
_File = str | PathLike[str]


def decode_experiments(
    *,
    code: str | Code,
    input: _File | Array | None = None,
    measurements: _File | Array | None = None,
    sweep_bits: _File | Array | None = None,
    actual: _File | Array | None = None,
    decoder: str | Decoder = "auto",
    channel: str | Channel | None = None,
    model: _File | Sequence[_File] | None = None,
    learn: bool = False,
    metric: str | Metric | Sequence[str | Metric] | None = None,
    store: _File | None = None,
    output: _File | None = None,
    soft_output: _File | None = None,
    logical: bool = False,
    input_format: str | None = None,
    output_format: str | None = None,
    observables: bool | None = None,
    failure_bit: bool = True,
    workers: int | None = None,
) -> Results:
    """`framework decode` in full. Each experiment whose true answers are known gives a point.

    Those come from `actual`, from raw `measurements`, or from observables that follow each row of the `input`. With
    several error `model` files, the shots take them in turn. With `learn`, the even shots are decoded with a model that
    is learnt on the odd ones, and the reverse.

    If the code's file is a pattern, each match is an experiment. Another file is then the one of that name in its
    folder, or is given by the same pattern.

    Examples:
        >>> import framework, stim
        >>> circuit = stim.Circuit("X_ERROR(0.1) 0\\nM 0\\nOBSERVABLE_INCLUDE(0) rec[-1]\\nM 1\\nDETECTOR rec[-1]")
        >>> (point,) = framework.decode_experiments(code=circuit, measurements=[[0, 0], [1, 0], [0, 0]])
        >>> point.shots, point.errors
        (3, 1)
    """
    given = dict(zip(_SOURCES, (input, measurements, sweep_bits, actual), strict=True))
    models = [model] if isinstance(model, str | PathLike) else list(model or ())
    asked = ["block_error", *([metric] if isinstance(metric, str | Metric) else metric or ())]
    if learn and models:
        raise InputError("give either models, or --learn")
    workers = _WORKERS.convert(workers)
    needs = {trait for one in asked for trait in recipe("metric", one).cls.needs}
    experiments = []
    for part, place in _experiments(code):
        sources = {name: place.of(source) for name, source in given.items()}
        files = Outputs(place.new(output), output_format, failure_bit, place.new(soft_output), logical)
        own_models = [Path(place.of(one)) for one in models]
        files.check([*(one for one in sources.values() if isinstance(one, Path)), *own_models])
        reader = Reader(part, decoder, channel, logical=logical, needs=[*needs, *files.needs])
        shots = reader.shots(**sources, format=input_format, appended=observables)
        is_judged = next(shots.batches()).truth is not None
        if not is_judged and (store or metric or not (output or soft_output)):
            raise InputError(f"the true answers to {shots.name} are not known; give --actual, or just an --output")
        if own_models:
            reader.assume([_model_in(path) for path in own_models])
        elif (store or learn) and _has_no_noise(reader):
            raise InputError("the circuit has no noise, so nothing explains its events; give a --model or a --channel")
        scorer = _Scorer(reader, asked, own_models, learn) if is_judged else None
        experiments.append((reader, shots, shots.count(), files, scorer))
    points = []
    with ExitStack() as stack:
        opened = stack.enter_context(Store(store, create=True)) if store else None
        for reader, shots, count, files, scorer in experiments:
            if learn:
                reader.assume(learnt_for_halves(reader, shots, workers))
            answers = _with_progress(reader.answers(shots, workers), shots, count)
            counts = files.write(reader, map(scorer.add, answers) if scorer else answers)
            report(counts)
            _log.info("decoded %d shots, of which %d failed", counts["shots"], counts["failed"])
            if scorer:
                checkpoint = scorer.checkpoint()
                points.append(make_point(checkpoint.setting, [0], checkpoint.totals, checkpoint.stopped_by))
                if opened:
                    opened.begin_run([], 0, 0, installed_versions(("ecc-framework",)))
                    opened.save([checkpoint])
    return Results(points)


@attrs.frozen
class _Place:
    """Where one experiment's files are. `folder` is None if the code's file is no pattern."""

    folder: Path | None = None
    pattern: Path | None = None

    def _beside(self, given: _File) -> Path:
        path = Path(given).expanduser()
        if self.folder is None or path.parent not in (Path(), self.pattern):
            return path
        return self.folder / path.name

    def of(self, given: Any) -> Any:
        if not isinstance(given, str | PathLike):
            return given
        path = self._beside(given)
        if self.folder and path.parent != self.folder:
            raise InputError(f"with a pattern of circuits, name {path.name} alone, or after the same pattern")
        matches = glob.glob(path.name, root_dir=path.parent) if re.search(r"[*?]", path.name) else []
        return path.parent / matches[0] if len(matches) == 1 else path

    def new(self, given: _File | None) -> Path | None:
        """A star in the name stands for the experiment's folder."""
        if given is None or self.folder is None:
            return None if given is None else Path(given)
        path = self._beside(given)
        if path.parent != self.folder and "*" not in str(path):
            raise InputError(f"each experiment needs its own {path.name}; put a * in it for the folder's name")
        return Path(str(path).replace("*", self.folder.name))


def _experiments(code: str | Code) -> list[tuple[str | Code, _Place]]:
    found = recipe("code", code)
    files = found.patterns().get("file")
    if not files:
        return [(code, _Place())]
    folders = [Path(file).parent for file in files]
    if len(set(folders)) < len(folders):
        raise InputError("each circuit of a pattern needs a folder of its own, with its data beside it")
    pattern = Path(found.values["file"]).expanduser().parent
    return [(found.build({"file": file}).part, _Place(Path(file).parent, pattern)) for file in files]


def _has_no_noise(reader: Reader) -> bool:
    code = reader.code.part
    return isinstance(code, CircuitExperiment) and not code.error_model(reader.channel.part).probabilities.any()


def _model_in(path: Path) -> Any:
    found = read_stim_file(path)
    if hasattr(found, "detector_error_model"):
        return found.detector_error_model(
            decompose_errors=True, ignore_decomposition_failures=True, approximate_disjoint_errors=True
        )
    return found


def _with_progress(answers: Iterator[Answers], shots: Shots, count: int) -> Iterator[Answers]:
    done = 0
    with closing(ProgressLine(enabled=True)) as line:
        for found in answers:
            done += len(found.batch)
            if line.is_due():
                line.show(done / count, f"{done:,} of {count:,} shots of {shots.name}")
            yield found


class _Scorer:
    """Sums the metrics over an experiment, and notes what identifies its data."""

    def __init__(self, reader: Reader, asked: Sequence[str | Metric], models: Sequence[Path], learns: bool) -> None:
        self._reader = reader
        beside = [reader.code, reader.channel, reader.decoder]
        built = (recipe("metric", one, beside).build() for one in asked)
        self._metrics: list[Built] = list({one.info.digest: one for one in built}.values())
        self._decoder = _with_priors(reader.decoder.info, models, learns)
        self._totals = Totals()
        self._content = hashlib.sha256()
        self._failed: list[Array] = []
        self._began: float | None = None

    def add(self, answers: Answers) -> Answers:
        batch, code = answers.batch, self._reader.code.part
        assert batch.truth is not None
        assert answers.decoded.mistaken is not None
        self._began = self._began or perf_counter()
        form = np.uint8 if self._reader.layout.kind == "bits" else complex  # the same, whatever the file's format
        self._content.update(np.hstack([batch.rows, batch.truth]).astype(form).tobytes())
        outcome = Outcome(code=code, truth=batch.truth, estimate=answers.estimate, wrong=answers.decoded.mistaken)
        if "bits" in code.offers:
            outcome = code.judge(batch.truth, answers.estimate)
        discarded = self._discarded(answers)
        self._failed.append(outcome.failed & ~discarded)
        tallies = {}
        for metric in self._metrics:
            with blame(f"metric {metric.info.name} on measured data"):
                scores = metric.part.score_with(outcome, self._reader.layout.read(batch.rows))
            named = scores.items() if isinstance(scores, dict) else [(None, scores)]
            figures = {
                metric.info.spec + (f"[{key}]" if key else ""): checked_scores(own, len(batch)) for key, own in named
            }
            row = Scores(outcome.failed, answers.estimate.gave_up, list(figures.values()), discarded).sums(
                len(batch), None, None
            )
            sums = {name: row[FIGURES + 2 * place : FIGURES + 2 * place + 2] for place, name in enumerate(figures)}
            tally = Tally(statistic=metric.part.statistic(code), shots=len(batch) - int(discarded.sum()), sums=sums)
            earlier = self._totals.tallies.get(metric.info.digest)
            tallies[metric.info.digest] = tally + earlier if earlier else tally
        self._totals = Totals(
            shots=self._totals.shots + len(batch),
            errors=self._totals.errors + int(row[ERRORS]),
            abandoned=self._totals.abandoned + int(row[ABANDONED]),
            seconds=perf_counter() - self._began,
            tallies=tallies,
        )
        return answers

    def _discarded(self, answers: Answers) -> Array:
        code = self._reader.code.part
        rejecting = code.postselected() if isinstance(code, CircuitExperiment) else []
        discarded = np.asarray(answers.batch.rows[:, rejecting].any(axis=1))
        return discarded if answers.estimate.discarded is None else discarded | answers.estimate.discarded

    def checkpoint(self) -> Checkpoint:
        """The data is the point's random stream. So the same data counts once, and other data is pooled."""
        reader = self._reader
        stream = f"data {self._content.hexdigest()[:32]}"
        priors = {} if reader.channel.info.spec == "as-written" else {"priors": reader.channel.info.spec}
        failed = base64.b64encode(zlib.compress(np.packbits(np.concatenate(self._failed)).tobytes())).decode()
        setting = Setting(
            code=reader.code.info,
            channel=PartInfo(name="measured", digest=digest("measured"), title="measured"),
            decoder=attrs.evolve(
                self._decoder,
                params={**self._decoder.params, **priors},
                digest=digest(self._decoder.digest, reader.channel.info.digest),
            ),
            warnings=tuple(reader.decoder.part.warnings(reader.code.part, reader.channel.part)),
            failed={stream: failed},
        )
        return Checkpoint(setting=setting, seed=0, stream=stream, totals=self._totals, stopped_by="data")


def _with_priors(decoder: PartInfo, models: Sequence[Path], learns: bool) -> PartInfo:
    if not (models or learns):
        return decoder
    content = ["learnt", LEARNING_REVISION] if learns else plain_value(list(models), content=True)
    name = "learnt" if learns else "+".join(path.stem for path in models)
    return attrs.evolve(decoder, params={**decoder.params, "model": name}, digest=digest(decoder.digest, content))
