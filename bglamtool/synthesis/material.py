"""A colour image with maps that lie in register with it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.core.arrays import Array, as_image, check_same_size
from bglamtool.core.errors import InputError


@dataclass(frozen=True, eq=False)
class Material:
    """A colour image and named maps of the same size, such as normal, roughness and height.

    Each map has its own channels and type. Synthesis takes every layer from the same places.
    """

    colour: Array
    """The image of the colours."""
    maps: Mapping[str, Array] = field(default_factory=dict)
    """The other layers, by name."""


Texture = TypeVar("Texture", Array, Material)


def as_material(texture: ArrayLike | Material) -> Material:
    if not isinstance(texture, Material):
        return Material(np.asarray(texture))
    if not isinstance(texture.maps, Mapping):
        raise InputError('the maps have no names; give a dict, such as {"height": heights}')
    return texture


def layers_of(material: Material, name: str) -> tuple[Array, ...]:
    """The colours and then the maps, checked, as (row, column, channel)."""
    layers = [as_image(material.colour, name)]
    for key, layer in material.maps.items():
        layers.append(as_image(layer, f"the map {key}"))
        check_same_size(layers[-1].shape[:2], layers[0].shape[:2], f"the map {key}")
    return tuple(layers)


def shaped_like(layers: list[Array], texture: ArrayLike | Material) -> Array | Material:
    """The inverse of `as_material` and `layers_of`, for new layers."""
    given = as_material(texture)
    colour, *maps = (
        new[..., 0] if np.ndim(old) == 2 and new.shape[2] == 1 else new
        for new, old in zip(layers, (given.colour, *given.maps.values()), strict=True)
    )
    if not isinstance(texture, Material):
        return colour
    return Material(colour, dict(zip(given.maps, maps, strict=True)))
