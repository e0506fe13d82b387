"""Decoding from a syndrome: the view that table, guessing, matching and message-passing decoders share."""

from ._heralds import joined
from .mechanisms import Couplings, Mechanisms
from .model import CERTAIN, CheckBlock, CheckCode, ErrorModel, LogicalFlips, SyndromeDecoder

__all__ = [
    "CERTAIN",
    "CheckBlock",
    "CheckCode",
    "Couplings",
    "ErrorModel",
    "LogicalFlips",
    "Mechanisms",
    "SyndromeDecoder",
    "joined",
]
