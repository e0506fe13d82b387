"""Any of sinter's decoders."""

import pkgutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from framework import Array, CompiledDecoder, Decoder, Estimate, InputError, param, plugin
from framework.algebra import Bits
from framework.families.checks import LogicalFlips
from framework.families.circuits import detector_error_model

from .matching import check_graph


@plugin
class Sinter(Decoder):
    """A sinter decoder: one of sinter's own by name, "module:attribute", or in Python the object itself."""

    needs = frozenset({"error-model", "observables"})
    decoder: Any = param("pymatching", help="a name, or module:attribute of a decoder or of its class")

    def check(self, code: Any, channel: Any) -> None:
        self._resolved()
        # sinter's matchers would drop the errors that are no edges, without a word.
        if isinstance(self.decoder, str) and self.decoder.startswith(("pymatching", "fusion_blossom")):
            check_graph(code.error_model(channel))

    def compile(self, code: Any, channel: Any) -> CompiledDecoder:
        return _Bridge(self._resolved(), detector_error_model(code.error_model(channel)))

    def _resolved(self) -> Any:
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
    batch_rows = 1024

    def __init__(self, decoder: Any, model: Any) -> None:
        self._decoder, self._model = decoder, model
        try:
            self._compiled = decoder.compile_decoder_for_dem(dem=model)
        except (NotImplementedError, AttributeError):
            self._compiled = None

    def decode(self, seen: Any) -> Estimate:
        events, count = (
            np.ascontiguousarray(Bits.of(seen, self._model.num_detectors).to_bytes()),
            self._model.num_observables,
        )
        compiled = self._compiled
        flips = (
            compiled.decode_shots_bit_packed(bit_packed_detection_event_data=events)
            if compiled
            else self._through_files(events)
        )
        discarded: Any = flips[:, (count + 7) // 8 :].any(axis=1)  # sinter allows one more byte for that
        return Estimate(value=LogicalFlips.from_bytes(flips[:, : (count + 7) // 8], count), gave_up=discarded)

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
