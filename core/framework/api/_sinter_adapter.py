"""Imported on first use, since it needs sinter."""

from typing import Any

import attrs
import numpy as np
import sinter

from ..algebra import Bits
from ..families.circuits import DetectorModel
from ..protocols import Array, CompiledDecoder
from ..registry.building import recipe


@attrs.frozen
class SinterDecoder(sinter.Decoder):  # type: ignore[misc]
    decoder: Any

    def compile_decoder_for_dem(self, *, dem: Any) -> "_Compiled":
        code, channel = recipe("code", DetectorModel(text=str(dem))).build(), recipe("channel", "as-written").build()
        decoder = recipe("decoder", self.decoder, [code, channel]).build().part
        return _Compiled(decoder.compile(code.part, channel.part), dem.num_detectors)


@attrs.frozen
class _Compiled(sinter.CompiledDecoder):  # type: ignore[misc]
    decoder: CompiledDecoder
    detectors: int

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Array) -> Array:
        answer = self.decoder.decode(Bits.from_bytes(bit_packed_detection_event_data, self.detectors))
        return np.ascontiguousarray(Bits.of(getattr(answer, "value", answer)).to_bytes())
