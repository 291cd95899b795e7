"""A method and its options are declared in one place."""

import inspect

import click
import numpy as np
import pytest

import bglamtool
from bglamtool.cli.method_options import method_options
from bglamtool.synthesis import table
from bglamtool.synthesis.options import Option, Options
from bglamtool.synthesis.patch_sampling import image as some_module
from bglamtool.synthesis.solid.table import METHODS as SOLID_METHODS

EXAMPLE = np.arange(64, dtype=np.uint8).reshape(8, 8)


class FlatOptions(Options):
    gray_value = Option(int, "Of every pixel.", range(256), default=7)


@pytest.fixture
def received(monkeypatch):
    """Adds a method by one row of the table, and collects the options that it gets."""
    calls = []

    def flat(examples, options):
        calls.append(options)
        return [np.full((*options.shape, 1), options.gray_value, np.uint8)]

    monkeypatch.setattr(some_module, "flat", flat, raising=False)
    row = table.Method("patch_sampling.image.flat", FlatOptions)
    monkeypatch.setitem(table.METHODS, "flat", row)
    return calls


def test_a_new_method_gets_its_own_option_and_no_other(received):
    assert (bglamtool.synthesize(EXAMPLE, 4, method="flat") == 7).all()
    assert (bglamtool.synthesize(EXAMPLE, 4, method="flat", gray_value=9) == 9).all()
    assert not any(hasattr(options, "patch") for options in received)


def test_its_option_is_checked_and_refused_for_other_methods(received):
    with pytest.raises(bglamtool.InputError, match="gray_value is 256; use a whole number"):
        bglamtool.synthesize(EXAMPLE, method="flat", gray_value=256)
    with pytest.raises(bglamtool.InputError, match="leave it out, or use flat"):
        bglamtool.synthesize(EXAMPLE, gray_value=9)
    with pytest.raises(TypeError, match="grey_value"):
        bglamtool.synthesize(EXAMPLE, method="flat", grey_value=9)


def test_its_option_becomes_a_flag(received):
    command = click.command()(method_options(table.METHODS)(lambda **given: given))
    assert command.main(["--gray-value", "9"], standalone_mode=False)["gray_value"] == 9
    assert command.params[-1].help == "flat: of every pixel."


@pytest.mark.parametrize(
    ("function", "methods"),
    [(bglamtool.synthesize, table.METHODS), (bglamtool.synthesize3d, SOLID_METHODS)],
)
def test_typed_keywords_have_the_declared_defaults(function, methods):
    parameters = inspect.signature(function).parameters
    declared = {n: o.default for n, o in table.options_of(methods).items() if n in parameters}
    assert declared == {name: parameters[name].default for name in declared} != {}
