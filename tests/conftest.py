import os
import sys

import pytest
from hypothesis import HealthCheck, settings

from robustca import _core

os.environ["MPLBACKEND"] = "agg"
if "tsan" in os.environ.get("LD_PRELOAD", ""):
    # It crashes on import there, and statsmodels would import it.
    sys.modules["polars"] = None
settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.register_profile(
    "long", settings.get_profile("quick"), derandomize=False, max_examples=1500
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def no_open_figures():
    # pyplot warns at the twenty-first, whichever test opens that.
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")


@pytest.fixture(params=_core.available_targets())
def target(request):
    before = _core.active_target()
    _core.set_target(request.param)
    yield request.param
    _core.set_target(before)


@pytest.fixture(params=[1, *(pytest.param(n, marks=pytest.mark.threaded) for n in (2, 5))])
def threads(request):
    return request.param
