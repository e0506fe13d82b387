"""Reproductions of published results."""

from abc import abstractmethod
from typing import Any, ClassVar

from .part import Part


class Study(Part):
    """A reproduction of published results.

    Attributes:
        panels: How many panels its figure has.
    """

    kind = "study"
    panels: ClassVar[int] = 1

    @abstractmethod
    def run(self, lab: Any) -> None:
        """Simulate, draw and compare, through a `framework.Lab`."""
