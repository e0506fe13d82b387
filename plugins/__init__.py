"""The built-in parts. They register through the same hooks as any other package's."""

from framework import hookimpl

# Each line is a name and its class, or its classes for different families.
_CODES = """
aladdin                space_time.precoders:Aladdin
alamouti               space_time.precoders:Alamouti
assisted-ldpc          qldpc.mackay:AssistedLdpc
bicycle                qldpc.mackay:Bicycle
binary-chirp           chirp:BinaryChirp
bivariate-bicycle      qldpc.bivariate:BivariateBicycle
css                    stabilizer.custom:Css
cyclotomic             space_time.precoders:Cyclotomic
dayal-varanasi         space_time.precoders:DayalVaranasi
differential           space_time.baselines:Differential
euclidean-geometry     qldpc.mackay:EuclideanGeometry
five-qubit             stabilizer.textbook:FiveQubit
gf4                    stabilizer.custom:Gf4
golden                 space_time.precoders:Golden
hagiwara-imai          qldpc.hagiwara_imai:HagiwaraImai
hexagonal              space_time.precoders:Hexagonal
hypergraph-product     qldpc.products:HypergraphProduct
pilot-orthogonal       space_time.baselines:PilotOrthogonal
precoder               space_time.precoders:Precoder
pythagorean            space_time.precoders:Pythagorean
quantum-bch            stabilizer.bch:QuantumBch
quantum-polar          stabilizer.polar:QuantumPolar
quantum-repetition     stabilizer.textbook:QuantumRepetition
quantum-stbc           space_time.quantum:QuantumStbc
row-circulant          qldpc.row_circulant:RowCirculant
shor                   stabilizer.textbook:Shor
spatial-multiplexing   space_time.precoders:SpatialMultiplexing
stabilizer             stabilizer.custom:Stabilizer
steane                 stabilizer.textbook:Steane
surface                qldpc.products:Surface
tilted-qam             space_time.precoders:TiltedQam
toric                  qldpc.products:Toric
unicycle               qldpc.mackay:Unicycle
"""
_CHANNELS = """
amplitude-damping      pauli:AmplitudeDamping
awgn                   waveform:Awgn
biased                 pauli:Biased
bit-flip               pauli:BitFlip
bit-phase-flip         pauli:BitPhaseFlip
depolarizing           pauli:Depolarizing
mimo-rayleigh          mimo:MimoRayleigh
noncoherent-fading     waveform:NoncoherentFading
pauli                  pauli:Pauli
phase-damping          pauli:PhaseDamping
phase-flip             pauli:PhaseFlip
rayleigh               waveform:Rayleigh
uniform-lines          waveform:UniformLines
"""
_DECODERS = """
bp                     propagation.binary:Bp
bp-osd                 propagation.binary:BpOsd
bp4                    propagation.quaternary:Bp4
chirp-list             chirp:ChirpList
estimated-channel      space_time.noncoherent:EstimatedChannel
exhaustive             space_time.coherent:Exhaustive space_time.noncoherent:Exhaustive chirp:Exhaustive
genie                  space_time.coherent:Genie
grand                  guessing.grand:Grand
howard                 chirp:Howard
lookup                 guessing.lookup:Lookup
matching               matching:Matching
mmse                   space_time.coherent:Mmse
recovery               space_time.noncoherent:Recovery
relay-bp               propagation.binary:RelayBp
soft-sphere            space_time.coherent:SoftSphere
sphere                 space_time.coherent:Sphere
"""
_METRICS = """
abandoned              effort:Abandoned
bit_error              errors:BitError
block_error            errors:BlockError
block_error_per_qubit  errors:BlockErrorPerQubit
detected_error         errors:DetectedError
distortion             chirp:Distortion
guesses                effort:Guesses
guesses_per_qubit      effort:GuessesPerQubit
iterations             effort:Iterations
miss                   chirp:Miss
nodes                  effort:Nodes
pattern_error          errors:PatternError
qubit_error            errors:QubitError
symbol_error           errors:SymbolError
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
