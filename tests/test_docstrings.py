"""Every public function and estimator explains its parameters, and its example runs."""

import dataclasses
import doctest
import inspect
import re

import numpy as np
import pytest

import robustca as rca
from robustca.compat import prince
from stored.examples import exported

PUBLIC = exported() | {f"prince.{name}": getattr(prince, name) for name in prince.__all__}
CALLED = {
    name: found
    for name, found in PUBLIC.items()
    if not (
        dataclasses.is_dataclass(found) or (inspect.isclass(found) and issubclass(found, Exception))
    )
}
METHODS = {
    method.__qualname__: method
    for owner in exported().values()
    if inspect.isclass(owner)
    for name, method in inspect.getmembers(owner, inspect.isfunction)
    if not name.startswith("_") and method.__module__.startswith("robustca.")
}


def section(text, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^[\w ]+\n-+$|\Z)", text, re.M | re.S)
    return found[1] if found else ""


@pytest.mark.parametrize("name", CALLED | METHODS)
def test_every_parameter_is_described_with_its_default(name):
    found = (CALLED | METHODS)[name]
    text = inspect.getdoc(found)
    assert not re.search(r"^ +As in `", section(text, "Parameters"), re.M)
    entries = re.findall(r"^(\S.*?) : (.*)", section(text, "Parameters"), re.M)
    kinds = {word.lstrip("*"): kind for words, kind in entries for word in words.split(", ")}
    parameters = dict(inspect.signature(found).parameters)
    parameters.pop("self", None)
    assert kinds.keys() == parameters.keys()
    for word, parameter in parameters.items():
        if parameter.default is not parameter.empty:
            assert re.search("default|optional|ignored", kinds[word]), word
    assert name in METHODS or ">>>" in section(text, "Examples")


@pytest.mark.parametrize(
    "name", [n for n, f in (PUBLIC | METHODS).items() if ">>>" in (f.__doc__ or "")]
)
def test_the_examples_print_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc((PUBLIC | METHODS)[name])
    examples = doctest.DocTestParser().get_doctest(text, {"np": np, "rca": rca}, name, None, 0)
    failed = doctest.DocTestRunner().run(examples).failed
    assert failed == 0
