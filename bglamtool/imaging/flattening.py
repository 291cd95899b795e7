"""When uneven light is levelled. `light.py` says how."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.core.arrays import Array, as_image, as_mask, has_alpha, without_alpha
from bglamtool.core.errors import InputError
from bglamtool.core.limits import MAX_FLATTEN
from bglamtool.core.notices import note
from bglamtool.imaging.crispness import is_crisp
from bglamtool.imaging.light import Sample, is_plain, levelled, light_of, sample_of
from bglamtool.imaging.normals import normal_zero

Flatten = bool | float | None
"""None levels only plain light in a photograph. Otherwise it is a strength, and True is 1."""
LEVELLED = "its uneven light is levelled; --no-flatten keeps it"


def flatten_light(image: ArrayLike, strength: float = 1, *, mask: ArrayLike | None = None) -> Array:
    """Levels the uneven light, vignetting and sheen of any image, in brightness and in contrast.

    Args:
        image: An image with no value below 0. Its alpha is kept, and fully transparent pixels do
            not count.
        strength: Up to 1, the share of the unevenness that is taken out. From there to 3, ever
            smaller patches count as light, and the texture's own broad variation goes too.
        mask: An array of (rows, columns) that is set at the pixels to measure the light on.

    Returns:
        A new image of the same shape and type.

    >>> grain = np.random.default_rng(0).uniform(100, 200, (96, 96))
    >>> lit = (grain * np.linspace(0.5, 1, 96)).astype(np.uint8)
    >>> has_uneven_light(lit), has_uneven_light(flatten_light(lit))
    (True, False)
    """
    given = np.asarray(image)
    result = flattened(given, mask, None, 1 if strength is None else strength)
    return result.copy() if result is given else result


def has_uneven_light(image: ArrayLike, *, mask: ArrayLike | None = None) -> bool:
    """Whether an image is a photograph with plainly uneven light, which `synthesize` levels.

    Label images, pixel art, normal maps, floats, signed integers and deep grays never are.

    Args:
        image: An image. Fully transparent pixels do not count.
        mask: An array of (rows, columns) that is set at the pixels to measure the light on.
    """
    return plain_sample(as_image(image), mask, None) is not None


def check_flatten(flatten: Flatten) -> Flatten:
    if flatten is not None and not (
        isinstance(flatten, Real | np.bool_) and 0 <= flatten <= MAX_FLATTEN
    ):
        raise InputError(f"flatten is {flatten!r}; use a strength from 0 to {MAX_FLATTEN}")
    return flatten


def flattened(
    given: Array, mask: ArrayLike | None, role: str | None, flatten: Flatten, name: object = None
) -> Array:
    """`given` itself if nothing is levelled. With a `name`, levelling unasked is announced."""
    if check_flatten(flatten) == 0:
        return given
    image = as_image(given)
    if flatten is None:
        sample = plain_sample(image, mask, role)
    else:
        used = _used(image, mask, role)
        seen = True if used is None else used[..., None]
        if image.dtype.kind == "b" or without_alpha(image).min(initial=0, where=seen) < 0:
            raise InputError("booleans and values below 0 are no light to level; leave out flatten")
        sample = sample_of(image, used)
    if sample is None or not (sample.weights.any() and sample.values.any()):
        return given
    if flatten is None and name is not None:
        note(f"{name}: {LEVELLED}")
    return levelled(image, light_of(sample, float(flatten or 1))).reshape(given.shape)


def lightings(image: Array, mask: ArrayLike | None = None) -> list[Array]:
    """An example as it is and, if `synthesize` would level it, levelled."""
    even = flattened(image, mask, None, None)
    return [image] if even is image else [image, even]


def _used(image: Array, mask: ArrayLike | None, role: str | None) -> Array | None:
    used = None if mask is None else as_mask(mask, image.shape[:2])
    if has_alpha(image) and role != "data":
        used = image[..., -1] > 0 if used is None else used & (image[..., -1] > 0)
    return None if used is None or used.all() else used


def plain_sample(
    image: Array, mask: ArrayLike | None, role: str | None, shrunk_by: float = 1
) -> Sample | None:
    """None unless it `has_uneven_light`. A shrunk image shows as many shapes as a larger one."""
    # Cameras give bytes or deep colour. A deep gray is more likely a height or a measurement.
    is_picture = image.dtype == np.uint8 or (image.dtype == np.uint16 and image.shape[2] > 2)
    if not is_picture or role == "data":
        return None
    sample = sample_of(image, used := _used(image, mask, role))
    if not is_plain(sample, shrunk_by) or (
        image.itemsize > 1 and (sample.values == sample.values[0]).all()
    ):
        return None
    used = np.broadcast_to(True, image.shape[:2]) if used is None else used
    is_data = is_crisp(image, used, False) or normal_zero(image, used) is not None
    return None if is_data else sample
