import subprocess
import sys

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
