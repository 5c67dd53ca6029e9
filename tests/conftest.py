import pytest
from hypothesis import HealthCheck, settings

from simulations.cluster import Cluster
from simulations.processes import Processes

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _never_the_real_home(tmp_path, monkeypatch):
    monkeypatch.setenv("ASSEMBLY_HOME", str(tmp_path / "default-home"))


@pytest.fixture
async def cluster(tmp_path):
    async with Cluster(tmp_path) as nodes:
        yield nodes


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as nodes:
        yield nodes
    for node in nodes.nodes.values():
        assert not node.log.exists() or "Traceback" not in node.log.read_text(), node.log.read_text()
