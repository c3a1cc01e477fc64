"""Fixtures for the back ends, and a private cache of compiled models."""

import os
import tempfile

import pytest
from hypothesis import settings

# sasmodels reads these when it is imported.
_CACHE = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
os.environ["SAS_DLL_PATH"] = _CACHE.name
os.environ["MPLBACKEND"] = "agg"
os.environ.setdefault("SAS_OPENCL", "0:0")

from . import plugin  # noqa: E402
from .tools import missing  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", params=list(plugin.BACKENDS))
def backend(request):
    """The name of each back end that is there."""
    try:
        plugin.load(request.param)
    except plugin.BackendMissing as error:
        missing(str(error))
    return request.param


@pytest.fixture(scope="session")
def model(backend):
    """Our model on each back end."""
    return plugin.load(backend)


@pytest.fixture(scope="session")
def rtol(model):
    """The criterion's tolerance, for tests in which rounding the inputs costs less."""
    return plugin.tolerance_of(model)
