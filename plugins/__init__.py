"""The built-in parts. They register through the same hooks as any other package's."""

from framework import hookimpl


def _lazily(package: str, names: dict[str, str]) -> dict[str, list[str]]:
    """Several targets, separated by spaces, are one name's classes for different families."""
    return {name: [f"{__name__}.{package}.{target}" for target in targets.split()] for name, targets in names.items()}


@hookimpl
def framework_codes() -> dict[str, list[str]]:
    return _lazily(
        "codes",
        {
            "css": "stabilizer.custom:Css",
            "five-qubit": "stabilizer.textbook:FiveQubit",
            "gf4": "stabilizer.custom:Gf4",
            "quantum-bch": "stabilizer.bch:QuantumBch",
            "quantum-polar": "stabilizer.polar:QuantumPolar",
            "quantum-repetition": "stabilizer.textbook:QuantumRepetition",
            "shor": "stabilizer.textbook:Shor",
            "stabilizer": "stabilizer.custom:Stabilizer",
            "steane": "stabilizer.textbook:Steane",
        },
    )


@hookimpl
def framework_channels() -> dict[str, list[str]]:
    return _lazily(
        "channels",
        {
            "amplitude-damping": "pauli:AmplitudeDamping",
            "biased": "pauli:Biased",
            "bit-flip": "pauli:BitFlip",
            "bit-phase-flip": "pauli:BitPhaseFlip",
            "depolarizing": "pauli:Depolarizing",
            "pauli": "pauli:Pauli",
            "phase-damping": "pauli:PhaseDamping",
            "phase-flip": "pauli:PhaseFlip",
        },
    )


@hookimpl
def framework_decoders() -> dict[str, list[str]]:
    return _lazily("decoders", {"grand": "guessing.grand:Grand", "lookup": "guessing.lookup:Lookup"})


@hookimpl
def framework_metrics() -> dict[str, list[str]]:
    return _lazily(
        "metrics",
        {
            "abandoned": "effort:Abandoned",
            "block_error": "errors:BlockError",
            "block_error_per_qubit": "errors:BlockErrorPerQubit",
            "guesses": "effort:Guesses",
            "guesses_per_qubit": "effort:GuessesPerQubit",
            "pattern_error": "errors:PatternError",
            "qubit_error": "errors:QubitError",
        },
    )
