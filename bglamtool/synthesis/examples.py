"""Turns what a caller gives as examples, masks and weights into checked `Example`s."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.aura.model import check_example, check_example_pixels
from bglamtool.aura.source import Example
from bglamtool.core.arrays import Array, as_image, visible_pixels
from bglamtool.core.errors import InputError, check_integer
from bglamtool.core.limits import MAX_EXAMPLES
from bglamtool.core.notices import warn
from bglamtool.core.transparency import alpha_role
from bglamtool.imaging.channels import Channels
from bglamtool.imaging.conversion import to_common_kind
from bglamtool.imaging.crispness import is_crisp
from bglamtool.imaging.finishing import Finish, understood
from bglamtool.imaging.holes import blanked
from bglamtool.synthesis.material import Material, as_material, layers_of
from bglamtool.synthesis.transparency import RaisedAlpha, bled, usable_pixels

PerExample = ArrayLike | Sequence[ArrayLike | None] | None

_LEAST_SHARE = 1e-4
_FEW_PIXELS = 64


class Kind(NamedTuple):
    """How to bring a method's result for one layer back to what the example's was."""

    channels: Channels | RaisedAlpha
    finish: Finish


def is_several(given: object) -> TypeGuard[Sequence[Any]]:
    """Whether `given` is a list of images, and not one image written as nested lists."""
    return isinstance(given, list | tuple) and all(
        item is None or isinstance(item, Material) or getattr(item, "ndim", 0) >= 2
        for item in given
    )


def one_each(given: PerExample, count: int, name: str) -> list[Any]:
    """One for each of `count` examples. A single one serves them all."""
    items = list(given) if is_several(given) else [given]
    if len(items) not in (1, count):
        raise InputError(f"there are {len(items)} {name} for {count} examples; give one for each")
    return items * (count // len(items))


def examples_of(
    textures: Sequence[ArrayLike | Material],
    mask: PerExample,
    weights: Sequence[float] | None,
    window: int | None,
    roles: Sequence[str | None] | None = None,
) -> list[Example]:
    """In the order given, with layers of one kind. Those of weight 0 are still among them.

    `roles` says what each one's alpha means. Without it, fully transparent pixels are left out.
    """
    check_integer("the number of examples", len(textures), 1, MAX_EXAMPLES)
    materials = [as_material(texture) for texture in textures]
    keys = list(materials[0].maps)
    if any(set(material.maps) != set(keys) for material in materials):
        raise InputError("the examples have different maps; give each the same ones")
    stacks, useds, crisps = [], [], []
    masks = one_each(mask, len(materials), "masks")
    for number, (material, own_mask) in enumerate(zip(materials, masks, strict=True), 1):
        name = "the example" if len(materials) == 1 else f"example {number}"
        layers = layers_of(Material(material.colour, {k: material.maps[k] for k in keys}), name)
        check_example(layers[0], window, name)
        role = roles[number - 1] if roles else None
        useds.append(used := usable_pixels(layers[0], own_mask, role))
        layers = (bled(layers[0]), *layers[1:]) if role == "texture" else layers
        names = [None, *map(str, keys)]
        read = [understood(x, used, key) for x, key in zip(layers, names, strict=True)]
        stacks.append([layer for layer, _ in read])
        crisps.append(frozenset(n for n, (_, crisp) in enumerate(read) if crisp))
    # They are laid one under another, as wide as the widest.
    check_example_pixels(
        sum(len(used) for used in useds),
        max(u.shape[1] for u in useds),
        "the examples together are",
    )
    alike = zip(*(to_common_kind(layers) for layers in zip(*stacks, strict=True)), strict=True)
    shares = _shares(weights, len(stacks))
    crisp = frozenset.intersection(*(own for own, s in zip(crisps, shares, strict=True) if s))
    return [Example(*parts, crisp=crisp) for parts in zip(alike, useds, shares, strict=True)]


def roles_of(textures: Sequence[Any], alpha: str | Sequence[str | None] | None) -> list[str | None]:
    """What each example's alpha means: as it is given, or else chosen."""
    given = [alpha] * len(textures) if alpha is None or isinstance(alpha, str) else alpha
    if len(given) != len(textures):
        raise InputError(f"alpha has {len(given)} entries; give one, or one for each example")
    images = (as_image(as_material(texture).colour, "the example") for texture in textures)
    return [alpha_role(i, role, "the example") for i, role in zip(images, given, strict=True)]


def warn_if_scarce(example: Example) -> None:
    count = int(np.count_nonzero(example.used))
    if count < min(_FEW_PIXELS, example.used.size // 4):
        warn(
            f"only {count} of the example's pixels can be used, too few for a texture; "
            "check the mask, or try --invert-mask"
        )


def narrowed(examples: Sequence[Example]) -> tuple[list[Example], list[Kind]]:
    """The examples without what must not sway a method, and how to restore each layer.

    That is repeated gray, constant alpha, and whatever lies outside the pixels that are used.
    """
    masks = [example.used for example in examples]
    colours, *maps = zip(*(example.layers for example in examples), strict=True)
    kinds = [RaisedAlpha.fit(colours, masks), *(Channels.fit(images, masks) for images in maps)]

    def narrow(example: Example) -> Example:
        pairs = zip(kinds, example.layers, strict=True)
        return example._replace(layers=tuple(blanked(k.narrow(x), example.used) for k, x in pairs))

    narrow_ones = [narrow(example) for example in examples]
    # The pixels around a hole come as an example too, but the result is made of the first alone.
    crisp = examples[0].crisp
    sources = [e for e in narrow_ones if e.share and e.crisp == crisp and e.used.any()]
    finishes = (
        Finish.fit([e.layers[n] for e in sources], [e.used for e in sources], n in crisp)
        for n in range(len(kinds))
    )
    return narrow_ones, [Kind(*pair) for pair in zip(kinds, finishes, strict=True)]


def widened(layers: Sequence[Array], kinds: Sequence[Kind]) -> list[Array]:
    """A method's results with their channels back, unit normals, and no blends in crisp layers."""
    pairs = zip(kinds, layers, strict=True)
    return [kind.channels.widen(kind.finish.apply(layer)) for kind, layer in pairs]


def _shares(weights: Sequence[float] | None, count: int) -> list[float]:
    values = np.ones(count) if weights is None else np.asarray(weights, float)
    if values.shape != (count,):
        raise InputError(f"there are {values.size} weights for {count} examples; give one for each")
    if not (np.isfinite(values).all() and values.min() >= 0 and values.max() > 0):
        raise InputError(f"the weights are {values.tolist()}; use numbers from 0 up, not all 0")
    shares = values / values.max()
    return np.where(shares < _LEAST_SHARE, 0, shares).tolist()


def visible_colours(image: Array) -> Example:
    """As one column, since their places do not matter."""
    column = image[visible_pixels(image)][:, None]
    if not column.size:
        raise InputError("colours is fully transparent; give an image with visible pixels")
    used = np.ones(column.shape[:2], bool)
    return Example((column,), used, crisp=frozenset([0] if is_crisp(column, used, False) else []))
