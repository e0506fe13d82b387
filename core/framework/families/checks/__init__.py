"""Decoding from a syndrome: the view that table, guessing, matching and message-passing decoders share."""

from .mechanisms import Mechanisms
from .model import CERTAIN, CheckBlock, CheckCode, ErrorModel, LogicalFlips, SyndromeDecoder

__all__ = ["CERTAIN", "CheckBlock", "CheckCode", "ErrorModel", "LogicalFlips", "Mechanisms", "SyndromeDecoder"]
