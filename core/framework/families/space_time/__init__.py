"""Space-time codes. A codeword is (antennas, uses), and the receiver gets H X + N."""

from .codes import CodebookCode, LinearSpaceTimeCode, SpaceTimeCode
from .detection import Detection, Detector
from .emulation import correction_matrix, emulated_recovery, kraus_operators
from .packings import line_packing
from .quadratic_forms import best_quadratic_forms

__all__ = [
    "CodebookCode",
    "Detection",
    "Detector",
    "LinearSpaceTimeCode",
    "SpaceTimeCode",
    "best_quadratic_forms",
    "correction_matrix",
    "emulated_recovery",
    "kraus_operators",
    "line_packing",
]
