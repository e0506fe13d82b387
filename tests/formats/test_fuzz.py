import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.long
def test_damaged_input_is_read_or_refused():
    command = [sys.executable, "-m", "tests.formats.fuzz", "60", "1"]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each thread's buffers count against the cap
    done = subprocess.run(command, cwd=Path(__file__).parents[2], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
