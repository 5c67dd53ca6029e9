from contextlib import closing
from random import Random

import pytest

from node.storage.ledger_file import Storage
from protocol.ledger.limits import BATCH_BYTES, MIB
from protocol.ledger.records import Blob


@pytest.fixture
def storage(tmp_path):
    with closing(Storage(tmp_path / "ledger.sqlite")) as storage:
        yield storage


def put(storage, content):
    storage.write(blob := Blob.of(content), content)
    storage.save([])
    return blob


def test_any_part_of_a_large_blob_is_read_as_it_was_written(storage):
    random = Random(0)
    contents = [random.randbytes(8 * MIB), random.randbytes(9 * MIB + 5)]
    for content in contents:
        blob = put(storage, content)
        starts = [*range(0, blob.size, BATCH_BYTES), 4 * MIB - 1, blob.size, *random.sample(range(blob.size), 10)]
        assert all(storage.read(blob, at, BATCH_BYTES) == content[at : at + BATCH_BYTES] for at in starts)
        assert storage.read(blob) == content


def test_a_blob_is_held_from_its_arrival_until_it_is_deleted(storage):
    content = bytes(5 * MIB)
    for _ in range(2):
        assert Blob.of(content) not in storage
        blob = put(storage, content)
        assert blob in storage and storage.read(blob, 0, 3) == bytes(3)
        storage.keep_only(set())
        with pytest.raises(KeyError):
            storage.read(blob, 0, 3)
