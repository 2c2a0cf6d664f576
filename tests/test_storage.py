"""What any release has stored opens, whole."""

import base64
import json
import lzma
import pickle
from pathlib import Path

import pytest
from sage.misc.persist import loads
from stored_objects import seen

STORED = Path(__file__).parent / "stored"
RECORDS = {
    f"{path.name.partition('.')[0]}: {name}": record
    for path in sorted(STORED.glob("*.json.xz"))
    for name, record in json.loads(lzma.decompress(path.read_bytes())).items()
}


@pytest.mark.parametrize("name", RECORDS)
def test_a_stored_object_opens_with_its_values(name):
    record = RECORDS[name]
    assert seen(pickle.loads(base64.b64decode(record["pickle"]))) == record["seen"]
    assert seen(loads(base64.b64decode(record["sage"]))) == record["seen"]
