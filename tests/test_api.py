import ast
import dataclasses
import inspect
import re
from itertools import pairwise
from pathlib import Path

import pytest

import bglamtool


def test_every_public_name_is_there_for_programs_and_for_type_checkers():
    tree = ast.parse(Path(bglamtool.__file__).read_text())
    typed = {node.asname for node in ast.walk(tree) if isinstance(node, ast.alias) and node.asname}
    assert typed == set(bglamtool.__all__)
    assert all(getattr(bglamtool, name).__doc__ for name in typed)


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="nothing"):
        _ = bglamtool.nothing


def public_callables():
    for name in bglamtool.__all__:
        thing = getattr(bglamtool, name)
        if not (inspect.isclass(thing) and issubclass(thing, Exception)):
            yield pytest.param(thing, id=name)
        for key in vars(thing) if inspect.isclass(thing) else ():
            member = getattr(thing, key, None)
            is_ours = inspect.isroutine(member) and str(member.__module__).startswith("bglamtool")
            if is_ours and not key.startswith("_"):
                yield pytest.param(member, id=f"{name}.{key}")


def explained_arguments(thing):
    section = inspect.getdoc(thing).partition("Args:\n")[2].partition("\n\n")[0]
    return re.findall(r"^    \**(\w+): \S", section, re.MULTILINE)


def explained_fields(record):
    """Those that a string follows in the source."""
    return [
        field.target.id
        for owner in reversed(record.__mro__)
        if owner.__module__.startswith("bglamtool")
        for field, note in pairwise(ast.parse(inspect.getsource(owner)).body[0].body)
        if isinstance(field, ast.AnnAssign) and isinstance(note, ast.Expr)
    ]


@pytest.mark.parametrize("thing", list(public_callables()))
def test_every_parameter_is_explained(thing):
    assert thing.__doc__
    is_record = dataclasses.is_dataclass(thing) or hasattr(thing, "_fields")
    explained = explained_fields(thing) if is_record else explained_arguments(thing)
    names = [name for name in inspect.signature(thing).parameters if name != "self"]
    # A record's keyword-only fields move to the end of its signature.
    assert (sorted(explained) == sorted(names)) if is_record else (explained == names)
