"""Binary chirps (Pllaha, Heikkilä, Calderbank and Tirkkonen), and quantization with them."""

from .code import ChirpCode, ChirpOutcome, Source
from .quantizer import TwoStageQuantizer, dequantize, quantize
from .search import MAX_M, MAX_WIDTH, chirp_bits, chirp_parameters, chirps, dechirped, exhaustive_search, list_search

__all__ = [
    "MAX_M",
    "MAX_WIDTH",
    "ChirpCode",
    "ChirpOutcome",
    "Source",
    "TwoStageQuantizer",
    "chirp_bits",
    "chirp_parameters",
    "chirps",
    "dechirped",
    "dequantize",
    "exhaustive_search",
    "list_search",
    "quantize",
]
