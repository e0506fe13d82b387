"""What flows through the chain.

A batch is an array, or a tuple, dict or attrs class of arrays, with one row for each shot.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Generic, TypeAlias

import attrs
from numpy.typing import NDArray
from typing_extensions import TypeVar

Array: TypeAlias = NDArray[Any]
Json: TypeAlias = "bool | int | float | str | Sequence[Json] | Mapping[str, Json] | None"

# The batches of one family. Each has a default, so that a part need not name them.
Sent = TypeVar("Sent", default=Any)
Received = TypeVar("Received", default=Any)
Seen = TypeVar("Seen", default=Any)
Truth = TypeVar("Truth", default=Any)
Answer = TypeVar("Answer", default=Any)
# The class of code or channel that a part serves.
ItsCode = TypeVar("ItsCode", default=Any)
ItsChannel = TypeVar("ItsChannel", default=Any)


@attrs.frozen(kw_only=True, eq=False)
class Observation(Generic[Seen, Truth]):
    """What the decoder is shown, and what it is judged against.

    Attributes:
        seen: The decoder's input, with a row for each shot.
        truth: What `Code.judge` compares the answer with, row by row.
        weights: Shape (rows,), if a row may stand for many equal shots: how many. They sum to the shots sent.
        discarded: Booleans of shape (rows,): shots that post-selection rejects. No metric counts them.
    """

    seen: Seen
    truth: Truth
    weights: Array | None = None
    discarded: Array | None = None


@attrs.frozen(kw_only=True, eq=False)
class Estimate(Generic[Answer]):
    """A decoder's answer to a batch.

    Attributes:
        value: A row for each row seen: a correction, a codeword or a message, as the family has it.
        gave_up: Booleans of shape (rows,): the rows that the decoder abandoned. They count as errors.
        details: Extras for metrics, such as `guesses` or `iterations`, each with a row for each row seen.
        discarded: Booleans of shape (rows,): shots that the decoder rejects as too doubtful. No metric counts them.
    """

    value: Answer
    gave_up: Array | None = None
    details: Mapping[str, Any] = attrs.field(factory=dict)
    discarded: Array | None = None
