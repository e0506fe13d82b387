"""A binary check matrix as checks on symbols, and the arrays that the kernel works on."""

from typing import NamedTuple

import numpy as np

from framework import Array, InputError
from framework.families.checks import ErrorModel

LANES = 16  # a symbol with fewer values is padded with impossible ones


class SymbolGraph(NamedTuple):
    """The checks are numbered block by block, and the edges check by check."""

    block_checks: Array  # (blocks + 1,), where each block's checks start
    block_symbols: Array  # the same for its symbols
    check_edges: Array  # (checks + 1,)
    symbol_of: Array  # (edges,)
    map_of: Array  # (edges,), a row of `maps`
    maps: Array  # (different entries, values): what each value of the symbol adds to the check
    symbol_starts: Array  # (symbols + 1,), into `symbol_edges`
    symbol_edges: Array
    bits: int  # of a symbol

    @classmethod
    def of(cls, model: ErrorModel, bits: int) -> "SymbolGraph":
        matrix = model.check_matrix.take_rows(check_order(model))
        checks, symbols = (size // bits for size in matrix.shape)
        rows, outputs = np.divmod(matrix.entry_rows.astype(np.int64), bits)
        columns, inputs = np.divmod(matrix.indices, bits)
        edges, edge_of = np.unique(rows * symbols + columns, return_inverse=True)
        images = np.zeros((len(edges), bits), np.uint16)
        np.add.at(images, (edge_of, inputs), 1 << outputs)
        images, map_of = np.unique(images, axis=0, return_inverse=True)
        check_of, symbol_of = np.divmod(edges, symbols)
        return cls(
            block_checks=np.cumsum([0, *(len(block.checks) // bits for block in model.blocks)]),
            block_symbols=np.cumsum([0, *(block.matrix.shape[1] // bits for block in model.blocks)]),
            check_edges=np.searchsorted(check_of, np.arange(checks + 1)),
            symbol_of=symbol_of,
            map_of=map_of.ravel(),
            maps=_maps(images),
            symbol_starts=np.searchsorted(np.sort(symbol_of), np.arange(symbols + 1)),
            symbol_edges=np.argsort(symbol_of, kind="stable"),
            bits=bits,
        )


def check_order(model: ErrorModel) -> Array:
    return np.concatenate([block.checks for block in model.blocks])


def _maps(images: Array) -> Array:
    """Each linear map as a table, from its images of single bits."""
    maps = np.zeros((len(images), 1), np.uint16)
    for image in images.T:
        maps = np.hstack([maps, maps ^ image[:, None]])
    if not maps[:, 1:].all():
        raise InputError("each square block of the checks must be zero or invertible")
    padding = np.arange(maps.shape[1], LANES, dtype=np.uint16)
    return np.hstack([maps, np.broadcast_to(padding, (len(maps), len(padding)))])


class Messages(NamedTuple):
    """Each row has a chance for each value of a symbol, up to a factor."""

    priors: Array  # (symbols, values)
    replies: Array  # (edges, values), from check to symbol
    told: Array  # (most edges of a check, values), from its symbols
    spectra: Array  # the same, as the check sees them and transformed
    others: Array  # the same, for the sum of all other symbols
    decisions: Array  # (symbols,)
    is_solved: Array  # (blocks,)

    @classmethod
    def of(cls, graph: SymbolGraph) -> "Messages":
        from framework.lanes import lane_zeros

        values = graph.maps.shape[1]
        symbols = len(graph.symbol_starts) - 1
        degree = max(int(np.diff(graph.check_edges).max(initial=0)), 1)

        def rows(count: int) -> Array:
            return lane_zeros(count, values // LANES).reshape(count, values)

        return cls(
            priors=rows(symbols),
            replies=rows(len(graph.symbol_of)),
            told=rows(degree),
            spectra=rows(degree),
            others=rows(degree),
            decisions=np.zeros(symbols, np.int64),
            is_solved=np.zeros(len(graph.block_checks) - 1, bool),
        )
