import os

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from roofplan import cores
from roofplan.cli import main

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a command in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)
    return lambda *args: CliRunner().invoke(main, [str(arg) for arg in args], catch_exceptions=False)


@pytest.fixture(autouse=True)
def _no_loop_is_shared_by_chance(monkeypatch):
    """The machine's pace would decide it, and a spy does not see what a forked copy does."""
    monkeypatch.setattr(cores, "_PACE_KNOWN_SECONDS", float("inf"))
