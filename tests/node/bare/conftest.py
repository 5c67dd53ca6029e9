import pytest

from tests.node.bare.machine import PHONE
from tests.node.bare.phones import COMPUTER, Device


@pytest.fixture
async def device(tmp_path, cheap_key):
    network, devices = {}, []

    def device(name, abilities=PHONE):
        devices.append(Device(tmp_path / name, network, abilities))
        return devices[-1]

    yield device
    for one in devices:
        await one.stop()


@pytest.fixture
async def valley(device):
    return await device("valley", COMPUTER).make(federation=True)


@pytest.fixture
async def north(device, valley):
    north = await device("north").make()
    await north.service.join(valley.service.invite().code)
    return north
