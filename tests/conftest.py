import os
import shlex

import pytest
from hypothesis import HealthCheck, settings

import exact.cli
import experiments.cli

# Many tests start Python, which is twice as quick if it may keep its bytecode.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

# Kernels run only where a test asks for them, and are compiled into the checkout's own cache.
os.environ["EXACT_KERNELS"] = "never"
os.environ["NUMBA_CACHE_DIR"] = os.path.join(os.path.dirname(os.path.dirname(__file__)), ".pytest_cache")

# The same examples on every run. HYPOTHESIS_PROFILE=thorough tries many more, afresh each time.
settings.register_profile(
    "quick",
    max_examples=30,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=1500, derandomize=False)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


def _program(main, capsys):
    def run(line, status=0):
        with pytest.raises(SystemExit) as ending:
            main(shlex.split(line))
        said = capsys.readouterr()
        assert ending.value.code == status, said.err
        return said

    return run


@pytest.fixture
def command(capsys):
    """Runs ``exact`` with a command line, checks its exit status, and gives what it printed."""
    return _program(exact.cli.main, capsys)


@pytest.fixture
def experiment(capsys):
    """The same for ``exact-experiments``."""
    return _program(experiments.cli.main, capsys)
