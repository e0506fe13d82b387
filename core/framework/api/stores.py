"""Reading and merging results stores."""

from collections.abc import Iterable
from contextlib import ExitStack
from os import PathLike

from ..results.points import Results
from ..results.store import Store


def load(store: str | PathLike[str]) -> Results:
    """Every point of a store, with different seeds pooled. The plugins need not be installed."""
    with Store(store) as opened:
        return opened.results()


def merge(stores: Iterable[str | PathLike[str]], *, output: str | PathLike[str]) -> Results:
    """Add stores to `output`, which is made if it is missing. Shots that two stores share count once."""
    with ExitStack() as stack:
        sources = [stack.enter_context(Store(path)) for path in stores]
        target = stack.enter_context(Store(output, create=True))
        target.absorb(sources)
        return target.results()
