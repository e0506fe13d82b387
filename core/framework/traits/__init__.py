"""What parts promise each other.

A *trait* is a word in a part's `offers`, with a typed protocol that says which members come with it. A part that
`needs` the word may rely on those members, and on nothing else. `framework list traits` shows them all.

Examples:
    >>> import framework
    >>> from framework.traits import Crossover, has_trait
    >>> channel = framework.make_channel("bsc:p=0.1")
    >>> has_trait(channel, Crossover) and channel.crossover
    0.1
"""

from .channels import (
    BitErasures,
    Bursts,
    Crossover,
    Erasures,
    Fading,
    Gaussian,
    HardBits,
    IidRayleigh,
    PauliPriors,
    QubitPriors,
    Receivers,
    StimRates,
)
from .codes import (
    Bch,
    CapacityMargin,
    ComponentSearch,
    Ebits,
    EncodedQubit,
    ErrorModelled,
    FactoredChecks,
    FiveGInterleaver,
    Layered,
    Levels,
    OuterAndInner,
    OwnModulation,
    Product,
    RedundancyVersions,
    ReedSolomon,
    Retransmissions,
    Rounds,
    Steps,
    Subcodes,
    SymbolBasis,
    SymbolChecks,
    Symbols,
    Syndromes,
    Ttcm,
)
from .decoders import Beliefs, Corrections, SoftOutput
from .definitions import Trait, declared_traits, has_trait, trait

__all__ = [
    "Bch",
    "Beliefs",
    "BitErasures",
    "Bursts",
    "CapacityMargin",
    "ComponentSearch",
    "Corrections",
    "Crossover",
    "Ebits",
    "EncodedQubit",
    "Erasures",
    "ErrorModelled",
    "FactoredChecks",
    "Fading",
    "FiveGInterleaver",
    "Gaussian",
    "HardBits",
    "IidRayleigh",
    "Layered",
    "Levels",
    "OuterAndInner",
    "OwnModulation",
    "PauliPriors",
    "Product",
    "QubitPriors",
    "Receivers",
    "RedundancyVersions",
    "ReedSolomon",
    "Retransmissions",
    "Rounds",
    "SoftOutput",
    "Steps",
    "StimRates",
    "Subcodes",
    "SymbolBasis",
    "SymbolChecks",
    "Symbols",
    "Syndromes",
    "Trait",
    "Ttcm",
    "declared_traits",
    "has_trait",
    "trait",
]
