"""Every command and snippet of the manual runs, each page in order in a folder of its own.

A block of plain text is what the block before it prints.
"""

import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path

import dask
import dask_jobqueue  # noqa: F401  (importing it loads its default settings)
import pytest

from framework.registry.discovery import registry
from scripts import catalogue

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(page for page in (ROOT / "docs").glob("*.md") if page.stem != "index")]
SLOW_PAGES = (
    *("README", "campaigns", "design-tools", "distance", "links", "low-rates", "measured-data", "paper-numbers"),
    *("reproductions", "short-codes"),
)
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
NUMBER = re.compile(r"\d(?:,?\d)*(?:\.\d+)?(?:e[-+]?\d+)?")
# Another version of stim or numpy may draw other noise. Where the manual shows stim's, it has 500 errors or more, so
# this is four standard deviations of a difference.
TOLERANCE = 0.25
# SLURM's two commands, for a cluster that is this machine.
SLURM = {
    "sbatch": 'cp "$1" job.sh\nsetsid bash job.sh > job.log 2>&1 < /dev/null &\necho "Submitted batch job $!"',
    "scancel": 'kill -TERM -- "-$1" || true',
}


class Reader:
    def __init__(self, folder, cli):
        self.folder, self.cli, self.site, self.names = folder, cli, folder / "site", {"__name__": "__main__"}

    def call(self, *arguments, cwd=None):
        environment = os.environ | {"PYTHONPATH": str(self.site), "MAKEFLAGS": ""}
        done = subprocess.run(list(map(str, arguments)), cwd=cwd, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def command(self, line):
        program, *arguments = shlex.split(line)
        if program == "pip":
            self.install(*arguments)
        elif program == "make":
            # The other targets would run these tests again, or take many minutes, so make only resolves them.
            rehearsal = ["--dry-run"] * (arguments != ["run"])
            environment = [f"VENV={sys.prefix}", f"--old-file={sys.prefix}/.run"]
            assert self.call("make", "--silent", *rehearsal, *environment, *arguments, cwd=ROOT)
        elif self.site.exists():
            printed = self.call(sys.executable, "-m", program, *arguments)
            assert printed
            return printed
        else:
            assert program == "framework"
            return self.cli(shlex.join(arguments)).out
        return ""

    def block(self, file, language, text):
        """Do what a block says, and return what it prints."""
        if file:
            (self.folder / file).write_text(text)
            return ""
        if language == "python":
            with redirect_stdout(io.StringIO()) as printed:
                exec(compile(text, "the manual", "exec"), self.names)
            return printed.getvalue()
        assert language == "sh", "a block is commands, Python, their output, or a named file"
        return "".join(map(self.command, text.splitlines()))

    def install(self, verb, source):
        if source == ".":
            source = shutil.copytree(
                ROOT, self.folder / "clone", ignore=shutil.ignore_patterns(".*", "__pycache__", "build")
            )
        offline = ["--no-deps", "--no-build-isolation", "--no-index", "--target", self.site]
        self.call(sys.executable, "-m", "pip", verb, "-q", *offline, source)


def words_and_numbers(text):
    """Of an output, without its column of seconds."""
    lines, column = [], None
    for line in text.strip().splitlines():
        if found := re.search(r"seconds +stopped by", line):
            column = found.start()
        elif column and len(line) > column:
            line = line[:column] + re.sub(r"^[\d.,]+", "", line[column:])
        lines.append(line)
    text = "\n".join(lines)
    return NUMBER.sub("#", text).split(), [float(number.replace(",", "")) for number in NUMBER.findall(text)]


def assert_shows(shown, printed):
    (words, numbers), (true_words, true_numbers) = map(words_and_numbers, (shown, printed))
    assert words == true_words, printed
    assert numbers == pytest.approx(true_numbers, rel=TOLERANCE), printed


@pytest.fixture
def local_slurm(tmp_path, monkeypatch):
    (tmp_path / "bin").mkdir()
    for name, script in SLURM.items():
        (tmp_path / "bin" / name).write_text(f"#!/bin/bash\n{script}\n")
        (tmp_path / "bin" / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    workers = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
    with dask.config.set({"jobqueue.slurm.scheduler-options": loopback, "jobqueue.slurm.worker-extra-args": workers}):
        yield


@pytest.mark.usefixtures("local_slurm")
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.stem, marks=[pytest.mark.long] * (page.stem in SLOW_PAGES))
        for page in PAGES
        if "```" in page.read_text("utf-8")
    ],
)
def test_a_page_runs(page, cli, tmp_path):
    reader, printed = Reader(tmp_path, cli), None
    for file, language, text in BLOCK.findall(page.read_text("utf-8")):
        if language == "text" and not file:
            assert_shows(text, printed)
        else:
            printed = reader.block(file, language, text)


def test_an_output_that_is_shown_wrongly_is_noticed():
    table = "p     errors  seconds  stopped by\n0.01  1,000   0.002    shots\n"
    assert_shows(table, table.replace("0.002", "7.125"))
    for wrong in (table.replace("1,000", "2,000"), table.replace("shots", "time"), table + table):
        with pytest.raises(AssertionError):
            assert_shows(table, wrong)


def test_the_first_plugin_is_short_and_right(cli):
    (_, _, text), *_ = BLOCK.findall((ROOT / "docs/plugins.md").read_text("utf-8"))
    assert len(text.splitlines()) < 30
    exec(text, names := {})
    run = names["framework"].run
    own, grand = run(code="steane", decoder=[names["OneFlip"](), "grand"], p=0.1, shots=5000, seed=1)
    assert own.errors == grand.errors > 0


def test_the_catalogue_is_current():
    assert catalogue.PAGE.read_text("utf-8") == catalogue.page(), "run make catalogue"


def test_links_lead_somewhere_and_every_study_is_shown():
    links = {
        (page.parent / target).resolve()
        for page in PAGES
        for target in re.findall(r"\]\(([\w./-]+)\)", page.read_text("utf-8"))
    }
    assert [link for link in links if not link.exists()] == []
    studies = (entry.name for entry, _ in registry().usable("study") if entry.package == "ecc-framework")
    assert {*PAGES, *(ROOT / f"docs/figures/{name}.png" for name in studies)} <= links
