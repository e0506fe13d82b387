"""Trellises, shared by classical and quantum codes."""

from .code import Component, TrellisCode
from .exchange import Exchange
from .irregular import split_message
from .machines import Machine
from .network import Network, Region, Workspace
from .sections import Section, Trellis
from .syndromes import CosetLeaders, check_network, minimal_span, syndrome_former, trellis_width

__all__ = [
    "Component",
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
    "trellis_width",
]
