"""Pickled results: those of every release open whole, and new ones are plain data."""

import copy
import io
import json
import pickle
from functools import cache

import pandas as pd
import pytest
from packaging.version import Version

import pyfastball as pf
from pyfastball import _storage

from ..released import samples

RECORDED = [
    json.loads(line)
    for path in sorted(samples.FOLDER.glob("*.jsonl"))
    for line in path.read_text().splitlines()
]
each_stored_result = pytest.mark.parametrize(
    ("file", "name", "then"), RECORDED, ids=[f"{file}: {name}" for file, name, _ in RECORDED]
)
opened = cache(samples.opened)


def can_open(file):
    """Release 0.4.0's samples hold their labels as objects of pandas 3.1."""
    return not file.startswith("0.4.0") or Version(pd.__version__) >= Version("3.1")


@each_stored_result
def test_a_result_holds_what_its_release_read_from_it(file, name, then):
    if not can_open(file):
        pytest.skip("these labels were pickled by pandas 3.1")
    result = opened(file)[name]
    for each in (result, pickle.loads(pickle.dumps(result))):
        now = samples.contents(each)
        assert {key: now[key] for key in then} == then and repr(each)


class NamesSeen(pickle.Unpickler):
    def __init__(self, stored):
        super().__init__(io.BytesIO(stored))
        self.ours, self.others = set(), set()

    def find_class(self, module, name):
        if module.startswith("pyfastball"):
            self.ours.add(f"{module}.{name}")
        else:
            self.others.add(module)
        return super().find_class(module, name)


@cache
def new_results():
    return samples.results() | samples.kinds()


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_pickle_names_only_the_restoring_function(protocol):
    old = (opened(file)[name] for file, name, _ in RECORDED if can_open(file))
    for result in (*new_results().values(), *old):
        reader = NamesSeen(pickle.dumps(result, protocol))
        again = reader.load()
        assert reader.ours == {"pyfastball._storage.restore"}
        assert reader.others <= {"numpy", "builtins", "__builtin__", "_codecs"}
        assert type(again) is type(result)
        assert repr(again) == repr(result)


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_a_new_result_comes_back_whole(clone):
    for result in new_results().values():
        assert samples.contents(clone(result)) == samples.contents(result)
        assert getattr(clone(result), "narrative", "") == getattr(result, "narrative", "")


class Visits(pf.EdgeList):
    pass


def test_a_users_subclass_and_attributes_are_kept():
    visits = Visits(samples.inputs()["pandas edges"][0].frame, "i", "c")
    result = pf.fdsm(visits, trials=200, rng=1)
    result.note = "first try"
    visits, result = pickle.loads(pickle.dumps((visits, result)))
    assert type(visits) is type(result.backbone) is Visits and result.note == "first try"


def test_a_newer_format_is_refused(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(_storage, "FORMAT", _storage.FORMAT + 1)
        stored = pickle.dumps(pf.Plan(5))
    with pytest.raises(ValueError, match="newer pyfastball.*Upgrade"):
        pickle.loads(stored)


def test_an_old_result_opens_before_pyfastball_is_imported(child):
    path = "tests/released/0.3.0.pickle"
    assert child(f"import pickle; print(len(pickle.load(open({path!r}, 'rb'))))") == "15"
