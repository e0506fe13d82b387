"""Parts in a paper's words, for legends and titles."""

from collections.abc import Sequence
from pathlib import PurePath

import attrs

from ..protocols import Json
from ..registry.identity import PartInfo
from ..registry.specs import format_value

_SYMBOLS = {"rho": "\N{GREEK SMALL LETTER RHO}", "eta": "\N{GREEK SMALL LETTER ETA}", "snr": "SNR", "ebn0": "Eb/N0"}
_COUNTED = ("iterations", "retries", "legs", "rounds", "antennas", "qubits", "points", "bits", "solutions", "votes")
_ADJECTIVES = ("adaptive", "assisted", "correlated", "degenerate", "extended", "joint", "linear", "systematic")


def part_labels(infos: Sequence[PartInfo], along: str | None, *, is_code: bool) -> tuple[list[str], str]:
    """What tells each part from the others, and what they all share. `along` is a parameter on the axis."""
    infos = [_by_description(one) for one in infos]
    by_size = is_code and along is not None  # the size then changes along a curve
    names = [" ".join(filter(None, [one.size * (not by_size), one.title or one.name])) for one in infos]
    settings = [{key: value for key, value in {**one.settings, **_tied(one)}.items() if key != along} for one in infos]
    if along and "." in along:  # what a code says of itself, such as its distance, follows its inner part
        settings = [
            {key: own[key] for key in own if key not in one.described} for one, own in zip(infos, settings, strict=True)
        ]
    if is_code and along in ("n", "k") and not any(along in one.settings for one in infos):
        settings = [{} for _ in infos]  # the parameters that set the size are the axis
    values: dict[tuple[str, str], set[str]] = {}
    for name, own in zip(names, settings, strict=True):
        for key, value in own.items():
            values.setdefault((name, key), set()).add(format_value(value))
    # A code's size stands for the parameters that it was given.
    given = {(name, key) for name, one in zip(names, infos, strict=True) for key in one.params if not one.size}
    words = [
        [
            word
            for key, value in own.items()
            if len(values[name, key]) > 1 or (name, key) in given
            if (word := _in_words(key, value))
        ]
        for name, own in zip(names, settings, strict=True)
    ]
    shared = [word for word in words[0] if all(word in own for own in words)]
    differences = [[word for word in own if word not in shared] for own in words]
    if len(set(names)) == 1 and all(differences):
        return _with_versions([", ".join(own) for own in differences], infos), ", ".join([names[0], *shared])
    labels = [", ".join([name, *own]) for name, own in zip(names, differences, strict=True)]
    labels = _with_versions(labels, infos)
    if len(set(labels)) == 1:
        return [""] * len(labels), ", ".join([labels[0], *shared])
    return labels, ", ".join(shared)


class _Formula(str):
    """It stands for a parameter's value, and is shown with that parameter's name."""


def _tied(info: PartInfo) -> dict[str, Json]:
    return {key: _Formula(text) for key, text in info.tied.items()}


def value_in_words(name: str, value: Json) -> str:
    """For a coordinate such as `code.d`."""
    return _in_words(name, value) or f"no {name.rpartition('.')[2]}"


def _by_description(info: PartInfo) -> PartInfo:
    """What a circuit's name or metadata says of it stands in for the file, of which only the folder is kept."""
    if not info.described:
        return info
    params = {key: value for key, value in info.params.items() if key not in ("file", "source")}
    path = PurePath(info.params.get("file") or "")
    folder = {"folder": str(path.parent if "=" in path.name else path.parent.parent)} if path.name else {}
    defaults = {key: value for key, value in info.defaults.items() if key not in ("file", "source")}
    return attrs.evolve(info, params=params, defaults={**defaults, **folder})


def _in_words(key: str, value: Json) -> str:
    key = key.rpartition(".")[2]
    name = _SYMBOLS.get(key, key.replace("_", " "))
    if isinstance(value, _Formula):
        return f"{name} = {value}"
    if value is None or value == "none":
        return ""
    if value is False:
        return f"not {name}" if key in _ADJECTIVES else f"no {name}"
    if value is True or (isinstance(value, str) and key != "basis"):
        return name if value is True else value
    if key in _COUNTED or key == "qam":
        return f"{value}-QAM" if key == "qam" else f"{value} {name}"
    return f"{name} = {format_value(value)}" if len(key) == 1 or key in _SYMBOLS else f"{name} {format_value(value)}"


def _with_versions(labels: Sequence[str], infos: Sequence[PartInfo]) -> list[str]:
    """The same words may still name two things: an edited file, or a new revision."""
    digests: dict[tuple[str, str], list[str]] = {}
    found = []
    for label, info in zip(labels, infos, strict=True):
        if "model" in info.params:  # each experiment has its own file of that name
            found.append(label)
            continue
        known = digests.setdefault((label, str(sorted(info.settings.items()))), [])
        known += [info.digest] * (info.digest not in known)
        found.append(label + f" (version {known.index(info.digest) + 1})" * (info.digest != known[0]))
    return found
