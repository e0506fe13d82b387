"""Damage good inputs at random, and hold each parser to an answer or an `InputError`, within memory and time.

For a long run: python -m tests.formats.fuzz ROUNDS SEED
"""

import faulthandler
import gzip
import io
import logging
import random
import resource
import sys
import tempfile
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse

import framework
from framework.algebra import BinaryMatrix, parse_polynomial
from framework.api.options import gather_options
from framework.formats import read_generators, read_matrix, read_vectors, write_matrix
from framework.formats.vectors import shot_batches
from framework.registry.specs import parse_list

MEMORY, SECONDS = 4 * 2**30, 20
H = np.array([[1, 1, 0, 1, 0, 0], [0, 1, 1, 0, 1, 0], [1, 0, 1, 0, 0, 1]])
PIECES = [
    *(bytes([byte]) for byte in b"[]{}()#%,;|=:^*_-+.\"'$\\\n\r\t 0129eXZDL\0\xff"),
    *(b"9" * digits for digits in (5, 7, 10, 19, 25, 5000)),
    *(one * 20_000 for one in (b"[", b" ", b"1,", b"1 ", b"X1", b"a", b"(", b'"', b"[]", b"a ")),
    *(word.encode() for word in ("nan", "inf", "1e999", "-1", "\u0663", "\u00b2", "\u2081", "\ufeff", "\u2028", "~x")),
]


def circuit(path):
    code = framework.make_code("circuit", file=path)
    if code.n < 1000:  # a larger one is legal, and takes its time
        code.error_model(framework.make_channel("as-written")).as_graph()


def text_of(path):
    return path.read_bytes().decode(errors="replace")


def cases(folder):
    for suffix in (".alist", ".qc", ".mtx", ".txt", ".csv", ".npy", ".npz"):
        write_matrix(folder / f"seed{suffix}", BinaryMatrix.of(H))
        yield suffix, (folder / f"seed{suffix}").read_bytes(), read_matrix
    for matrix in (H, scipy.sparse.csc_matrix(1.0 * H)):
        scipy.io.savemat(file := io.BytesIO(), {"H": matrix, "name": "x"})
        yield ".mat", b"MATLAB ".ljust(116) + file.getvalue()[116:], read_matrix
    yield ".gz", gzip.compress(b"1 0 1\n0 1 1\n", mtime=0), read_matrix
    tables = (b"H = [1 0 1; 0 1 1]", b"Columns 1 through 2\n1 0\n0 1\nColumn 3\n1\n1", b',a,b\n0,"1,0",0\n1,0,1\n2,1,1')
    for text in (*tables, b"1,2,3\n1.5,-2+3i,4\n0,1e-3,2", b"[[1.5, 2], [3, 4]]"):
        yield from ((".txt", text, read) for read in (read_matrix, read_vectors))
    for text in (b"[[4,2,2]]\n+XXXX\n-ZZ_Z", b"g1: X_1 Z_{2}\ng2 = Z1*X2", b"[1 1|0 0]\n[0 0|1 1]", b"['XX', 'ZZ']"):
        yield ".txt", text, read_generators
    shots = {
        "01": b"0101\n1100\n",
        "b8": b"\1\2",
        "r8": b"\4\0\3",
        "ptb64": bytes(32),
        "hits": b"0,3\n\n",
        "dets": b"shot D1 L0\n",
    }
    for form, data in shots.items():
        yield f".{form}", data, lambda path: list(shot_batches(path, 4, 1, None, None))
    stim = b"R 0 1\nREPEAT 2 {\nX_ERROR[a](0.1) 0 1 # b\nMR 0 1\nDETECTOR(1) rec[-1]\n}\nOBSERVABLE_INCLUDE(0) rec[-2]"
    yield from ((".stim", text, circuit) for text in (stim, stim.replace(b"[a]", b"")))
    yield ".dem", b"error(0.1) D0 ^ D1 L0\nrepeat 2 {\nerror(0.2) D1\nshift_detectors(1) 1\n}\ndetector(0) D2", circuit
    yield ".stim", b"H 0\nCX 0 1", lambda path: framework.verify("stabilizer:generators=[ZZ]", circuit=text_of(path))
    yield (
        ".toml",
        b'code = "steane"\ndecoder = ["grand"]\np = "0:1:0.5"\n[sweep]\ncode.d = [3]',
        lambda path: gather_options(path, {}),
    )
    for spec in (b"linear:h=[110,011]", b"memory:code='surface:d=2',rounds=2", b"circuit:file=a=1,b=2.dem"):
        yield ".txt", spec, lambda path: framework.make_code(text_of(path))
    yield ".txt", b"0.1,1:3:1,1e-3:1:log3", lambda path: parse_list(text_of(path))
    yield ".txt", b"x^7+x^3+1", lambda path: parse_polynomial(text_of(path))


def damaged(data, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randint(0, len(data))
        end = rng.choice([start, start, start + 1, start + rng.randint(1, 8), len(data)])
        data = (
            data[:start]
            + rng.choice([b"", rng.randbytes(1), data[start:end] * 2, *rng.choices(PIECES, k=5)])
            + data[end:]
        )
    return data


def main(rounds, seed):
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    logging.disable()
    rng, faults = random.Random(seed), {}
    with tempfile.TemporaryDirectory() as folder:
        for suffix, good, read in list(cases(Path(folder))) * rounds:
            (path := Path(folder, f"input{suffix}")).write_bytes(data := damaged(good, rng))
            faulthandler.dump_traceback_later(SECONDS, exit=True)
            try:
                read(path)
            except framework.InputError:
                pass
            except Exception as error:
                faults.setdefault(f"{suffix} {repr(error)[:70]}", data[:200])
    faulthandler.cancel_dump_traceback_later()
    print(*(f"{fault}: {data}" for fault, data in faults.items()), sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
