"""Trellises, shared by classical and quantum codes."""

from .exchange import Exchange
from .machines import Machine
from .network import Network, Region, TrellisCode, Workspace
from .sections import Section, Trellis

__all__ = ["Exchange", "Machine", "Network", "Region", "Section", "Trellis", "TrellisCode", "Workspace"]
