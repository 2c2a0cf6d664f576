import pytest
from hypothesis import HealthCheck, settings

import pseries_basis  # noqa: F401  (starts Sage before any test module imports from it)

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
