"""Turns what a caller gives as the examples of a solid into views."""

from typing import Any

import numpy as np

from bglamtool.aura.model import Model
from bglamtool.core.arrays import Array, black_where_transparent, looks_like_volume
from bglamtool.core.errors import DisagreementWarning, InputError
from bglamtool.core.notices import warn
from bglamtool.imaging.channels import Channels
from bglamtool.synthesis.solid.views import Views, disputed_axes, views_of_one
from bglamtool.synthesis.synthesize import synthesize


def one_or_three(example: Any) -> list[Any]:
    """One example or three."""
    several = isinstance(example, list | tuple) and all(
        isinstance(item, Model) or getattr(item, "ndim", 0) >= 2 for item in example
    )
    examples = list(example) if several else [example]
    if len(examples) not in (1, 3) or (len(examples) == 3 and any(map(is_volume, examples))):
        raise InputError("give one example, or three images: for the slices across x, y and z")
    return examples


def is_volume(example: Any) -> bool:
    return not isinstance(example, Model) and looks_like_volume(example)


def stand_in_for(model: Model) -> Array:
    """What stands in for a model's example, drawn from the matrices alone."""
    return synthesize(model, (model.example_shape[0], model.example_shape[1]))


def narrowed_together(images: list[Array]) -> tuple[list[Array], Channels]:
    """Blank where transparent, and without idle channels. An alpha with holes is the mask here."""
    images = [black_where_transparent(image) for image in images]
    kind = Channels.fit(images, [np.ones(image.shape[:2], bool) for image in images])
    if kind.alpha is not None and kind.alpha <= 0:
        raise InputError("the example is fully transparent; leave some texture to use")
    return [kind.narrow(image) for image in images], kind


def views_of(images: list[Array]) -> Views:
    if len(images) == 1:
        return views_of_one(images[0])
    x, y, z = images
    if disputed := disputed_axes((z, y, x)):
        message = (
            f"the examples disagree on how the texture varies along {', '.join(disputed)}, so "
            "the volume is a compromise; check their order (across x, y, z) and which way is up"
        )
        warn(message, DisagreementWarning)
    return z, y, x
