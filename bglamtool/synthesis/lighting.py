"""Levels the light of checked examples."""

from collections.abc import Sequence

from bglamtool.aura.source import Example
from bglamtool.imaging.flattening import Flatten, flattened


def evenly_lit(
    examples: Sequence[Example],
    roles: Sequence[str | None],
    flatten: Flatten,
) -> list[Example]:
    """Only the colours change."""
    result = []
    for number, (example, role) in enumerate(zip(examples, roles, strict=True), 1):
        name = "the example" if len(examples) == 1 else f"example {number}"
        colours, *maps = example.layers
        colours = flattened(colours, example.used, role, flatten, name)
        result.append(example._replace(layers=(colours, *maps)))
    return result
