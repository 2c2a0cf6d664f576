import pytest
from hypothesis import HealthCheck, settings

from pseries_basis.cli.command import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=20,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("thorough", settings.get_profile("seeded"), max_examples=300)
settings.load_profile("seeded")


@pytest.fixture
def ore():
    return pytest.importorskip("ore_algebra", reason="ore_algebra is not installed")


@pytest.fixture
def run(capsys):
    """The command line, as a function that returns the exit status and both outputs."""
    return lambda *args: (main(list(map(str, args))), *capsys.readouterr())
