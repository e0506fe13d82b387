"""Readers and writers of users' files."""

from .css import read_css
from .indices import read_indices
from .integers import read_table
from .matrices import MatrixSource, load_matrix, plain_matrix, read_matrix, write_matrix
from .output import whole_file
from .paulis import read_generators
from .records import Record, read_records
from .source import MatrixFile
from .text import read_text
from .vectors import read_vectors

__all__ = [
    "MatrixFile",
    "MatrixSource",
    "Record",
    "load_matrix",
    "plain_matrix",
    "read_css",
    "read_generators",
    "read_indices",
    "read_matrix",
    "read_records",
    "read_table",
    "read_text",
    "read_vectors",
    "whole_file",
    "write_matrix",
]
