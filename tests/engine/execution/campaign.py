"""A user's script with no __main__ guard: a slow decoder of its own, run through the command."""

import os
import signal
import sys
import time
from pathlib import Path

import psutil

import framework
from framework.cli import main, run


class Slow(framework.Decoder):
    def compile(self, code, channel):
        self._inner = framework.compile_decoder("grand", code=code, channel=channel)
        return self

    def decode(self, seen):
        if os.getpid() == PARENT or not Path("killed").exists():  # after the death, workers may hurry
            time.sleep(float(os.environ["PAUSE"]))
        if os.getpid() != PARENT:
            Path(f"worker-{os.getpid()}").touch()
            if Path("kill-a-worker").exists():
                Path("kill-a-worker").rename("killed")
                os.kill(os.getpid(), signal.SIGKILL)
            if Path("kill-when-last").exists():
                Path("kill-when-last").rename("killed")
                while time.time() - max(path.stat().st_mtime for path in Path().glob("worker-*")) < 1.5:
                    time.sleep(0.1)  # until the other worker has run out of tasks
                os.kill(os.getpid(), signal.SIGKILL)
        elif Path("kill-when-starting").exists() and (children := psutil.Process().children()):
            for child in (one for one in children if "LokyProcess" in " ".join(one.cmdline())):
                Path("kill-when-starting").unlink(missing_ok=True)
                Path("killed").touch()
                child.kill()
        return self._inner.decode(seen)


PARENT = os.getpid()
gather = run.gather_options
run.gather_options = lambda study, given: gather(study, given | {"decoder": Slow()})
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.exit(main(["run", "--code", "steane", "--p", "0.05,0.1", "--seed", "1", "--format", "json", *sys.argv[1:]]))
