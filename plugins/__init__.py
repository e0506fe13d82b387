"""The built-in parts. They register through the same hooks as any other package's."""

from framework import hookimpl

# Each line is a name and its class, or its classes for different families.
_CODES = """
assisted-ldpc          qldpc.mackay:AssistedLdpc
bicycle                qldpc.mackay:Bicycle
bivariate-bicycle      qldpc.bivariate:BivariateBicycle
css                    stabilizer.custom:Css
euclidean-geometry     qldpc.mackay:EuclideanGeometry
five-qubit             stabilizer.textbook:FiveQubit
gf4                    stabilizer.custom:Gf4
hagiwara-imai          qldpc.hagiwara_imai:HagiwaraImai
hypergraph-product     qldpc.products:HypergraphProduct
quantum-bch            stabilizer.bch:QuantumBch
quantum-polar          stabilizer.polar:QuantumPolar
quantum-repetition     stabilizer.textbook:QuantumRepetition
row-circulant          qldpc.row_circulant:RowCirculant
shor                   stabilizer.textbook:Shor
stabilizer             stabilizer.custom:Stabilizer
steane                 stabilizer.textbook:Steane
surface                qldpc.products:Surface
toric                  qldpc.products:Toric
unicycle               qldpc.mackay:Unicycle
"""
_CHANNELS = """
amplitude-damping      pauli:AmplitudeDamping
biased                 pauli:Biased
bit-flip               pauli:BitFlip
bit-phase-flip         pauli:BitPhaseFlip
depolarizing           pauli:Depolarizing
pauli                  pauli:Pauli
phase-damping          pauli:PhaseDamping
phase-flip             pauli:PhaseFlip
"""
_DECODERS = """
bp                     propagation.binary:Bp
bp-osd                 propagation.binary:BpOsd
bp4                    propagation.quaternary:Bp4
grand                  guessing.grand:Grand
lookup                 guessing.lookup:Lookup
matching               matching:Matching
relay-bp               propagation.binary:RelayBp
"""
_METRICS = """
abandoned              effort:Abandoned
block_error            errors:BlockError
block_error_per_qubit  errors:BlockErrorPerQubit
detected_error         errors:DetectedError
guesses                effort:Guesses
guesses_per_qubit      effort:GuessesPerQubit
iterations             effort:Iterations
pattern_error          errors:PatternError
qubit_error            errors:QubitError
undetected_error       errors:UndetectedError
"""


def _lazily(package: str, table: str) -> dict[str, list[str]]:
    rows = (line.split() for line in table.strip().splitlines())
    return {name: [f"{__name__}.{package}.{target}" for target in targets] for name, *targets in rows}


@hookimpl
def framework_codes() -> dict[str, list[str]]:
    return _lazily("codes", _CODES)


@hookimpl
def framework_channels() -> dict[str, list[str]]:
    return _lazily("channels", _CHANNELS)


@hookimpl
def framework_decoders() -> dict[str, list[str]]:
    return _lazily("decoders", _DECODERS)


@hookimpl
def framework_metrics() -> dict[str, list[str]]:
    return _lazily("metrics", _METRICS)
