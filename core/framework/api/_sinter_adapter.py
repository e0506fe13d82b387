"""Imported on first use, since it needs sinter."""

from pathlib import Path

import attrs
import numpy as np
import sinter
import stim

from ..algebra import Bits
from ..engine.scoring import as_estimate
from ..errors import warn
from ..families.circuits import DetectorModel
from ..protocols import Array, CompiledDecoder, Decoder
from ..registry.building import recipe, resolve


@attrs.frozen
class SinterDecoder(sinter.Decoder):  # type: ignore[misc]
    decoder: str | Decoder
    discard: bool = False

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> "_Compiled":
        code, channel = recipe("code", DetectorModel(text=str(dem))).build(), recipe("channel", "as-written").build()
        decoder = resolve(recipe("decoder", self.decoder, [code, channel]).build(), code, channel).part
        decoder.check(code.part, channel.part)
        for warning in decoder.warnings(code.part, channel.part):
            warn(warning)
        return _Compiled(decoder.compile(code.part, channel.part), dem.num_detectors, self.discard)

    def decode_via_files(
        self, *, num_shots: int, dem_path: Path, dets_b8_in_path: Path, obs_predictions_b8_out_path: Path, **_: object
    ) -> None:
        """`sinter.predict_observables` comes this way, and has no room for a mark on a discarded shot."""
        import stim

        model = stim.DetectorErrorModel.from_file(dem_path)
        size = -(-model.num_detectors // 8)
        events = np.fromfile(dets_b8_in_path, np.uint8, num_shots * size).reshape(num_shots, size)
        found = self.compile_decoder_for_dem(dem=model).decode_shots_bit_packed(bit_packed_detection_event_data=events)
        found[:, : -(-model.num_observables // 8)].tofile(obs_predictions_b8_out_path)


@attrs.frozen
class _Compiled(sinter.CompiledDecoder):  # type: ignore[misc]
    decoder: CompiledDecoder
    detectors: int
    discard: bool

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Array) -> Array:
        events = Bits.from_bytes(bit_packed_detection_event_data, self.detectors)
        estimate = as_estimate(self.decoder.decode(events), len(events))
        flips = Bits.of(estimate.value).to_bytes()
        doubts = [one for one in (estimate.discarded, estimate.gave_up if self.discard else None) if one is not None]
        if doubts:
            flips = np.column_stack([flips, np.logical_or.reduce(doubts)])
        return np.ascontiguousarray(flips)
