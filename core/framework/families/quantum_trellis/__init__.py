"""Quantum convolutional codes, and their concatenations (Babar, chapter 6)."""

from .code import QuantumTrellisCode
from .diagram import StateDiagram
from .seeds import Seed
from .stages import Stage
from .synthesis import random_seed, seed_from_stabilizers

__all__ = ["QuantumTrellisCode", "Seed", "Stage", "StateDiagram", "random_seed", "seed_from_stabilizers"]
