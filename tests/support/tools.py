"""Run the outside programs that tests depend on."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

# For a copy of the project, in which other tests may be writing their caches.
NOT_SOURCE = shutil.ignore_patterns(".*", "__pycache__")


def missing(what):
    """Fail in CI, which must have everything, and skip elsewhere."""
    if os.environ.get("CI"):
        pytest.fail(f"missing in CI: {what}")
    pytest.skip(what)


def program(name):
    """The path of a program on PATH."""
    return shutil.which(name) or missing(f"no {name} on PATH")


def host(name):
    """A folder that .ci/run has filled, under the one that HOSTS names."""
    path = Path(os.environ.get("HOSTS", "")) / name
    if "HOSTS" not in os.environ or not path.exists():
        missing(f"no {name} under $HOSTS; see .ci/run")
    return path


def run(*command, cwd=None, status=0, timeout=900, **environment):
    """What the command prints, on both streams, once it has ended with this status."""
    done = subprocess.run(
        [str(word) for word in command], cwd=cwd, timeout=timeout,
        env={**os.environ, **{key: str(value) for key, value in environment.items()}},
        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
        text=True, errors="replace")
    assert done.returncode == status, done.stdout
    return done.stdout
