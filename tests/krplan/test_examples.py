"""The examples in the docstrings of the mathematics."""

import doctest
import inspect
import pkgutil
from importlib import import_module

import pytest

import krplan

MODULES = [found.name for found in pkgutil.walk_packages(krplan.__path__, "krplan.")]


@pytest.mark.parametrize("name", MODULES)
def test_examples_give_what_they_show(name):
    assert doctest.testmod(import_module(name), optionflags=doctest.NORMALIZE_WHITESPACE)[0] == 0


def test_every_exported_function_has_an_example():
    modules = [import_module(name) for name in MODULES if name.count(".") == 1]
    exported = [getattr(each, name) for each in modules for name in getattr(each, "__all__", [])]
    functions = filter(inspect.isfunction, map(inspect.unwrap, exported))
    assert [each.__name__ for each in functions if ">>>" not in (each.__doc__ or "")] == []
