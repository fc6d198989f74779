import shlex
import sys
from importlib import import_module

import pytest
from hypothesis import HealthCheck, settings

from smtsearch.cli import app
from smtsearch.running import workers

# Tests patch what workers run, so workers are forked even beside pytest-xdist's thread, which only reads
# from a pipe. A test that starts threads of its own sets this back to None.
if sys.platform == "linux":
    workers.START_METHOD = "fork"

# Workers are forked, so what is loaded here once is not loaded again in each of thousands of them.
for module in ("edges.solver", "edges.schedule", "enumerate.scan", "profile.tail_prover"):
    import_module(f"smtsearch.engines.{module}")
for module in ("certificates.files", "checking.evidence", "checking.all_sizes"):
    import_module(f"smtsearch.{module}")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys):
    """Run a command line in this process: its exit code, standard output and standard error."""

    def run(command, *paths):
        code = app.run([*shlex.split(command), *map(str, paths)])
        return code, *capsys.readouterr()

    return run
