"""Our decoders, for sinter."""

from typing import TYPE_CHECKING

from ..errors import InputError
from ..families.circuits import DetectorModel
from ..protocols import Decoder
from ..registry.discovery import registry
from ..registry.identity import describe

if TYPE_CHECKING:
    import sinter


def sinter_decoders(*decoders: str | Decoder, discard: bool = False) -> dict[str, "sinter.Decoder"]:
    """`custom_decoders` for `sinter.collect`, by spec: those given, or every decoder of a detector error model.

    sinter cannot be told that a shot has failed, so it judges the last guess of a decoder that gives up. With
    `discard`, such shots become its discards instead, and its rate is that of the others.
    """
    try:
        from ._sinter_adapter import SinterDecoder
    except ImportError:
        raise InputError("sinter is not installed; install this package with its [sinter] extra") from None
    fitting = registry().fitting("decoder", DetectorModel.offers)
    wanted = decoders or [
        name for name in fitting if name not in ("cascade", "lsd", "osd", "postselect", "sinter", "window")
    ]
    return {one if isinstance(one, str) else describe(one).spec: SinterDecoder(one, discard) for one in wanted}
