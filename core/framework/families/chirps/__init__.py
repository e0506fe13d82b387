"""Binary chirps (Pllaha, Heikkilä, Calderbank and Tirkkonen), and quantization with them."""

from .code import ChirpCode, ChirpOutcome, Source
from .quantizer import TwoStageQuantizer, dequantize, quantize
from .search import MAX_M, chirp_bits, chirp_parameters, chirps, list_search

__all__ = [
    "MAX_M",
    "ChirpCode",
    "ChirpOutcome",
    "Source",
    "TwoStageQuantizer",
    "chirp_bits",
    "chirp_parameters",
    "chirps",
    "dequantize",
    "list_search",
    "quantize",
]
