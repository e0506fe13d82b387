"""Files as other programs and people write them."""

import gzip
import zipfile

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import stim

import framework
from framework.algebra import BinaryMatrix, format_paulis
from framework.formats import read_generators, read_matrix, read_vectors, write_matrix

H = np.array([[1, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 1], [1, 0, 1, 1, 1, 1]])
ROWS = [" ".join(map(str, row)) for row in H]
LLRS = np.array([[1.5, -2.25, 3, -0.125], [-4, 0.5, 2.5, 1], [7, 1, -1.5, 2]])
MODEL = "error(0.1) D0 L0\n" + "".join(f"error(0.1) D{index} D{index + 1}\n" for index in range(7)) + "error(0.1) D7"
FORMATS = ["01", "b8", "r8", "ptb64", "hits", "dets"]
HAS_TAGS = hasattr(stim.CircuitInstruction, "tag")


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(["Example 1", *ROWS]),
        "\n".join(["[6,3,3] code", *ROWS]),
        "\n".join(f"[{row[:5]}|{row[6:]}]" for row in ROWS),
        "\n".join(f"h{index} = {row}" for index, row in enumerate(ROWS, 1)),
        "\n".join(f"g{index} {row.replace(' ', '')}" for index, row in enumerate(ROWS, 1)),
        "\n".join(
            ["H =", " Columns 1 through 5", *(row[:9] for row in ROWS), "", " Column 6", *(row[10] for row in ROWS)]
        ),
        "\n".join(
            [" Columns 1 through 4:", *(row[:7] for row in ROWS), " Columns 5 and 6:", *(row[8:] for row in ROWS)]
        ),
        "\n".join(",".join(f'"{bit},0"' for bit in row) for row in H),
    ],
)
def test_matrices_as_text(tmp_path, text):
    (tmp_path / "h.txt").write_text(text)
    assert np.array_equal(read_matrix(tmp_path / "h.txt").matrix, H)


@pytest.mark.parametrize("suffix", [".alist", ".qc", ".mtx", ".csv", ".npy", ".npz"])
def test_a_matrix_gzipped_or_renamed(tmp_path, suffix):
    write_matrix(tmp_path / f"h{suffix}", BinaryMatrix.of(H))
    data = (tmp_path / f"h{suffix}").read_bytes()
    for name, content in ((f"h{suffix}.gz", gzip.compress(data)), (f"h{suffix}.txt", data), ("h", data)):
        (tmp_path / name).write_bytes(content)
        assert np.array_equal(read_matrix(tmp_path / name).matrix, H)


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize(
    "form", [np.float64, np.uint8, np.bool_, scipy.sparse.csc_matrix, lambda h: scipy.sparse.csc_matrix(h > 0)]
)
def test_matlab_files(tmp_path, form, compressed):
    workspace = {"n": 6, "title": "mine", "parity": form(H.astype(float)), "options": {"a": 1}}
    scipy.io.savemat(tmp_path / "a.mat", workspace, do_compression=compressed)
    assert np.array_equal(read_matrix(tmp_path / "a.mat").matrix, H)
    scipy.io.savemat(tmp_path / "b.mat", {"H": H, "samples": LLRS * (1 + 2j)}, do_compression=compressed)
    assert np.array_equal(read_vectors(tmp_path / "b.mat"), LLRS * (1 + 2j))


@pytest.mark.parametrize(
    "text",
    [
        "[[4,2,2]]\nXXXX\nZZZZ",
        "X1 X2 X3 X4\nZ1 Z2 Z3 Z4",
        "X_0 X_1 X_2 X_3\nZ_0Z_1Z_2Z_3",
        "g_1 = $X_{1} X_{2} X_{3} X_{4}$ \\\\\ng_2 = $Z_{1} \\otimes Z_{2} \\otimes Z_{3} \\otimes Z_{4}$",
        "X\u2081X\u2082X\u2083X\u2084\nZ\u2081Z\u2082Z\u2083Z\u2084",
        "g1 XXXX\ng2 ZZZZ",
        "S1, X, X, X, X\nS2, Z, Z, Z, Z",
        "[1 1 1 1|0 0 0 0]\n[0 0 0 0|1 1 1 1]",
        "The [[4,2,2]] code\ng1 1 1 1 1 | 0 0 0 0\ng2 0 0 0 0 | 1 1 1 1",
    ],
)
def test_generators(tmp_path, text):
    (tmp_path / "a.txt").write_text(text, "utf-8")
    assert format_paulis(read_generators(tmp_path / "a.txt").matrix) == ["XXXX", "ZZZZ"]


@pytest.mark.parametrize(
    "text",
    [
        "1,2,3,4\n" + "\n".join(",".join(map(str, row)) for row in LLRS),
        "\n".join(",".join(f'"{value:g}"'.replace(".", ",") for value in row) for row in LLRS),
        "\n".join(" ".join(f"{value:g}".replace(".", ",") for value in row) for row in LLRS),
        "\n".join(["Columns 1 through 3", *(f"{a} {b} {c}" for a, b, c, _ in LLRS), "Column 4", *map(str, LLRS[:, 3])]),
    ],
)
def test_soft_values_as_text(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    assert np.array_equal(read_vectors(tmp_path / "a.csv"), LLRS)


def test_soft_values_in_an_archive(tmp_path):
    np.savez(tmp_path / "a.npz", sent=LLRS < 0, llrs=LLRS)
    assert np.array_equal(read_vectors(tmp_path / "a.npz"), LLRS)


def test_guesses_are_announced(cli, tmp_path):
    (tmp_path / "a.alist").write_text("2 3\n2 2\n2 2\n1 2 1\n1 2\n2 3\n1 0\n1 2\n2 0\n")
    (tmp_path / "a.csv").write_text("0.1,0.9,0.2")
    assert "transposed" in cli("info linear:h=a.alist").err
    assert "qubit 0 is unused" in cli("info stabilizer:generators=[Z1*Z2]").err
    assert not cli("info stabilizer:generators=[I0*Z1*Z2]").err
    assert "probabilities" in cli("decode --code repetition --decoder bp --input a.csv --output b.csv").err


@pytest.mark.parametrize("appended", [False, True])
@pytest.mark.parametrize("form", FORMATS)
def test_stims_formats_in_and_out(cli, tmp_path, monkeypatch, form, appended):
    monkeypatch.setattr("framework.formats.shots._BITS_PER_PIECE", 1000)
    (tmp_path / "a.dem").write_text(MODEL)
    events, flips, _ = stim.DetectorErrorModel(MODEL).compile_sampler(seed=1).sample(640)
    rows, sizes = (np.hstack([events, flips]), {"num_observables": 1}) if appended else (events, {})
    stim.write_shot_data_file(data=rows, path=f"in.{form}", format=form, num_detectors=8, **sizes)
    (tmp_path / "packed.gz").write_bytes(gzip.compress((tmp_path / f"in.{form}").read_bytes()))
    expected = framework.decode(events, code="circuit:file=a.dem", decoder="matching").values
    command, flag = (
        "decode --code circuit:file=a.dem --decoder matching",
        "--observables" if appended else "--no-observables",
    )
    for source in (f"in.{form}" + f" {flag}" * (form == "ptb64"), f"packed.gz --input-format {form} {flag}"):
        found = cli(f"{command} --input {source} --output out.{form} --no-failure-bit")
        assert np.array_equal(stim.read_shot_data_file(path=f"out.{form}", format=form, num_observables=1), expected)
        assert (f"{(expected != flips).sum()} of 640 answers differ" in found.err) == appended


@pytest.mark.skipif(not HAS_TAGS, reason="this stim has no tags")
def test_a_hash_in_a_tag_is_no_comment(tmp_path):
    text = "X_ERROR[a#1 {](0.25) 0  # caf\u00e9 [\nM[}] 0\nOBSERVABLE_INCLUDE(0) rec[-1]"
    (tmp_path / "a.stim").write_text(text, "utf-8")
    code = framework.make_code("circuit", file=tmp_path / "a.stim")
    assert code.error_model(framework.make_channel("as-written")).probabilities == pytest.approx([0.25])


@pytest.mark.parametrize(
    ("name", "content", "line", "words"),
    [
        ("a.stim", "M 0\nH[cut", "run --decoder bp --code circuit:file=", "line 2"),
        ("a.stim", "H[cut", "verify steane --circuit ", "line 1"),
        ("a.stim", "REPEAT 1 {\n" * 10**5, "info circuit:file=", "nested"),
        (
            "a.stim",
            "H 1\nM 0 1\nDETECTOR rec[-2]\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-2]",
            "run --decoder bp --code circuit:file=",
            "detector D1",
        ),
        ("a.dem", "error(0.1) D0 D1 D2 L0", "run --decoder matching --code circuit:file=", "decompose_errors=True"),
        ("a.txt", "XXII\nIIXX\nZIZI\nIZIZ", "info stabilizer:file=", "subsystem"),
        ("a.txt", "Columns 1 through 2\n1 0\n0 1\nColumn 3\n1", "info linear:h=", "missing"),
        ("a.mat", "MATLAB 7.3 MAT-file", "info linear:h=", "-v7"),
        ("a.01", "101\n", "decode --code repetition --decoder bp --output b.01 --input ", "bsc"),
        ("a.hits", "0\n1,9\n", "decode --code steane --decoder bp --output b.01 --input ", "line 2"),
        ("a.hits", "0\n", "decode --code steane --decoder bp --output b.ptb64 --input ", "groups of 64"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_cause(refused, tmp_path, name, content, line, words):
    (tmp_path / name).write_text(content)
    refused(line + name, words)


def test_a_spreadsheet_is_named(refused, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    for line in (
        "info linear:h=",
        "info stabilizer:file=",
        "decode --code hamming --decoder bp --output b.01 --input ",
    ):
        refused(f"{line}a.xlsx", "spreadsheet", "CSV")
