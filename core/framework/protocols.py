"""The four kinds of part, and what passes between them.

One batch of shots goes through one chain:

    sent     = code.emit(shots, rng)
    received = channel.apply(sent, rng)
    observed = code.observe(sent, received)
    estimate = decoder.compile(code, channel).decode(observed.seen)
    outcome  = code.judge(observed.truth, estimate)
    scores   = metric.score(outcome)

A batch is an array, or a tuple, dict or attrs class of arrays, with one row for each shot. A row may
stand for many equal shots; `Observation.weights` then says how many.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence, Set
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Literal, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from .errors import InputError, PluginError
from .parameters import parameters_of

Array: TypeAlias = NDArray[Any]


@attrs.frozen(kw_only=True, eq=False)
class Observation:
    """What the decoder is shown, and what it is judged against."""

    seen: Any
    truth: Any
    weights: Array | None = None


@attrs.frozen(kw_only=True, eq=False)
class Estimate:
    """A decoder's answer. `details` holds per-row extras, such as `guesses` or `iterations`."""

    value: Any
    gave_up: Array | None = None
    details: Mapping[str, Any] = attrs.field(factory=dict)


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Outcome:
    """An estimate beside the truth: what metrics read. A family's subclass adds finer comparisons."""

    code: "Code"
    truth: Any
    estimate: Estimate
    wrong: Array

    @cached_property
    def failed(self) -> Array:
        """Rows that count as block errors: the answer is wrong, or the decoder gave up."""
        return self.wrong if self.estimate.gave_up is None else self.wrong | self.estimate.gave_up

    @cached_property
    def flagged(self) -> Array:
        """The failures that the receiver knows of."""
        return np.zeros_like(self.wrong) if self.estimate.gave_up is None else self.estimate.gave_up


@attrs.frozen(kw_only=True)
class Statistic:
    """How scores become a figure with an interval.

    A `rate` has scores from 0 to 1; a `mean` has any. With `root`, a rate Q is reported as
    1 - (1 - Q)^(1/root). With `parities` too, that many observables flip, and a second flip undoes the first.
    """

    kind: Literal["rate", "mean"] = "rate"
    root: int = 1
    parities: int = 0


@attrs.frozen(kw_only=True)
class Bound:
    """A value from theory for one metric at one point, which plots can overlay."""

    name: str
    metric: str
    value: float


@attrs.frozen(kw_only=True)
class Check:
    """One line of `framework verify`."""

    name: str
    passed: bool
    detail: str = ""


@attrs.frozen(kw_only=True)
class Layout:
    """How one shot of a user's own data lies in a row, and how rows become what the decoder sees.

    A row may be followed by its true answer, of `observables` bits.
    """

    kind: Literal["bits", "llrs", "samples"]
    width: int
    read: Callable[[Array], Any] = attrs.field(factory=lambda: np.asarray)
    observables: int = 0


class Part(ABC):
    """What codes, channels, decoders and metrics share.

    A part fits when every trait that it `needs` is among the `offers` of the parts before it, in the
    order code, channel, decoder, metric. Raise `revision` whenever a change alters results, so that
    stores keep old and new apart. Of the parameters named in `alternatives`, exactly one must be given.
    """

    kind: ClassVar[str]
    needs: ClassVar[Set[str]] = frozenset()
    offers: ClassVar[Set[str]] = frozenset()
    revision: ClassVar[int] = 1
    title: ClassVar[str] = ""  # as a paper's legend would have it; by default the registered name
    alternatives: ClassVar[Sequence[str]] = ()

    def __attrs_post_init__(self) -> None:
        for name, parameter in parameters_of(type(self)).items():
            object.__setattr__(self, name, parameter.convert(getattr(self, name)))
        if self.alternatives and sum(getattr(self, name) is not None for name in self.alternatives) != 1:
            raise InputError(f"exactly one of {', '.join(self.alternatives)} is required")
        self.validate()

    def validate(self) -> None:  # noqa: B027
        """Raise `InputError` if the parameters, each valid alone, do not go together."""

    def facts(self) -> dict[str, Any]:
        """What `framework info` reports, as JSON values."""
        return {}


class Code(Part):
    """A code: it makes what is sent, forms what the decoder sees, and judges the answer."""

    kind = "code"
    default_channel: ClassVar[str | None] = None
    default_metrics: ClassVar[Sequence[str]] = ("block_error",)

    @property
    @abstractmethod
    def n(self) -> int:
        """Block length."""

    @property
    @abstractmethod
    def k(self) -> int:
        """Message length."""

    @abstractmethod
    def emit(self, shots: int, rng: np.random.Generator) -> Any:
        """Messages and their codewords, in the form that the family's channels take."""

    @abstractmethod
    def observe(self, sent: Any, received: Any) -> Observation:
        """Split a transmission into the decoder's input and the truth."""

    def judge(self, truth: Any, estimate: Estimate) -> Outcome:
        """Find the wrong rows. By default a row is wrong if any entry differs from the truth."""
        expected, given = np.asarray(truth), np.asarray(estimate.value)
        if given.shape != expected.shape:
            raise PluginError(f"the estimate has shape {given.shape}, but {expected.shape} was expected")
        wrong = (given != expected).reshape(len(expected), -1).any(axis=1)
        return Outcome(code=self, truth=truth, estimate=estimate, wrong=wrong)

    @property
    def shot_size(self) -> int:
        """About how many numbers one row holds. Larger rows get smaller chunks."""
        return self.n

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        """Values for each channel parameter that a run may leave out."""
        return {}

    def check(self) -> None:
        """Raise `InputError` if the code can be described but not simulated."""

    def bounds(self, channel: "Channel") -> Sequence[Bound]:
        return ()

    def facts(self) -> dict[str, Any]:
        n, k = self.reported_size
        return {"n": n, "k": k, "d": None}

    @property
    def size_in_words(self) -> str:
        """What a legend puts before the title in place of the parameters, such as [[7,1,3]]."""
        return ""

    @property
    def reported_size(self) -> tuple[int, int]:
        """The n and k that results show, where the simulation works with other sizes."""
        return self.n, self.k

    def treats_messages_alike(self, decoder: "Decoder") -> bool:
        """Whether a verdict depends on the error alone, so that errors can be enumerated."""
        return False

    def data_layout(self, channel: "Channel") -> Layout:
        raise InputError("this code does not say how its data lies in a file; use compile_decoder")

    def report(self, seen: Any, estimate: Estimate, logical: bool) -> tuple[Array, Array]:
        """An answer to a user's own data as rows of bits, and the rows that are known to have failed."""
        values = np.asarray(estimate.value)
        return values, np.zeros(len(values), bool) if estimate.gave_up is None else estimate.gave_up

    def write(self, path: Path, matrix: str | None = None) -> None:
        """Save the code's checks, or the one `matrix` named, in the format of the file's suffix."""
        raise InputError("this code has no check matrix to write")

    def circuit(self) -> str:
        """The encoder as the text of a stim circuit."""
        raise InputError("this code has no encoder circuit")

    def verify(self, circuit: str | None = None) -> Sequence[Check]:
        """Prove the code's own encoder, or the given stim circuit, against an independent simulator."""
        raise InputError("this code has nothing to verify")


class Channel(Part):
    """A source of noise.

    `noise_parameter` names the parameter that a curve runs along; `larger_is_noisier` is its direction.
    """

    kind = "channel"
    noise_parameter: ClassVar[str | None] = None
    larger_is_noisier: ClassVar[bool] = True

    @abstractmethod
    def apply(self, sent: Any, rng: np.random.Generator) -> Any:
        """Add noise, drawing from `rng` alone."""

    def check(self, code: Code) -> None:
        """Raise `InputError` if these parameters do not suit the code."""

    def random_stream(self) -> str:
        """If a library of its own draws the noise from a seed, its name and version.

        A store keeps the counts of different versions apart, and pools them as independent samples.
        """
        return ""

    def activity(self, code: Code) -> float:
        """The share of shots that need a row of their own. The rest are folded into one weighted row."""
        return 1.0

    def fault_chances(self, code: Code) -> Sequence[float]:
        """For strata: the chance of each kind of fault, if it is the same and independent on all `code.n` sites."""
        raise InputError("its noise is not independent faults of one rate, so only the direct method serves it")

    def with_faults(self, sent: Any, places: Array, letters: Array) -> Any:
        """What `apply` would return for these faults, which are (rows, weight) sites and kinds."""
        raise NotImplementedError

    def bounds(self, code: Code) -> Sequence[Bound]:
        return ()


class CompiledDecoder(ABC):
    """A decoder set up for one code and channel.

    A row's answer must depend on that row alone. The engine joins chunks until a call has about
    `batch_rows` rows.
    """

    batch_rows: int = 1

    @abstractmethod
    def decode(self, seen: Any) -> Estimate:
        """Decode a batch."""


class Decoder(Part):
    """A decoder's settings. Only a genie, which declares `sees_truth`, is shown (seen, truth)."""

    kind = "decoder"
    sees_truth: ClassVar[bool] = False

    @abstractmethod
    def compile(self, code: Any, channel: Any) -> CompiledDecoder:
        """Build tables and graphs, once for each point."""

    def check(self, code: Any, channel: Any) -> None:
        """Raise `InputError` if `compile` could not serve this pair. It runs before any work: be quick."""

    def warnings(self, code: Any, channel: Any) -> Sequence[str]:
        """What makes this pair's numbers easy to misread. Each line is shown with the results, and stored."""
        return ()

    def unaffected_revisions(self, code: Any) -> Set[int]:
        """The revisions that changed no result on this code. Its stored counts carry over them."""
        return frozenset()

    def standalone(self) -> "Decoder":
        """The settings for decoding a user's own data, where a run would take a shortcut to the verdict."""
        return self

    def bounds(self, code: Any, channel: Any) -> Sequence[Bound]:
        return ()


class Metric(Part):
    """A number for each row. The engine sums them by weight, so that chunks add."""

    kind = "metric"

    @abstractmethod
    def score(self, outcome: Any) -> Array | Mapping[str, Array]:
        """One score for each row, or several such arrays by name."""

    def statistic(self, code: Code) -> Statistic:
        return Statistic(kind="rate")


class Study(Part):
    """A reproduction of published results, which draws `panels` panels."""

    kind = "study"
    panels: ClassVar[int] = 1

    @abstractmethod
    def run(self, lab: Any) -> None:
        """Simulate, draw and compare, through a `framework.Lab`."""


# The parts of a run, and everything that can be registered.
KINDS: dict[str, type[Part]] = {"code": Code, "channel": Channel, "decoder": Decoder, "metric": Metric}
PLUGIN_KINDS = KINDS | {"study": Study}
