"""Binary linear codes. Their channels take bits, and their decoders see LLRs."""

from .channels import BinaryChannel, NoisySymbols, checked_llrs, llrs_with_priors
from .code import MAX_LENGTH, BinaryCode, LinearCode, WithMessage
from .encoders import Encoder, GeneratorEncoder, SystematicEncoder, check_dense_size
from .polar import PolarCode, PolarInputs, polar_transform
from .programs import XorProgram

__all__ = [
    "MAX_LENGTH",
    "BinaryChannel",
    "BinaryCode",
    "Encoder",
    "GeneratorEncoder",
    "LinearCode",
    "NoisySymbols",
    "PolarCode",
    "PolarInputs",
    "SystematicEncoder",
    "WithMessage",
    "XorProgram",
    "check_dense_size",
    "checked_llrs",
    "llrs_with_priors",
    "polar_transform",
]
