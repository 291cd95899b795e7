import ast
from pathlib import Path

import bglamtool

PACKAGE = Path(bglamtool.__file__).parent
# From the top, as docs/architecture.md lists them.
LAYERS = [
    *("__main__", "cli", "jobs", "reporting", "classification", "evaluation", "inspection"),
    *("synthesis", "aura", "imaging", "io", "core", "_kernels"),
]


def test_imports_point_down():
    upward = []
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        own = LAYERS.index(path.relative_to(PACKAGE).parts[0].removesuffix(".py"))
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("bglamtool."):
                upward += [(path.name, node.module)] * (
                    LAYERS.index(node.module.split(".")[1]) < own
                )
    assert upward == []
