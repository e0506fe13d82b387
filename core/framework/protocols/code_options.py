"""A code's optional methods, grouped by the command that calls them. `Code` inherits them all."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal

import attrs
import numpy as np

from ..errors import InputError
from .batches import Answer, Array, Estimate, Json, Seen
from .channel import Channel
from .decoder import Decoder
from .part import Bound, Part

if TYPE_CHECKING:
    from ..algebra.distance import DistanceProblem


@attrs.frozen(kw_only=True)
class Check:
    """One line of `framework verify`: what was checked, whether it `passed`, and a `detail` to show."""

    name: str
    passed: bool
    detail: str = ""


@attrs.frozen(kw_only=True)
class Layout:
    """How one shot of a user's own data lies in a row of a file.

    Attributes:
        kind: What the entries are.
        width: How many entries a shot has.
        read: Turns an array of shape (shots, width) into what the decoder sees.
        observables: A row may be followed by its true answer, of this many bits.
        write: The inverse of `read`.
        measurements: How many results a circuit's raw shot has, so that one is not taken for a row.
    """

    kind: Literal["bits", "llrs", "samples"]
    width: int
    read: Callable[[Array], Any] = attrs.field(factory=lambda: np.asarray)
    observables: int = 0
    write: Callable[[Any], Array] = attrs.field(factory=lambda: np.asarray)
    measurements: int = 0


class ForRun(Part):
    """What `framework run` may ask of a code.

    Attributes:
        default_channel: The channel of a run that names none.
        default_metrics: The metrics of every run.
        retransmits: Whether a shot goes through the channel several times, as rows of their own. Only the direct
            method then serves the code, and the channel's bounds do not hold.
    """

    default_channel: ClassVar[str | None] = None
    default_metrics: ClassVar[Sequence[str]] = ("block_error",)
    retransmits: ClassVar[bool] = False

    if TYPE_CHECKING:  # `Code` declares them
        n: Any
        k: Any

    @property
    def shot_size(self) -> int:
        """About how many numbers one row holds. Larger rows get smaller chunks."""
        return int(self.n)

    @property
    def reported_size(self) -> tuple[int, int]:
        """The n and k that results show, where the simulation works with other sizes."""
        return self.n, self.k

    @property
    def size_in_words(self) -> str:
        """What a legend puts before the title in place of the parameters, such as `[[7,1,3]]`."""
        return ""

    def sizes(self) -> Mapping[str, int | None]:
        """For fits and axes, whichever are known at once: the distance `d`, the `rounds`, and all physical `qubits`."""
        return {}

    def described_by(self) -> Mapping[str, Json]:
        """JSON values that results show as parameters although they define nothing, such as those in a file's name."""
        return {}

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        """Values for each channel parameter that a run may leave out."""
        return {}

    def check(self) -> None:
        """Raise `InputError` if the code can be described but not simulated."""

    def warnings(self) -> Sequence[str]:
        """What makes this code's numbers easy to misread. Each line is shown with the results, and stored."""
        return ()

    def bounds(self, channel: Channel) -> Sequence[Bound]:
        """Values from theory, for `--bounds`."""
        return ()

    @property
    def discards(self) -> bool:
        """Whether post-selection may reject shots. Strata then cannot serve the code."""
        return False

    def treats_messages_alike(self, decoder: Decoder) -> bool:
        """Whether a verdict depends on the error alone, so that errors can be enumerated."""
        return False


class ForDecode(Generic[Seen, Answer]):
    """What `framework decode` asks of a code."""

    def data_layout(self, channel: Channel) -> Layout:
        """How a shot lies in a user's file."""
        raise InputError("this code does not say how its data lies in a file; use compile_decoder")

    def data_warnings(self) -> Sequence[str]:
        """What could make `encode` and `decode` disagree with another tool."""
        return ()

    def report(self, seen: Seen, estimate: Estimate[Answer], logical: bool) -> tuple[Array, Array]:
        """An answer as bits of shape (shots, width), and booleans for the shots that are known to have failed."""
        values = np.asarray(estimate.value)
        return values, np.zeros(len(values), bool) if estimate.gave_up is None else estimate.gave_up


class ForInfo:
    """What `framework info` asks of a code, beyond its `facts`."""

    def write(self, path: Path, matrix: str | None = None) -> None:
        """Save the code's checks, or the one `matrix` named, in the format of the file's suffix."""
        raise InputError("this code has no check matrix to write")

    def circuit(self) -> str:
        """The encoder as the text of a stim circuit."""
        raise InputError("this code has no encoder circuit")


class ForDistance:
    """What `framework distance` asks of a code."""

    def distance_problems(self, channel: Channel | None) -> Mapping[str, "DistanceProblem"]:
        """The code's distance is the least of these: `X` and `Z`, or one with no name. A circuit gets a channel."""
        raise InputError("only stabilizer codes, linear block codes and circuits have a distance to prove")


class ForVerify:
    """What `framework verify` asks of a code."""

    def verify(self, circuit: str | None = None) -> Sequence[Check]:
        """Prove the code's own encoder, or the given stim circuit, against an independent simulator."""
        raise InputError("this code has nothing to verify")
