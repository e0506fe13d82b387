"""What the kernel of the search on sparse checks takes."""

from typing import NamedTuple

from ...protocols import Array

BLOCK_WORDS = 8
SPLIT_DEPTH = 6


class Tree(NamedTuple):
    rows: Array  # (checks * blocks, lanes), each check's columns
    row_words: Array  # the same memory, flat
    spans: Array  # (checks, 2), the words in which a check has columns
    starts: Array  # where each column's entries of `checks` begin
    checks: Array
    flips: Array  # (columns, words)
    shares: Array  # in twelfths, by the most fired checks of one column; 4 stands for any more
    degree: int
    blocks: int


class Stack(NamedTuple):
    """A row for each depth, which is the number of columns taken."""

    allowed: Array
    allowed_words: Array
    fired: Array
    counts: Array
    path: Array
    branches: Array
    covers: Array  # by fired check
    once: Array  # the allowed columns of some fired check
    twice: Array  # and of two
