"""A plugin-based Monte-Carlo laboratory for error-correcting codes.

>>> import framework
>>> (point,) = framework.run(code="steane", decoder="grand", p=[0.01], shots=10**6, seed=1)
>>> point.shots
1000000
"""

from .analysis.charts import ExitChart
from .analysis.devices import Learnt
from .analysis.findings import Explanation, Finding, Reproduction
from .analysis.fits import Fit
from .analysis.levels import Gap, Level
from .analysis.pairs import Comparison
from .analysis.reports import Fits
from .analysis.thresholds import Threshold
from .api.comparing import compare
from .api.data.decoding import decode, decode_file
from .api.data.experiments import decode_experiments
from .api.data.learning import learn
from .api.data.reading import Decoded
from .api.distance import Distance, distance
from .api.exit import exit_chart
from .api.exporting import to_stim
from .api.failures import Failure, failures
from .api.finding import Search
from .api.link import demodulate, encode, modulate
from .api.parts import compile_decoder, fitting_decoders, info, make_channel, make_code, make_decoder, verify
from .api.running import run
from .api.sinter import sinter_decoders
from .api.stores import fit, load, merge, threshold
from .api.studies import Lab, reproduce
from .api.wrapping import Wrapper
from .errors import FrameworkError, InputError, PluginError, StoreError
from .parameters import param, parameter_group, plugin
from .protocols import (
    Array,
    Bid,
    Bound,
    Channel,
    Check,
    Code,
    CompiledDecoder,
    Decoder,
    Estimate,
    Interval,
    Json,
    Layout,
    Method,
    Metric,
    Observation,
    Outcome,
    Statistic,
    Study,
)
from .protocols.part import varying
from .registry.hooks import hookimpl
from .results.point import Point
from .results.points import Interrupted, Results, RunError

__all__ = [
    "Array",
    "Bid",
    "Bound",
    "Channel",
    "Check",
    "Code",
    "Comparison",
    "CompiledDecoder",
    "Decoded",
    "Decoder",
    "Distance",
    "Estimate",
    "ExitChart",
    "Explanation",
    "Failure",
    "Finding",
    "Fit",
    "Fits",
    "FrameworkError",
    "Gap",
    "InputError",
    "Interrupted",
    "Interval",
    "Json",
    "Lab",
    "Layout",
    "Learnt",
    "Level",
    "Method",
    "Metric",
    "Observation",
    "Outcome",
    "PluginError",
    "Point",
    "Reproduction",
    "Results",
    "RunError",
    "Search",
    "Statistic",
    "StoreError",
    "Study",
    "Threshold",
    "Wrapper",
    "compare",
    "compile_decoder",
    "decode",
    "decode_experiments",
    "decode_file",
    "demodulate",
    "distance",
    "encode",
    "exit_chart",
    "failures",
    "fit",
    "fitting_decoders",
    "hookimpl",
    "info",
    "learn",
    "load",
    "make_channel",
    "make_code",
    "make_decoder",
    "merge",
    "modulate",
    "param",
    "parameter_group",
    "plugin",
    "reproduce",
    "run",
    "sinter_decoders",
    "threshold",
    "to_stim",
    "varying",
    "verify",
]
