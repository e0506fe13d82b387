"""Binary linear codes. Their channels take bits, and their decoders see LLRs."""

from .channels import BinaryChannel, NoisySymbols, checked_llrs
from .code import MAX_LENGTH, BinaryCode, LinearCode
from .encoders import Encoder, GeneratorEncoder, SystematicEncoder

__all__ = [
    "MAX_LENGTH",
    "BinaryChannel",
    "BinaryCode",
    "Encoder",
    "GeneratorEncoder",
    "LinearCode",
    "NoisySymbols",
    "SystematicEncoder",
    "checked_llrs",
]
