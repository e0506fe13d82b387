"""Readers and writers of users' files."""

from .matrices import MatrixSource, load_matrix, read_matrix, write_matrix
from .source import MatrixFile
from .text import read_text

__all__ = ["MatrixFile", "MatrixSource", "load_matrix", "read_matrix", "read_text", "write_matrix"]
