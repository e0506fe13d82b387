import os
import resource
import subprocess
import sys

import pytest

from tests.support import point

HELPER = "from framework.jit import inline\n@inline\ndef grown(x):\n    return {}\n"
KERNEL = "from framework.jit import kernel\nfrom .helper import grown\n@kernel\ndef apply(x):\n    return grown(x)\n"
PROGRAM = "from mine.outer import apply; print(apply(5), len(apply.stats.cache_hits))"


def test_a_kernel_is_cached_until_its_helper_changes(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/outer.py").write_text(KERNEL)
    for body, printed in (("x + 1", "6 0"), ("x + 1", "6 1"), ("x * 10", "50 0")):
        (tmp_path / "mine/helper.py").write_text(HELPER.format(body))
        done = subprocess.run([sys.executable, "-c", PROGRAM], cwd=tmp_path, capture_output=True, text=True)
        assert done.stdout.strip() == printed, done.stderr


def run_kernel(folder, body="x + 1", **options):
    (folder / "mine").mkdir(exist_ok=True)
    for name, text in (("outer.py", KERNEL), ("helper.py", HELPER.format(body))):
        if not (path := folder / "mine" / name).exists() or path.read_text() != text:
            path.write_text(text)
    done = subprocess.run([sys.executable, "-B", "-c", PROGRAM], cwd=folder, capture_output=True, text=True, **options)
    assert all(line.startswith("compiling") for line in done.stderr.splitlines())
    return done.stdout.strip()


@pytest.mark.long
def test_a_damaged_cache_costs_one_compilation(tmp_path):
    assert run_kernel(tmp_path) == "6 0"
    for pattern, damage in (("*.nbi", lambda data: b""), ("*.nbc", lambda data: data[:900] + bytes(64) + data[964:])):
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert [run_kernel(tmp_path) for _ in range(2)] == ["6 0", "6 1"]


@pytest.mark.long
def test_a_failed_write_leaves_no_older_kernel(tmp_path):
    def room_for_an_index_only():
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

    assert run_kernel(tmp_path) == "6 0"
    assert run_kernel(tmp_path, "x * 10", preexec_fn=room_for_an_index_only) == "50 0"
    assert run_kernel(tmp_path, "x * 10") == "50 0"


@pytest.mark.long
def test_unlike_processors_share_no_file(tmp_path):
    generic = os.environ | {"NUMBA_CPU_NAME": "generic"}
    assert [run_kernel(tmp_path, env=one) for one in (None, generic, None, generic)] == ["6 0", "6 0", "6 1", "6 1"]
    assert len(list(tmp_path.rglob("*.nbi"))) == 2


@pytest.mark.long
def test_a_processor_without_fma_gets_the_same_counts_without_library_calls(tmp_path):
    program = """if True:
        import framework
        from framework_plugins.decoders.propagation._binary_kernel import propagate
        (found,) = framework.run(code="ldpc:n=204", decoder="bp", ebn0=2, shots=2000, seed=1, workers=1)
        print(found.errors, "fmaf" in "".join(propagate.inspect_asm().values()))
    """
    generic = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", program], env=generic, capture_output=True, text=True)
    assert done.stdout.split() == [str(point(code="ldpc:n=204", decoder="bp", ebn0=2, shots=2000).errors), "False"]


@pytest.mark.parametrize("use", ["from .helper import STEP", "from . import helper"])
def test_a_constant_of_another_module_counts(tmp_path, use):
    (tmp_path / "mine").mkdir()
    name = "STEP" if "STEP" in use else "helper.STEP"
    kernel = f"from framework.jit import kernel\n{use}\n@kernel\ndef apply(x):\n    return x + {name}\n"
    (tmp_path / "mine/outer.py").write_text(kernel)
    (tmp_path / "mine/helper.py").write_text("from .deep import STEP")
    for step, printed in ((1, "6 0"), (20, "25 0")):
        (tmp_path / "mine/deep.py").write_text(f"STEP = {step}")
        done = subprocess.run([sys.executable, "-B", "-c", PROGRAM], cwd=tmp_path, capture_output=True, text=True)
        assert done.stdout.strip() == printed, done.stderr


SLOW_KERNEL = """
import time
from numba.extending import overload
from framework.jit import kernel

def slowly(x): ...

@overload(slowly)
def _(x):
    time.sleep(1.5)
    return lambda x: x + 1

@kernel
def apply(x):
    return slowly(x)
"""


def test_of_processes_that_need_a_kernel_one_compiles_it_and_says_so(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/outer.py").write_text(SLOW_KERNEL)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    running = [subprocess.Popen([sys.executable, "-c", PROGRAM], cwd=tmp_path, **pipes) for _ in range(2)]
    first, second = sorted(process.communicate() for process in running)
    assert first == ("6 0\n", "compiling mine.outer.apply; later runs on this machine will reuse it\n")
    assert second == ("6 1\n", "")
