import pytest

from epinotes.simulation import simulate


@pytest.fixture(scope="session")
def realistic(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("realistic"), people=40_000)
