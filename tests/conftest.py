import gc
import shlex
import signal
from collections import Counter
from types import SimpleNamespace

import pytest
from hypothesis import settings

from framework.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--sample", type=int, default=1, help="of each test's cases, run only one in so many")


def pytest_collection_modifyitems(config, items):
    seen = Counter()
    kept = []
    for item in items:
        test = item.nodeid.partition("[")[0]
        if seen[test] % config.getoption("sample") == 0:
            kept.append(item)
        seen[test] += 1
    items[:] = kept


def pytest_collection_finish():
    """The collector would search the collected tests and numba's many objects again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def usual_ctrl_c():
    """Imports replace the handler, and a shell's background job starts with none."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture(autouse=True)
def quiet_compiler(monkeypatch):
    """What a test reads on stderr must not depend on which kernels are cached."""
    monkeypatch.setattr("framework.jit._compilations._QUIET_SECONDS", 3600)


@pytest.fixture(autouse=True)
def kernels_from_the_start(monkeypatch):
    """Which code a test runs must not depend on the tests before it."""
    for allowance in (
        "signals._ENTRIES_IN_NUMPY",
        "linear.programs._XORS_IN_PYTHON",
        "stabilizer._placing._DRAWS_IN_NUMPY",
    ):
        monkeypatch.setattr(f"framework.families.{allowance}.left", -1)
    # This one's kernel is for huge codes alone.
    monkeypatch.setattr("framework.families.stabilizer.encoder._WORDS_IN_NUMPY.left", 2**26)


@pytest.fixture
def unhurried_info(monkeypatch):
    """`info` ends its search for a distance by the clock, so on a busy machine it would prove less."""
    monkeypatch.setattr("framework.algebra.distance.search._BRIEF_SECONDS", 600)
    monkeypatch.setattr("framework_plugins.codes.circuits.css_memory._BRIEF_SECONDS", 600)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        found = main(shlex.split(line))
        out, err = capsys.readouterr()
        assert found == status, err
        return SimpleNamespace(out=out, err=err)

    return run


@pytest.fixture
def refused(cli):
    """Check that a command gets exit status 2 and one line, which holds the given words."""

    def check(line, *words):
        result = cli(line, status=2)
        assert not result.out
        assert len(result.err.splitlines()) == 1
        for word in words:
            assert word in result.err

    return check
