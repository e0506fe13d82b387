"""Any of sinter's decoders."""

import pkgutil
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from framework import Array, Channel, CompiledDecoder, Decoder, Estimate, InputError, PluginError, param, plugin
from framework.algebra import Bits
from framework.families.checks import CheckCode, LogicalFlips
from framework.families.circuits import detector_error_model

from .matching.decoder import Matching
from .matching.edges import check_graph
from .matching.graph import Graph

if TYPE_CHECKING:
    import sinter

_QUICK_SECONDS = 1e-3
_QUICK_ROWS = 1024


@plugin
class Sinter(Decoder):
    """A sinter decoder: one of sinter's own by name, "module:attribute", or in Python the object itself.

    It gets the error model as stim's object, and packed detection events of shape (shots, detectors). It answers with
    the observables' flips.

    Examples:
        >>> import framework
        >>> point = framework.run(code="surface:d=5", decoder="sinter", p=0.001, shots=50, seed=1)[0]
        >>> point.errors
        0
    """

    needs = frozenset({"error-model", "observables"})
    offers = frozenset({"logical-flips"})
    revision = 2
    decoder: Any = param("pymatching", help="a name, or module:attribute of a decoder or of its class")

    def check(self, code: CheckCode, channel: Channel) -> None:
        self._resolved()
        if self._matches:  # it would drop the errors that are no edges, without a word
            check_graph(code.error_model(channel))

    def warnings(self, code: CheckCode, channel: Channel) -> Sequence[str]:
        if not self._matches:
            return ()
        model = code.error_model(channel)
        deaf = ["this matcher ignores the circuit's heralds; the decoder matching uses them"]
        return deaf if model.has_heralds else Matching(corrections=None).warnings(code, channel)

    def compile(self, code: CheckCode, channel: Channel) -> CompiledDecoder:
        model = code.error_model(channel)
        pieces = model.mechanisms.merged(split=True)[0] if self._matches else None
        graph = None if pieces is None else Graph(pieces.T.take_rows(slice(model.check_matrix.shape[0])))
        return _Bridge(self._resolved(), detector_error_model(model), graph)

    @property
    def _matches(self) -> bool:
        name = type(self._resolved()).__name__.lower()
        return name.startswith(("pymatching", "fusionblossom"))

    def _resolved(self) -> "sinter.Decoder":
        found = self.decoder
        try:
            if isinstance(found, str):
                known = {} if ":" in found else pkgutil.resolve_name("sinter:BUILT_IN_DECODERS")
                if known and found not in known:
                    raise InputError(f"sinter has no decoder {found!r}; choose from {', '.join(known)}")
                found = known[found] if known else pkgutil.resolve_name(found)
        except (ImportError, AttributeError) as error:
            raise InputError(f"cannot load {self.decoder}: {error}") from None
        return found() if isinstance(found, type) else found


class _Bridge(CompiledDecoder):
    """`parities` finds the syndromes that a matcher cannot match, and would raise on."""

    def __init__(self, decoder: "sinter.Decoder", model: Any, graph: Graph | None) -> None:
        self._decoder = decoder
        self._model = model
        self._graph = graph
        self._compiled = None
        if hasattr(decoder, "compile_decoder_for_dem"):
            with suppress(NotImplementedError):  # how sinter's base class says that a decoder works on files
                self._compiled = decoder.compile_decoder_for_dem(dem=model)
                if not hasattr(self._compiled, "decode_shots_bit_packed"):
                    raise PluginError(
                        f"compile_decoder_for_dem returned {type(self._compiled).__name__}, not a decoder"
                    )
        if self._compiled is None:
            self.batch_rows = _QUICK_ROWS

    def decode(self, seen: Bits | Array) -> Estimate:
        syndromes = Bits.of(seen, self._model.num_detectors)
        count = self._model.num_observables
        impossible = self._graph.unmatchable(syndromes) if self._graph else np.zeros(len(syndromes), bool)
        events = np.ascontiguousarray(syndromes.cleared(impossible).to_bytes())
        began = perf_counter()
        if self._compiled is None:
            flips = self._through_files(events)
        else:
            flips = self._compiled.decode_shots_bit_packed(bit_packed_detection_event_data=events)
            # A slow decoder gains nothing from long batches, and cannot be interrupted within one.
            self.batch_rows = _QUICK_ROWS if perf_counter() - began < _QUICK_SECONDS * len(events) else 1
        size = (count + 7) // 8
        flips = np.asarray(flips)
        if flips.dtype != np.uint8 or flips.shape not in ((len(events), size), (len(events), size + 1)):
            raise PluginError(
                f"the predictions must be {(len(events), size)} bytes, not {flips.shape} of {flips.dtype}"
            )
        discarded: Any = flips[:, size:].any(axis=1)  # sinter allows one more byte for that
        return Estimate(value=LogicalFlips.from_bytes(flips[:, :size], count), gave_up=discarded | impossible)

    def _through_files(self, events: Array) -> Array:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            self._model.to_file(folder / "model.dem")
            events.tofile(folder / "events.b8")
            self._decoder.decode_via_files(
                num_shots=len(events),
                num_dets=self._model.num_detectors,
                num_obs=self._model.num_observables,
                dem_path=folder / "model.dem",
                dets_b8_in_path=folder / "events.b8",
                obs_predictions_b8_out_path=folder / "flips.b8",
                tmp_dir=folder,
            )
            return np.fromfile(folder / "flips.b8", np.uint8).reshape(len(events), -1)
