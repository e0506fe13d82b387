"""Trellises, shared by classical and quantum codes."""

from .exchange import Exchange
from .irregular import split_message
from .machines import Machine
from .network import Network, Region, TrellisCode, Workspace
from .sections import Section, Trellis
from .syndromes import CosetLeaders, check_network, minimal_span, syndrome_former

__all__ = [
    "CosetLeaders",
    "Exchange",
    "Machine",
    "Network",
    "Region",
    "Section",
    "Trellis",
    "TrellisCode",
    "Workspace",
    "check_network",
    "minimal_span",
    "split_message",
    "syndrome_former",
]
