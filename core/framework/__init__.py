"""A plugin-based Monte-Carlo laboratory for error-correcting codes.

>>> import framework
>>> (point,) = framework.run(code="steane", decoder="grand", p=[0.01], shots=10**6, seed=1)
>>> point.shots
1000000
"""

from .analysis.charts import ExitChart
from .api.exit import exit_chart
from .api.parts import compile_decoder, info, make_channel, make_code, verify
from .api.running import run
from .api.stores import load, merge
from .errors import FrameworkError, InputError, PluginError, StoreError
from .parameters import param, plugin
from .protocols import (
    Array,
    Bound,
    Channel,
    Check,
    Code,
    CompiledDecoder,
    Decoder,
    Estimate,
    Metric,
    Observation,
    Outcome,
    Statistic,
)
from .registry.hooks import hookimpl
from .results.intervals import Interval
from .results.points import Interrupted, Point, Results, RunError

__all__ = [
    "Array",
    "Bound",
    "Channel",
    "Check",
    "Code",
    "CompiledDecoder",
    "Decoder",
    "Estimate",
    "ExitChart",
    "FrameworkError",
    "InputError",
    "Interrupted",
    "Interval",
    "Metric",
    "Observation",
    "Outcome",
    "PluginError",
    "Point",
    "Results",
    "RunError",
    "Statistic",
    "StoreError",
    "compile_decoder",
    "exit_chart",
    "hookimpl",
    "info",
    "load",
    "make_channel",
    "make_code",
    "merge",
    "param",
    "plugin",
    "run",
    "verify",
]
