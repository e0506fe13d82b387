"""Every command and snippet of the manual runs, each page in order in a folder of its own."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import dask
import dask_jobqueue  # noqa: F401  (importing it loads its default settings)
import pytest

from framework.registry.discovery import registry
from scripts import catalogue

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(page for page in (ROOT / "docs").glob("*.md") if page.stem != "index")]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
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
            assert self.call(sys.executable, "-m", program, *arguments)
        else:
            assert program == "framework"
            self.cli(shlex.join(arguments))

    def install(self, verb, source):
        if source == ".":
            source = shutil.copytree(
                ROOT, self.folder / "clone", ignore=shutil.ignore_patterns(".*", "__pycache__", "build")
            )
        offline = ["--no-deps", "--no-build-isolation", "--no-index", "--target", self.site]
        self.call(sys.executable, "-m", "pip", verb, "-q", *offline, source)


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
    "page", [page for page in PAGES if "```" in page.read_text("utf-8")], ids=lambda page: page.stem
)
def test_a_page_runs(page, cli, tmp_path):
    reader = Reader(tmp_path, cli)
    for file, language, text in BLOCK.findall(page.read_text("utf-8")):
        if file:
            (tmp_path / file).write_text(text)
        elif language == "python":
            exec(compile(text, page.name, "exec"), reader.names)
        else:
            assert language == "sh", "a block is commands, Python, or a named file"
            for line in text.splitlines():
                reader.command(line)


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
