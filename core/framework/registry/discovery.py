"""Find the installed plugins, and pick a class by kind, name and fit."""

import logging
import pkgutil
from collections.abc import Iterable, Iterator, Set
from functools import cache, cached_property
from importlib import metadata
from itertools import combinations
from types import ModuleType

import attrs
import pluggy

from ..errors import InputError, one_line, suggestion
from ..parameters import parameters_of
from ..protocols import PLUGIN_KINDS, Part
from . import hooks

log = logging.getLogger("framework")


@attrs.define(kw_only=True, eq=False, slots=False)
class Entry:
    """One registered name, with its class imported on first use."""

    kind: str
    name: str
    target: type | str
    package: str
    version: str
    problem: str = ""

    @cached_property
    def cls(self) -> type[Part] | None:
        """The class, or None, with `problem` set, if it cannot be used."""
        try:
            found = pkgutil.resolve_name(self.target) if isinstance(self.target, str) else self.target
            if isinstance(found, type) and issubclass(found, PLUGIN_KINDS[self.kind]):
                return found
            cause = f"{found!r} is not a subclass of framework.{PLUGIN_KINDS[self.kind].__name__}"
        except (Exception, SystemExit) as error:
            cause = one_line(error)
        self.problem = f"{self.kind} {self.name} of {self.package} failed to load: {cause}"
        return None

    @property
    def class_name(self) -> str:
        return self.target.rpartition(":")[2] if isinstance(self.target, str) else self.target.__name__

    def __str__(self) -> str:
        return f"{self.class_name} of {self.package}"


class Registry:
    """Every registered part. A plugin that fails to load is reported and skipped."""

    def __init__(self, entry_points: Iterable[metadata.EntryPoint]) -> None:
        self._entries: dict[str, dict[str, list[Entry]]] = {kind: {} for kind in PLUGIN_KINDS}
        self._registered: dict[type, Entry | None] = {}
        for entry_point in entry_points:
            package = entry_point.dist.name if entry_point.dist else entry_point.name
            version = entry_point.dist.version if entry_point.dist else ""
            try:
                found = list(_entries_of(entry_point.load(), package, version))
            except (Exception, SystemExit) as error:
                log.warning("skipped plugin %s of %s: %s", entry_point.name, package, one_line(error))
                continue
            for entry in found:
                self._entries[entry.kind].setdefault(entry.name, []).append(entry)

    def names(self, kind: str) -> list[str]:
        return sorted(self._entries[kind])

    def named(self, kind: str, name: str) -> list[tuple[Entry, type[Part]]]:
        """The usable classes of one name: one for each family that uses it."""
        if name not in self._entries[kind]:
            others = [other for other in PLUGIN_KINDS if name in self._entries[other]]
            hint = f"{name} is a {others[0]}" if others else suggestion(name, self._entries[kind])
            raise InputError(f"unknown {kind} {name!r}; {hint}")
        entries = self._entries[kind][name]
        usable = [(entry, entry.cls) for entry in entries if entry.cls]
        if not usable:
            raise InputError(entries[0].problem)
        return usable

    def usable(self, kind: str) -> Iterator[tuple[Entry, type[Part]]]:
        """Import and yield every class of a kind that loads."""
        for name in self.names(kind):
            yield from ((entry, entry.cls) for entry in self._entries[kind][name] if entry.cls)

    def problems(self) -> Iterator[str]:
        """Import everything, and yield a line for each class that fails and each name that clashes."""
        for names in self._entries.values():
            for entries in names.values():
                yield from (entry.problem for entry in entries if not entry.cls)
                for one, other in combinations(entries, 2):
                    if one.cls and other.cls and _same_family(one.cls, other.cls) and not _go_by_parts([one, other]):
                        yield _clash(one, other)

    def fitting(self, kind: str, offers: Set[str]) -> list[str]:
        return sorted({entry.name for entry, cls in self.usable(kind) if cls.needs <= offers})

    def pick(self, kind: str, name: str, offers: Set[str]) -> type[Part]:
        """The class of this name that fits, or if none does, the nearest, for the caller to refuse."""
        candidates = self.named(kind, name)
        fitting = [(entry, cls) for entry, cls in candidates if cls.needs <= offers]
        if len(fitting) > 1 and not _go_by_parts([entry for entry, _ in fitting]):
            raise InputError(_clash(fitting[0][0], fitting[1][0]))
        return min((cls for _, cls in candidates), key=lambda cls: len(cls.needs - offers))

    def entry_of(self, cls: type[Part]) -> Entry | None:
        """The entry that registered a class, if one did."""
        if cls not in self._registered:
            entries = (entry for named in self._entries[cls.kind].values() for entry in named)
            matches = (entry for entry in entries if entry.class_name == cls.__name__ and entry.cls is cls)
            self._registered[cls] = next(matches, None)
        return self._registered[cls]


def _go_by_parts(entries: list[Entry]) -> bool:
    """One package's classes may be told apart by the parts that they must be given, once those are built."""
    declared = [parameters_of(entry.cls).values() for entry in entries if entry.cls]
    require_parts = all(any(one.required and one.part_class for one in own) for own in declared)
    return require_parts and len({entry.package for entry in entries}) == 1


def _entries_of(module: ModuleType, package: str, version: str) -> Iterator[Entry]:
    # A manager for each package, so that one package's failing hook cannot hide another's parts.
    manager = pluggy.PluginManager(hooks.GROUP)
    manager.add_hookspecs(hooks)
    manager.register(module)
    manager.check_pending()
    for kind in PLUGIN_KINDS:
        for names in getattr(manager.hook, "framework_studies" if kind == "study" else f"framework_{kind}s")():
            for name, targets in names.items():
                for target in targets if isinstance(targets, list | tuple) else [targets]:
                    if not isinstance(target, str | type):
                        raise TypeError(f"{kind} {name} must be a class or a 'module:Class' string")
                    yield Entry(kind=kind, name=name, target=target, package=package, version=version)


def _same_family(one: type[Part], other: type[Part]) -> bool:
    return one.needs <= other.needs or other.needs <= one.needs


def _clash(one: Entry, other: Entry) -> str:
    return f"two {one.kind}s are named {one.name}: {one} and {other}; rename or uninstall one"


@cache
def registry() -> Registry:
    """The registry of the installed packages."""
    return Registry(metadata.entry_points(group=hooks.GROUP))
