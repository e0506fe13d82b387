import numpy as np
import pytest
import stim

import framework
from framework.algebra import Bits
from framework.formats import vectors

CODE = framework.make_code("surface:d=3")
ERRORS = Bits.of(np.eye(18))
SYNDROMES = np.asarray(CODE.syndromes_of(ERRORS))
DECODE = "decode --code surface:d=3 --decoder matching"


def read(path, width):
    if path.suffix in (".01", ".b8"):
        return stim.read_shot_data_file(path=path, format=path.suffix[1:], num_measurements=width)
    return np.load(path) if path.suffix == ".npy" else np.loadtxt(path, delimiter=",", skiprows=1)


@pytest.mark.parametrize("suffix", [".01", ".b8", ".npy", ".csv"])
def test_syndromes_in_and_corrections_out(cli, tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(vectors, "_NUMBERS_PER_BATCH", 40)
    source = tmp_path / f"in{suffix}"
    if suffix == ".npy":
        np.save(source, SYNDROMES.astype(bool))
    elif suffix == ".csv":
        rows = [["shot", *"abcdefgh"], *([index, *map(float, row)] for index, row in enumerate(SYNDROMES))]
        source.write_text("\r\n".join(";".join(map(str, row)) for row in rows), encoding="utf-16")
    else:
        stim.write_shot_data_file(data=SYNDROMES.astype(bool), path=source, format=suffix[1:], num_measurements=8)
    assert "18 shots, of which 0 failed" in cli(f"{DECODE} --input in{suffix} --output out{suffix}").err
    corrections = read(tmp_path / f"out{suffix}", 19)
    assert not CODE.judge(ERRORS, framework.Estimate(value=corrections[:, :18])).failed.any()
    cli(f"{DECODE} --input in{suffix} --output out{suffix} --logical")
    assert np.array_equal(read(tmp_path / f"out{suffix}", 3)[:, :2], CODE.logical_flips_of(ERRORS))


def test_failures_are_flagged():
    found = framework.decode([[0] * 6, [1, 0, 0, 0, 0, 0]], code="steane", decoder="grand:max_guesses=1")
    assert list(found.failed) == [False, True]


@pytest.mark.parametrize(
    ("code", "decoder", "channel"),
    [
        ("convolutional:length=20", "viterbi", "awgn:snr=20"),
        ("hamming", "grand", "bsc:p=0.001"),
        ("binary-chirp:m=3", "howard", "awgn:snr=20"),
        ("quantum-stbc", "recovery", "mimo-rayleigh:snr=40"),
        ("golden", "sphere", "mimo-rayleigh:snr=40,receive=3"),
        ("ttcm:length=30", "turbo", "rayleigh:snr=40"),
    ],
)
def test_llrs_and_samples_in_and_bits_out(tmp_path, code, decoder, channel):
    code, rng = framework.make_code(code), np.random.default_rng(1)
    sent = code.emit(5, rng)
    seen = code.observe(sent, framework.api.parts.prepared(decoder, code, channel)[1].part.apply(sent, rng)).seen
    parts = [seen] if isinstance(seen, np.ndarray) else [seen.samples, seen.gains]
    rows = np.hstack([part.reshape(5, -1) for part in parts if part is not None])
    rows = rows < 0 if "bsc" in channel else rows
    np.savetxt(tmp_path / "a.csv", rows, delimiter=",")
    (tmp_path / "b.csv").write_text(
        (tmp_path / "a.csv").read_text().replace("j", "i").replace("(", "").replace(")", "")
    )
    for data in (rows, tmp_path / "a.csv", tmp_path / "b.csv"):
        assert np.array_equal(framework.decode(data, code=code, decoder=decoder, channel=channel).values, sent.message)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.01", "00000000\n" * 30 + "0000\n", "line 31: 4 entries, but 8 are needed"),
        ("a.csv", "0,0,0,0,0,0,0,0\n" * 30 + "0,0,0,2,0,0,0,0", "line 31: an entry is not 0 or 1"),
        ("a.csv", "", "no shots"),
        ("a.csv", "#DIV/0!,0,0,0,0,0,0,0\n0,0,0,0,0,0,0,0", "line 1: '#DIV/0!' is not a number"),
        ("a.csv", "0,(1),0,0,0,0,0,0", "line 1: '(1)' is not a number"),
    ],
)
def test_a_bad_input_leaves_the_old_output(refused, tmp_path, monkeypatch, name, content, words):
    monkeypatch.setattr(vectors, "_NUMBERS_PER_BATCH", 40)
    (tmp_path / name).write_text(content)
    (tmp_path / "out.01").write_text("earlier")
    refused(f"{DECODE} --input {name} --output out.01", words)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: content, "out.01": "earlier"}


def test_what_could_be_misread_is_refused(refused, tmp_path):
    (tmp_path / "a.csv").write_text("1,0,0,0,0,0,0\n")
    (tmp_path / "a.b8").write_bytes(b"\xff")
    refused("decode --code hamming --decoder grand --input a.csv --output b.csv", "bsc")
    refused("decode --code steane --decoder grand --input a.b8 --output b.csv", "another code")
    refused("decode --code hamming --decoder grand --input a.csv --output a.csv", "not overwritten")
