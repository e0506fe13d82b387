"""The built-in parts. They register through the same hooks as any other package's."""

from framework import hookimpl

# Each line is a name and its class, or its classes for different families.
_CODES = """
aladdin                space_time.precoders:Aladdin
alamouti               space_time.precoders:Alamouti
assisted-ldpc          qldpc.mackay:AssistedLdpc
bch                    classical.algebraic:Bch
bicycle                qldpc.mackay:Bicycle
binary-chirp           chirp:BinaryChirp
bivariate-bicycle      qldpc.bivariate:BivariateBicycle
cayley                 qldpc.cayley:Cayley
cc-urc                 classical.accumulated:CcUrc
ccsds                  standards.ccsds:Ccsds
ccsds-ldpc             standards.ccsds:CcsdsLdpc
circuit                circuits.own:Circuit
coded-space-time       space_time.coded:CodedSpaceTime
colour                 qldpc.colour:Colour
concatenated           concatenated:LinearConcatenated concatenated:BinaryConcatenated concatenated:Concatenated
concatenated           stabilizer.concatenated:Concatenated
convolutional          classical.convolutional:Convolutional
crc                    classical.short:Crc
css                    stabilizer.custom:Css
cyclotomic             space_time.precoders:Cyclotomic
dayal-varanasi         space_time.precoders:DayalVaranasi
differential           space_time.baselines:Differential
dvb-s2                 standards.ldpc:DvbS2
dvb-s2-frame           standards.dvb_frame:DvbS2Frame
euclidean-geometry     qldpc.mackay:EuclideanGeometry
five-qubit             stabilizer.textbook:FiveQubit
gf4                    stabilizer.custom:Gf4
golden                 space_time.precoders:Golden
hagiwara-imai          qldpc.hagiwara_imai:HagiwaraImai
hamming                classical.algebraic:Hamming
harq                   harq:Harq
hexagonal              space_time.precoders:Hexagonal
hypergraph-product     qldpc.products:HypergraphProduct
ircc-urc               classical.accumulated:IrccUrc
ldgm                   qldpc.ldgm:Ldgm
ldpc                   classical.block:Ldpc
lifted-product         qldpc.lifted:LiftedProduct
linear                 classical.block:Linear
lte-turbo              standards.lte_turbo:LteTurbo
memory                 circuits.memories:Memory
memory-circuit         circuits.css_memory:MemoryCircuit
modulation             modulation:Modulation
nonbinary-ldpc         classical.nonbinary_ldpc:NonbinaryLdpc
nonbinary-qldpc        qldpc.kasai:NonbinaryQldpc
nr-ldpc                standards.nr_ldpc:NrLdpc
nr-polar               standards.nr_polar:NrPolar
nr-transport           standards.nr_transport:NrTransport
pac                    polar.reed_muller:Pac
pilot-orthogonal       space_time.baselines:PilotOrthogonal
polar                  polar.arikan:Polar
precoder               space_time.precoders:Precoder
product                classical.product:Product
pythagorean            space_time.precoders:Pythagorean
quantum-bch            stabilizer.bch:QuantumBch
quantum-convolutional  quantum_turbo.convolutional:QuantumConvolutional
quantum-polar          stabilizer.polar:QuantumPolar
quantum-repetition     stabilizer.textbook:QuantumRepetition
quantum-stbc           space_time.quantum:QuantumStbc
quantum-turbo          quantum_turbo.turbo:QuantumTurbo
quasi-cyclic-stabilizer qldpc.mirrored:QuasiCyclicStabilizer
random-linear          classical.short:RandomLinear
random-stabilizer      stabilizer.random:RandomStabilizer
reed-muller            polar.reed_muller:ReedMuller
reed-solomon           classical.algebraic:ReedSolomon
repetition             classical.block:Repetition
row-circulant          qldpc.row_circulant:RowCirculant
shor                   stabilizer.textbook:Shor
spatial-multiplexing   space_time.precoders:SpatialMultiplexing
stabilizer             stabilizer.custom:Stabilizer
steane                 stabilizer.textbook:Steane
surface                qldpc.products:Surface
surface-memory         circuits.memories:SurfaceMemory
symbol-ircc-urc        classical.accumulated:SymbolIrccUrc
tilted-qam             space_time.precoders:TiltedQam
toric                  qldpc.products:Toric
ttcm                   classical.ttcm:Ttcm
tuned-quantum-turbo    quantum_turbo.turbo:TunedQuantumTurbo
turbo                  classical.convolutional:Turbo
two-block              qldpc.lifted:TwoBlock
uncoded                classical.block:Uncoded
unicycle               qldpc.mackay:Unicycle
wifi-ldpc              standards.ldpc:WifiLdpc
"""
_CHANNELS = """
amplitude-damping      pauli:AmplitudeDamping
as-written             circuits:AsWritten
awgn                   modulated:Awgn waveform:Awgn
biased                 pauli:Biased
bit-flip               pauli:BitFlip
bit-phase-flip         pauli:BitPhaseFlip
bsc                    binary:Bsc
circuit-noise          circuits:CircuitNoise
depolarizing           pauli:Depolarizing
erasure                binary:Erasure erasure:Erasure
gate-noise             gates.channels:GateNoise
gilbert-elliott        bursts:GilbertElliott
mimo-rayleigh          mimo:MimoRayleigh
noncoherent-fading     waveform:NoncoherentFading
pauli                  pauli:Pauli
phase-damping          pauli:PhaseDamping
phase-flip             pauli:PhaseFlip
phenomenological       circuits:Phenomenological
rayleigh               modulated:Rayleigh waveform:Rayleigh mimo:Rayleigh
scaled                 scaled:ScaledCircuit scaled:ScaledPauli
si1000                 gates.channels:Si1000
superdense             superdense:Superdense
tdl                    tdl:Tdl tdl:SampleTdl tdl:MimoTdl
uniform-lines          waveform:UniformLines
uniform-noise          gates.channels:UniformNoise
"""
_DECODERS = """
auto                   auto:Auto
bcjr                   trellis.single:Bcjr
block-syndrome         trellis.block_syndrome:BlockSyndrome
bounded-distance       algebraic.bounded_distance:BoundedDistance
bp                     propagation.binary:Bp
bp-lsd                 presets:BpLsd
bp-osd                 presets:BpOsd
bp4                    propagation.quaternary:Bp4
cascade                cascade:Cascade
chirp-list             chirp:ChirpList
concatenated           exchange.concatenated:Concatenated levels.decoder:Concatenated
demapper               space_time.demapper:Demapper
estimated-channel      space_time.noncoherent:EstimatedChannel
exhaustive             space_time.coherent:Exhaustive space_time.noncoherent:Exhaustive chirp:Exhaustive
frontier               frontier.decoder:Frontier
gap                    gap:Gap
gari                   ensembles.gari:Gari
gcd                    guessing.soft.decoders:Gcd
genie                  space_time.coherent:Genie
grand                  guessing.grand:Grand
hard-decision          algebraic.hard_decision:HardDecision
harq                   harq:Harq
howard                 chirp:Howard
lookup                 guessing.lookup:Lookup
lsd                    statistics.stages:Lsd
matching               matching.decoder:Matching
maximum-likelihood     trellis.cosets:MaximumLikelihood trellis.syndrome:MaximumLikelihood
mismatched             mismatched:Mismatched
mmse                   space_time.coherent:Mmse
nonbinary-bp           nonbinary.decoder:NonbinaryBp
orbgrand               guessing.orbgrand:Orbgrand
osd                    statistics.stages:Osd statistics.ordered:Osd
postselect             postselect:Postselect
recovery               space_time.noncoherent:Recovery
relay-bp               propagation.binary:RelayBp
screened-frontier      frontier.screened:ScreenedFrontier
sgrand                 guessing.soft.decoders:Sgrand
sinter                 sinter_bridge:Sinter
soft-mmse              space_time.coherent:SoftMmse
soft-sphere            space_time.coherent:SoftSphere
sphere                 space_time.coherent:Sphere
successive-cancellation polar.cancellation:SuccessiveCancellation
syndrome-trellis       trellis.syndrome:SyndromeTrellis
turbo                  trellis.turbo:Turbo exchange.space_time:Turbo exchange.product:Turbo
two-layer-bp           propagation.two_layer:TwoLayerBp
two-pass-bp            propagation.two_pass:TwoPassBp
viterbi                trellis.single:Viterbi
window                 window:Window
"""
_METRICS = """
abandoned              effort:Abandoned
bit_error              errors:BitError
bit_error_by_iteration iterations:BitErrorByIteration
block_error            errors:BlockError
block_error_by_iteration iterations:BlockErrorByIteration
block_error_per_qubit  errors:BlockErrorPerQubit
block_error_per_round  errors:BlockErrorPerRound
calibration            confidence:Calibration
detected_error         errors:DetectedError
distortion             chirp:Distortion
equivalent_iterations  effort:EquivalentIterations
guesses                effort:Guesses
guesses_per_qubit      effort:GuessesPerQubit
iterations             effort:Iterations
message_error          errors:MessageError
miss                   chirp:Miss
ml_lower_bound         likelihood:MlLowerBound
nodes                  effort:Nodes
not_decoded            iterations:NotDecoded
pattern_error          errors:PatternError
postselection          confidence:Postselection
precorrection_errors   iterations:PrecorrectionErrors
predicted_error        confidence:PredictedError
qubit_error            errors:QubitError
qubit_error_by_iteration iterations:QubitErrorByIteration
residual_error         retransmissions:ResidualError
symbol_error           errors:SymbolError
syndrome_weight        iterations:SyndromeWeight
throughput             retransmissions:Throughput
undetected_error       errors:UndetectedError
work                   effort:WorkQuantiles
"""
_METHODS = """
direct                 direct:Direct
exact                  stratified:Exact
splitting              splitting.method:Splitting
stratified             stratified:Stratified
"""
_STUDIES = """
aladdin                space_time:Aladdin
assisted-decoders      ldpc_decoders:AssistedDecoders
bicycle-decoders       ldpc_decoders:BicycleDecoders
bivariate-bicycle      bivariate:BivariateBicycle
block-syndrome         block_syndrome:BlockSyndrome
chirps                 chirps:Chirps
coded-antennas         links:CodedAntennas
grand                  grand:Grand
grand-sequels          sequels:GrandSequels
ldpc-designs           ldpc_codes:LdpcDesigns
ldpc-survey            ldpc_survey:LdpcSurvey
low-rates              low_rates:LowRates
noisy-ebits            sequels:NoisyEbits
open-choices           open_choices:OpenChoices
quantum-exit           quantum_turbo:QuantumExit
quantum-stbc           space_time:QuantumStbc
quantum-turbo          quantum_turbo:QuantumTurbo
reweighting            ldpc_decoders:Reweighting
row-circulant          ldpc_codes:RowCirculant
short-block-turbo      sequels:ShortBlockTurbo
short-codes            short_codes:ShortCodes
soft-grand             soft_grand:SoftGrand
standards              standards:Standards
superdense             superdense:Superdense
superdense-symbols     superdense:SuperdenseSymbols
whole-links            links:WholeLinks
"""


def _lazily(package: str, table: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name, *targets in map(str.split, table.strip().splitlines()):
        found.setdefault(name, []).extend(f"{__name__}.{package}.{target}" for target in targets)
    return found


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


@hookimpl
def framework_methods() -> dict[str, list[str]]:
    return _lazily("methods", _METHODS)


@hookimpl
def framework_studies() -> dict[str, list[str]]:
    return _lazily("studies", _STUDIES)
