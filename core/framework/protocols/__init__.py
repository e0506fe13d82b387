"""The kinds of part, and what passes between them.

One batch of shots goes through one chain:

    sent     = code.emit(shots, rng)
    received = channel.apply(sent, rng)
    observed = code.observe(sent, received)
    estimate = decoder.compile(code, channel).decode(observed.seen)
    outcome  = code.judge(observed.truth, estimate)
    scores   = metric.score(outcome)
"""

from .batches import Array, Estimate, Json, Observation
from .channel import Channel
from .code import Code, Outcome
from .code_options import Check, Layout
from .decoder import Bid, CompiledDecoder, Decoder
from .method import Method
from .metric import Metric
from .part import Bound, Part
from .statistics import Interval, Statistic
from .study import Study

__all__ = [
    "KINDS",
    "LISTED_KINDS",
    "PLUGIN_KINDS",
    "Array",
    "Bid",
    "Bound",
    "Channel",
    "Check",
    "Code",
    "CompiledDecoder",
    "Decoder",
    "Estimate",
    "Interval",
    "Json",
    "Layout",
    "Method",
    "Metric",
    "Observation",
    "Outcome",
    "Part",
    "Statistic",
    "Study",
]

# The parts of a chain, those that `list` and `info` show, and everything that can be registered.
KINDS: dict[str, type[Part]] = {"code": Code, "channel": Channel, "decoder": Decoder, "metric": Metric}
LISTED_KINDS = KINDS | {"method": Method}
PLUGIN_KINDS = LISTED_KINDS | {"study": Study}
