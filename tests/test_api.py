import ast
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
