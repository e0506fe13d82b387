"""The versions of the packages that results depend on, here and on workers."""

import platform
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import metadata

from ...errors import FrameworkError, warn
from ...registry.discovery import registry
from ..planning.jobs import Job

# Another version of these leaves a rate right. This package and plugins define what is measured, and must agree.
_LIBRARIES = ("python", "numpy", "scipy", "numba", "stim", "pymatching")


def packages_of(jobs: Sequence[Job]) -> tuple[str, ...]:
    classes = {type(built.part) for job in jobs for built in (job.code, job.channel, job.decoder, *job.metrics)}
    plugins = {entry.package for entry in map(registry().entry_of, classes) if entry}
    return tuple(dict.fromkeys(["ecc-framework", *_LIBRARIES, *sorted(plugins)]))


def installed_versions(packages: Sequence[str]) -> dict[str, str]:
    return {name: _version(name) for name in packages}


@cache
def _version(package: str) -> str:
    try:
        return platform.python_version() if package == "python" else metadata.version(package)
    except metadata.PackageNotFoundError:
        return "none"


class WorkerVersions:
    def __init__(self) -> None:
        self._admitted: list[Mapping[str, str]] = []

    def admit(self, theirs: Mapping[str, str]) -> bool:
        """Refuse a worker whose counts would mean something else. Returns whether its versions are new to this run."""
        if theirs in self._admitted:
            return False
        for name, version in theirs.items():
            if version != _version(name):
                difference = f"a worker has {name} {version}, and this process has {_version(name)}"
                if name not in _LIBRARIES:
                    raise FrameworkError(f"{difference}; install the same version on both")
                warn(f"{difference}; rates stay right, but a seed's counts may depend on the worker")
        self._admitted.append(theirs)
        return True
