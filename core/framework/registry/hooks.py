"""The pluggy hooks through which a package registers its parts."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import pluggy

GROUP = "framework"
hookimpl = pluggy.HookimplMarker(GROUP)
_hookspec = pluggy.HookspecMarker(GROUP)

# A class, a "module:Class" string that is imported on first use, or one of these for each family.
Entries: TypeAlias = Mapping[str, type | str | Sequence[type | str]]


@_hookspec
def framework_codes() -> Entries | None:
    """Codes by name."""


@_hookspec
def framework_channels() -> Entries | None:
    """Channels by name."""


@_hookspec
def framework_decoders() -> Entries | None:
    """Decoders by name."""


@_hookspec
def framework_metrics() -> Entries | None:
    """Metrics by name."""


@_hookspec
def framework_methods() -> Entries | None:
    """Methods by name."""


@_hookspec
def framework_studies() -> Entries | None:
    """Studies by name."""
