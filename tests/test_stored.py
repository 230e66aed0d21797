"""Pickled results: those of every release open whole, and new ones are plain data."""

import json
import pickle
from functools import cache

import pytest

from .released import samples

RECORDED = [
    json.loads(line)
    for path in sorted(samples.FOLDER.glob("*.jsonl"))
    for line in path.read_text().splitlines()
]
each_stored_result = pytest.mark.parametrize(
    ("file", "name", "then"), RECORDED, ids=[f"{file}: {name}" for file, name, _ in RECORDED]
)
opened = cache(samples.opened)


@each_stored_result
def test_a_result_holds_what_its_release_read_from_it(file, name, then):
    result = opened(file)[name]
    for each in (result, pickle.loads(pickle.dumps(result))):
        now = samples.contents(each)
        assert {key: now[key] for key in then} == then and repr(each)
