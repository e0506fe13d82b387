"""Every built-in part, at a size that suits a test."""

import framework
from framework.parameters import parameters_of
from framework.registry.discovery import registry

# Parts that have required parameters, or that are large by default.
SMALL = {
    "assisted-ldpc": "n=40,column_weight=2,row_weight=4",
    "bch": "m=4,t=2",
    "bicycle": "n=20,k=4,weight=4",
    "binary-chirp": "m=3",
    "bivariate-bicycle": "l=3,m=3,a=1+x,b=1+y",
    "cayley": "m=3",
    "circuit": "file={folder}/a.dem,rounds=2",
    "coded-space-time": "length=20",
    "colour": "d=3",
    "ccsds": "depth=1,shorten=220",
    "concatenated": "outer=hamming,inner=hamming",
    "dvb-s2-frame": "n=16200,rate=1/4",
    "harq": "code=hamming,rounds=2",
    "nr-transport": "resources=12",
    "pac": "n=16,k=8",
    "reed-muller": "r=1,m=3",
    "convolutional": "length=10",
    "crc": "polynomial=x^3+x+1,n=7",
    "css": "hx=[1111],hz=[1111]",
    "euclidean-geometry": "s=2",
    "gf4": "h=[[1,2,2,1,0],[0,1,2,2,1]]",
    "hagiwara-imai": "size=7,sigma=2,tau=3,rows=2",
    "hypergraph-product": "h1=[110,011]",
    "ldgm": "qubits=40,degree=2,uses=2",
    "nonbinary-ldpc": "field=4,symbols=20",
    "nonbinary-qldpc": "field=4,size=7,row_weight=6",
    "quasi-cyclic-stabilizer": "size=13,weight=3",
    "ldpc": "n=28,column_weight=2,row_weight=4",
    "lifted-product": "orders=2,a=[[1,x]]",
    "two-block": "orders=3,a=1+x,b=1+x^2",
    "linear": "h=[1101100,1011010,0111001]",
    "memory-circuit": "code=surface:d=2,rounds=1",
    "lte-turbo": "k=40",
    "nr-ldpc": "k=20,n=40",
    "nr-polar": "k=12,n=32",
    "polar": "n=16,k=8",
    "product": "rows=hamming:m=3,columns=repetition",
    "random-linear": "n=12,k=6",
    "random-stabilizer": "n=6,k=1",
    "reed-solomon": "n=7,k=3",
    "precoder": "matrix=[[1,0,0,1],[0,1,1j,0]]",
    "quantum-convolutional": "length=6",
    "row-circulant": "t=1,form=assisted",
    "stabilizer": "generators=[XZZXI,IXZZX,XIXZZ,ZXIXZ]",
    "surface": "d=3",
    "surface-memory": "d=3,rounds=1",
    "toric": "d=2",
    "turbo": "length=4",
    "uncoded": "n=6",
    "unicycle": "s=2",
    **dict.fromkeys(
        ["cc-urc", "ircc-urc", "symbol-ircc-urc", "quantum-turbo", "tuned-quantum-turbo", "ttcm"], "length=24"
    ),
}
NOISE = {"p": 0.02, "gamma": 0.02, "px": 0.02, "snr": 8}


def built_in(kind):
    return [(entry.name, cls) for entry, cls in registry().usable(kind) if entry.package == "ecc-framework"]


# The classes of `concatenated` that its entry above does not reach.
JOINED = {
    "levels": "outer=quantum-repetition,inner=five-qubit",
    "over-antennas": "outer=hamming,inner=alamouti",
    "over-symbols": "outer=hamming,inner=modulation",
}
CODES = [*dict(built_in("code")), *JOINED]


def small_code(name, folder):
    if name in JOINED:
        return framework.make_code(f"concatenated:{JOINED[name]}")
    (folder / "a.dem").write_text("error(0.1) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1")
    return framework.make_code(f"{name}:{SMALL.get(name, '').format(folder=folder)}")


def channels_for(code):
    classes = [cls for _, cls in built_in("channel") if cls.needs <= code.offers]
    return [cls(**{name: value for name, value in NOISE.items() if name in parameters_of(cls)}) for cls in classes]
