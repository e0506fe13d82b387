"""Our decoders, for sinter."""

from typing import Any

from ..errors import InputError
from ..families.circuits import DetectorModel
from ..protocols import Decoder
from ..registry.discovery import registry
from ..registry.identity import describe


def sinter_decoders(*decoders: str | Decoder) -> dict[str, Any]:
    """`custom_decoders` for `sinter.collect`, by spec: those given, or every decoder of a detector error model.

    sinter has no flag for giving up, so it judges a decoder's last guess.
    """
    try:
        from ._sinter_adapter import SinterDecoder
    except ImportError:
        raise InputError("sinter is not installed; install this package with its [sinter] extra") from None
    wanted = decoders or [name for name in registry().fitting("decoder", DetectorModel.offers) if name != "sinter"]
    return {one if isinstance(one, str) else describe(one).spec: SinterDecoder(one) for one in wanted}
