import codecs
import pickle
from contextlib import suppress

import numpy as np
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st
from scipy import io, sparse

import framework
from framework.algebra import BinaryMatrix, format_paulis
from framework.formats import MatrixFile, read_matrix, write_matrix
from tests.support import point

HAMMING = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
FIVE_QUBIT = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
SUFFIXES = [".alist", ".qc", ".mtx", ".npy", ".npz", ".txt", ".csv"]
COLUMNS, ROWS = "1 2\n1 3\n2 3\n1 2 3\n1\n2\n3\n", "1 2 4 5\n1 3 4 6\n2 3 4 7\n"
ALIST = f"7 3\n3 4\n2 2 2 3 1 1 1\n4 4 4\n{COLUMNS}{ROWS}"


def table(separator, cell="{}", start="", end="\n"):
    return "".join(
        start.format(index) + separator.join(map(cell.format, row)) + end for index, row in enumerate(HAMMING)
    )


SAVED = {
    "plain.alist": ALIST,
    "rows first.alist": f"3 7\n4 3\n4 4 4\n2 2 2 3 1 1 1\n{ROWS}{COLUMNS}",
    "padded.ALIST": "Hamming code\n# sizes\n"
    + ALIST.replace("\n1\n2\n3\n", "\n1 0 0\n2\t0\t0\n3 0 0 # last\n\n").rstrip(),
    "alist.txt": ALIST,
    "digits.txt": table(""),
    "spaces.txt": "Hamming (7,4) code\n3 7\n\n" + table("  ", start=" ") + "\n\n",
    "savetxt.txt": "# d\xe9j\xe0 vu\n" + table(" ", "{:.3e}"),
    "pandas.csv": ",0,1,2,3,4,5,6\n" + table(",", "{:.1f}", start="{},"),
    "header.csv": "0,1,2,3,4,5,6\n" + table(",") + ",,,,,,\n",
    "names.csv": "check,q0,q1,q2,q3,q4,q5,q6\n" + table(",", '"{}"', start="c{},"),
    "europe.csv": "sep=;\n" + table(";", "{},0", end=";\n"),
    "tabs.tsv": table("\t", start="{}\t"),
    "truth.csv": table(",").replace("1", "True").replace("0", "False"),
    "matlab.m": "% checks\nH = [" + table(" ", end=";\n") + "];",
    "one line.txt": "[" + table(", ", end="; ").rstrip("; ") + "]",
    "list.py": f"H = {HAMMING.tolist()}",
    "repr.txt": repr(HAMMING.astype(np.float32)),
    "print.txt": "[[7,4,3]] code\n" + np.array2string(HAMMING, max_line_width=12),
}


@pytest.mark.parametrize(
    ("encoding", "ending"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("latin-1", "\r")]
)
@pytest.mark.parametrize("name", SAVED)
def test_a_file_as_people_save_it(tmp_path, name, encoding, ending):
    path = tmp_path / f"d\xe9 j\xe0 {name}"
    path.write_bytes(SAVED[name].replace("\n", ending).encode(encoding))
    assert np.array_equal(framework.make_code(f"linear:h={path}").check_matrix, HAMMING)


def test_files_from_numpy_and_scipy(tmp_path):
    np.save(tmp_path / "a.npy", np.asfortranarray(HAMMING.astype(">f4")))
    np.savez_compressed(tmp_path / "b.npz", H=HAMMING.astype(bool), other=[1])
    io.mmwrite(tmp_path / "c.mtx", HAMMING)
    io.mmwrite(tmp_path / "d.mtx", sparse.coo_matrix(HAMMING.astype(float)))
    io.mmwrite(tmp_path / "e.mtx", sparse.coo_matrix(HAMMING), field="pattern")
    for form in ("csr", "csc", "coo", "bsr", "dia"):
        sparse.save_npz(tmp_path / f"{form}.npz", sparse.coo_array(HAMMING).asformat(form))
    for path in tmp_path.iterdir():
        assert np.array_equal(framework.make_code("linear", h=path).check_matrix, HAMMING), path


def test_a_symmetric_market_file(tmp_path):
    square = HAMMING.T @ HAMMING % 2
    for matrix in (square, sparse.coo_matrix(square)):
        io.mmwrite(tmp_path / "a.mtx", matrix, symmetry="symmetric")
        assert np.array_equal(read_matrix(tmp_path / "a.mtx").matrix, square)


def test_quasi_cyclic_with_puncturing(cli, tmp_path):
    (tmp_path / "a.qc").write_text("4 2 3\n\n0 1 -1 2\n-1 0 2 1\n\n1 1 1 0\n")
    code = framework.make_code("linear:h=a.qc")
    assert (code.n, code.k, list(code.check_matrix.row(1))) == (9, 6, [1, 5, 9])
    assert point(code=code, decoder="bp", ebn0=30, shots=100).errors == 0
    cli("info linear:h=a.qc --output b.qc")
    assert (tmp_path / "b.qc").read_text() == (tmp_path / "a.qc").read_text()


@pytest.mark.parametrize(
    "text",
    [
        "XZZXI\nIXZZX\nXIXZZ\nZXIXZ",
        "Five qubit code\n# generators\n+xzzx_\n-_xzzx\n\n+x_xzz\n-zx_xz\n",
        "X0*Z1*Z2*X3\nX1 Z2 Z3 X4\n-X0*X2*Z3*Z4\nz0*x1*x3*z4",
        ",stabilizer\n0,XZZXI\n1,IXZZX\n2,XIXZZ\n3,ZXIXZ\n",
        "g1: X Z Z X I\ng2: I X Z Z X\ng3: X I X Z Z\ng4: Z X I X Z",
        str(FIVE_QUBIT),
        repr([stim.PauliString(text) for text in FIVE_QUBIT]),
        "1001001100\n0100100110\n1010000011\n0101010001",
        "%%MatrixMarket matrix coordinate complex general\n% Field: GF(2)\n4 5 16\n"
        + "".join(
            f"{row + 1} {column + 1} {-(letter == 'X')} {+(letter == 'Z')}\n"
            for row, text in enumerate(FIVE_QUBIT)
            for column, letter in enumerate(text)
            if letter != "I"
        ),
        "%%MatrixMarket matrix coordinate integer general\n\n4 10 16\n"
        + "".join(
            f"{row + 1} {2 * column + 1 + (letter == 'Z')} 1\n"
            for row, text in enumerate(FIVE_QUBIT)
            for column, letter in enumerate(text)
            if letter != "I"
        ),
    ],
)
def test_generators_from_a_file(tmp_path, text):
    (tmp_path / "a.txt").write_text(text)
    assert format_paulis(framework.make_code("stabilizer", file=tmp_path / "a.txt").stabilizers.matrix) == FIVE_QUBIT


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_info_writes_what_reads_back(cli, suffix):
    cli(f"info stabilizer:generators=[-XZZXI,IXZZX,YXXYI] --output all{suffix}")
    assert format_paulis(framework.make_code(f"stabilizer:file=all{suffix}").stabilizers.matrix) == [
        "XZZXI",
        "IXZZX",
        "YXXYI",
    ]
    for name in ("hx", "hz"):
        cli(f"info shor --matrix {name} --output {name}{suffix}")
    halves = framework.make_code(f"css:hx=hx{suffix},hz=hz{suffix}").blocks
    assert [block.matrix for block in halves] == [block.matrix for block in framework.make_code("shor").blocks]


MARKET = "%%MatrixMarket matrix coordinate integer general\n"


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.alist", ALIST[:-9], "line 13: the file ends"),
        ("a.alist", ALIST.replace("2 3 4 7", "2 3 4 6"), "line 14: the two halves disagree"),
        ("a.alist", ALIST.replace("1 3\n", "1\n"), "line 6"),
        ("a.alist", "1000000000 5\n3 6\n", "line 1: a matrix of 5 x 1,000,000,000 is beyond the limit"),
        ("a.alist", "7 3 4\n3 4\n", "GF(4)"),
        ("a.qc", "1000 1 1000000\n0\n", "limit"),
        ("a.qc", "2 2 3\n0 1\n", "cut off"),
        ("a.mtx", f"{MARKET}% Field: GF(7)\n1 2 1\n1 1 1\n", "line 2: the file declares the field GF(7)"),
        ("a.mtx", f"{MARKET}1 2 2\n1 1 1\n", "cut off"),
        ("a.mtx", f"{MARKET}1 2 1\n1 1 2\n", "line 3: an entry of 2"),
        ("a.mtx", f"{MARKET}1 2 2\n1 1 1\n1 1 1\n", "line 4: the entry is listed twice"),
        ("a.mtx", f"{MARKET}1 1000000000 1\n1 1 1\n", "limit"),
        ("a.txt", "1 0 1\n0 2 1\n", "line 2: an entry of 2"),
        ("a.txt", "1 0 1 1\n0 1 1\n", "line 2: 3 entries, but the row on line 1 has 4"),
        ("a.txt", "1 O 1 1\n0 1 1 0\n", "line 1: an entry of O"),
        ("a.txt", "10l1\n0110\n", "line 1"),
        ("a.txt", "1 10 1\n0 1 1 0\n", "line 1: an entry of 10"),
        ("a.txt", "[[1 0 ... 1]\n [0 1 ... 1]]", "line 1"),
        ("a.txt", "[[1,0,1],\n[0,1,1],", "never closed"),
        ("a.csv", "1,,1\n0,1,1\n", "line 1: an entry of nothing"),
        ("a.csv", "", "no rows"),
        ("a.npy", "not numpy", "damaged"),
    ],
)
def test_what_is_wrong_is_refused(refused, tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    refused(f"info linear:h={name}", name, words)


def test_clashing_checks_are_named(refused, tmp_path):
    for name, text in {
        "p.txt": "# title\nXX\nZZ\nZI",
        "w.txt": "XX\nZZZ",
        "t.txt": "XXQX\nZZZZ",
        "x.txt": "110\n011",
        "z.txt": "111\n100",
        "short.txt": "11",
    }.items():
        (tmp_path / name).write_text(text)
    refused("info stabilizer:file=p.txt", "p.txt", "on line 2 (XX) and on line 4 (ZI) do not commute")
    refused("info stabilizer:file=w.txt", "w.txt, line 2", "differ in length")
    refused("info stabilizer:file=t.txt", "t.txt, line 1")
    refused("info css:hx=x.txt,hz=z.txt", "x.txt and z.txt", "hx row 0 (XXI) and hz row 1 (ZII)")
    refused("info css:hx=x.txt,hz=short.txt", "3 columns")


def test_nothing_is_unpickled(refused, tmp_path, monkeypatch):
    np.save(tmp_path / "a.npy", np.array([[1, None]], object))
    np.savez(tmp_path / "a.npz", np.array([[1, None]], object))
    monkeypatch.setattr(pickle, "load", lambda *_, **__: pytest.fail("unpickled"))
    for name in ("a.npy", "a.npz"):
        refused(f"info linear:h={name}", "never unpickled")


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.int8,
        np.bool_,
        np.float32,
        sparse.csc_matrix,
        sparse.lil_array,
        lambda rows: [list(row) for row in rows],
    ],
)
def test_the_library_takes_any_matrix_and_leaves_it_alone(convert):
    given = convert(HAMMING)
    before = pickle.dumps(given)
    assert framework.make_code("css", hx=given, hz=given).k == 1
    assert pickle.dumps(given) == before
    assert framework.make_code("bch", m=np.uint8(4), t=np.float64(2)).k == 7


def test_a_studys_paths_start_at_the_study(cli, tmp_path):
    (tmp_path / "my study").mkdir()
    (tmp_path / "my study/h.alist").write_text(ALIST)
    text = '# caf\xe9\r\ncode = "linear:h=h.alist"\r\ndecoder = "grand"\r\nebn0 = [3]\r\nshots = 10\r\n'
    for data in (codecs.BOM_UTF8 + text.encode(), text.encode("utf-16"), text.encode("latin-1")):
        (tmp_path / "my study/a.TOML").write_bytes(data)
        assert "h.alist" in cli("run 'my study/a.TOML'").out


@st.composite
def matrices(draw):
    rows, columns = draw(st.integers(1, 9)), draw(st.integers(1, 9))
    return BinaryMatrix.of(
        np.random.default_rng(draw(st.integers(0, 999))).random((rows, columns)) < draw(st.floats(0, 1))
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("matrices")


@pytest.mark.parametrize("suffix", SUFFIXES)
@given(matrices())
def test_write_then_read(folder, suffix, matrix):
    write_matrix(folder / f"a{suffix}", matrix)
    assert read_matrix(folder / f"a{suffix}").matrix == matrix


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_damaged_file_is_refused_or_is_a_code(folder, suffix):
    path, rng, read = folder / f"b{suffix}", np.random.default_rng(1), 0
    write_matrix(path, MatrixFile(matrix=BinaryMatrix.of(np.hstack([HAMMING, HAMMING]))))
    whole = path.read_bytes()
    for _ in range(150):
        start = rng.integers(len(whole))
        insert = [b"", b"\n", b"-", b"9" * 12, b"[", b"X", b";", rng.bytes(1)][rng.integers(8)]
        path.write_bytes(whole[:start] + insert + whole[start + rng.choice([0, 1, 5, len(whole)]) :])
        for spec in ("linear:h", "stabilizer:assisted=true,file"):
            with suppress(framework.InputError):  # anything else that is raised fails the test
                assert 0 <= framework.make_code(f"{spec}={path}").k <= 14
                read += 1
    assert read < 300


@pytest.mark.parametrize(
    ("text", "words"),
    [
        *((f"{cell},1,0\n0,1,1\n1,0,1\n", "line 1: an entry of #") for cell in ("#DIV/0!", "#N/A", "#NAME?", "#WERT!")),
        ("1,1,#REF!\n0,1,#REF!\n", "line 1: an entry of #"),
        ("c0,c1,c2,c3\n1,0,1,\n0,1,1,\n", "line 2: 3 entries, but the header names 4"),
    ],
)
def test_a_damaged_spreadsheet_loses_no_row_or_column(refused, tmp_path, text, words):
    (tmp_path / "a.csv").write_text(text)
    refused("info linear:h=a.csv", words)
