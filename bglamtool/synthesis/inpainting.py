"""Synthesis around pixels that stay: filling holes, extending an image, and making it tile."""

from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.aura.source import Example
from bglamtool.core.arrays import Array, as_mask, has_alpha, used_pixels, visible_pixels
from bglamtool.core.errors import InputError, check_integer
from bglamtool.core.threads import thread_count
from bglamtool.imaging.conversion import convert_like
from bglamtool.synthesis.examples import examples_of, narrowed, widened
from bglamtool.synthesis.material import Material, Texture, as_material, layers_of, shaped_like
from bglamtool.synthesis.options import Canvas, Options, ProgressCallback, output_shape
from bglamtool.synthesis.table import KEEPING, MAPS, method_taking

# A hole is filled from its surroundings: this far at least, and as far as it is wide.
_LEAST_SURROUND = 128


def inpaint(
    image: Texture,
    hole: ArrayLike | None = None,
    *,
    example: ArrayLike | Material | None = None,
    mask: ArrayLike | None = None,
    tile: bool = False,
    method: str = "aura",
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
) -> Texture:
    """Fills a hole in an image with new texture. Every other pixel stays exact.

    Args:
        image: An image or a `Material`.
        hole: An array of (rows, columns) that is set at the pixels to fill. By default they are
            those where the image is mostly transparent.
        example: Where the new texture is taken from. By default, from around the hole.
        mask: The pixels that may be used of `example` or, without one, of the image.
        tile: Take the opposite borders to meet, so that an image that tiles still does.
        method: "aura", or "portilla-simoncelli", which takes no maps.
        seed: Another seed gives another texture.
        threads: How many threads to use; by default all cores. The result is the same.
        progress: A function that gets a `Progress` after each sweep.

    Returns:
        An image, or a `Material` if `image` is one.

    >>> image = np.random.default_rng(0).integers(0, 256, (48, 48), np.uint8)
    >>> hole = np.zeros((48, 48), bool)
    >>> hole[20:28, 20:28] = True
    >>> np.array_equal(inpaint(image, hole)[~hole], image[~hole])
    True
    """
    layers = layers_of(as_material(image), "the image")
    keep = ~hole_of(layers[0], hole)
    options = Options(keep.shape, seed=seed, threads=thread_count(threads), progress=progress)
    filled = [layer.copy() for layer in layers]
    if keep.all():
        return cast(Texture, shaped_like(filled, image))
    box = np.s_[:, :] if tile else _surroundings(~keep)
    canvas = Canvas(tuple(layer[box] for layer in layers), keep[box], tile)
    if example is None:
        used = used_pixels(layers[0], mask) & keep
        if not used.any():
            raise InputError("the hole leaves no texture to fill it from; give an example")
        near = box if mask is None and used[box].any() else np.s_[:, :]
        (source,) = _examples([layer[near] for layer in layers], used[near])
    else:
        source = _foreign_example(example, mask, as_material(image), layers)
    rows, columns = canvas.keep.shape
    canvas = canvas if tile else _with_free_margin(canvas, min(source.used.shape) // 4)
    results = _complete(method, source, canvas, options)
    for layer, result in zip(filled, results, strict=True):
        layer[box] = result[:rows, :columns]
    return cast(Texture, shaped_like(filled, image))


def extend(
    image: Texture,
    size: int | tuple[int, int] | None = None,
    *,
    mask: ArrayLike | None = None,
    method: str = "aura",
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
) -> Texture:
    """Grows new texture around an image, which stays exact in the middle. The result tiles.

    Args:
        image: An image or a `Material`.
        size: A side or (rows, columns), no smaller than the image. By default twice the image's.
        mask: The pixels of the image that the new texture is taken from.
        method: "aura", or "portilla-simoncelli", which takes no maps.
        seed: Another seed gives another texture.
        threads: How many threads to use; by default all cores. The result is the same.
        progress: A function that gets a `Progress` after each sweep.

    Returns:
        An image, or a `Material` if `image` is one.

    >>> image = np.random.default_rng(0).integers(0, 256, (32, 32), np.uint8)
    >>> np.array_equal(extend(image, 48)[8:40, 8:40], image)
    True
    """
    (source,) = examples_of([image], mask, None, None)
    inner = source.used.shape
    options = Options(
        output_shape(size, inner), seed=seed, threads=thread_count(threads), progress=progress
    )
    extra = np.subtract(options.shape, inner)
    if extra.min() < 0:
        raise InputError(
            f"size is {options.shape[1]}x{options.shape[0]}; "
            f"extending needs at least the image's {inner[1]}x{inner[0]}"
        )
    margins: list[tuple[int, int]] = [(more // 2, more - more // 2) for more in extra.tolist()]
    layers = tuple(np.pad(layer, [*margins, (0, 0)]) for layer in source.layers)
    canvas = Canvas(layers, np.pad(used_pixels(source.layers[0]), margins), tile=True)
    return cast(Texture, shaped_like(_complete(method, source, canvas, options), image))


def make_tileable(
    image: Texture,
    border: int | None = None,
    *,
    mask: ArrayLike | None = None,
    method: str = "aura",
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
) -> Texture:
    """Makes the edges of an image anew, so that it tiles. The rest stays exact.

    Args:
        image: An image or a `Material`.
        border: How many pixels at each edge are made anew. By default an eighth of the shorter
            side.
        mask: The pixels of the image that the new texture is taken from.
        method: "aura", or "portilla-simoncelli", which takes no maps.
        seed: Another seed gives another texture.
        threads: How many threads to use; by default all cores. The result is the same.
        progress: A function that gets a `Progress` after each sweep.

    Returns:
        An image of the same size, or a `Material` if `image` is one.

    >>> image = np.random.default_rng(0).integers(0, 256, (32, 32), np.uint8)
    >>> np.array_equal(make_tileable(image, 4)[4:-4, 4:-4], image[4:-4, 4:-4])
    True
    """
    (source,) = examples_of([image], mask, None, None)
    shape = source.used.shape
    border = max(1, min(shape) // 8) if border is None else border
    border = check_integer("border", border, 1, (min(shape) - 1) // 2)
    keep = np.zeros(shape, bool)
    keep[border:-border, border:-border] = True
    options = Options(shape, seed=seed, threads=thread_count(threads), progress=progress)
    canvas = Canvas(source.layers, keep, tile=True)
    return cast(Texture, shaped_like(_complete(method, source, canvas, options), image))


def _complete(method: str, source: Example, canvas: Canvas, options: Options) -> list[Array]:
    chosen = method_taking(method, {KEEPING, MAPS} if len(source.layers) > 1 else {KEEPING})
    # Transparent pixels stay too, but the new texture has no need to join them.
    shown = canvas.keep & visible_pixels(canvas.layers[0])
    (source, kept), kinds = narrowed([source, Example(canvas.layers, shown)])
    options = chosen.options(**vars(options))
    options = options.replace(shape=shown.shape, canvas=Canvas(kept.layers, shown, canvas.tile))
    layers = zip(canvas.layers, widened(chosen.load()([source], options), kinds), strict=True)
    return [np.where(canvas.keep[..., None], old, new) for old, new in layers]


def hole_of(image: Array, hole: ArrayLike | None) -> Array:
    if hole is not None:
        return as_mask(hole, image.shape[:2], "the hole")
    if not has_alpha(image):
        raise InputError("the image has no alpha to mark a hole; give a mask of the hole")
    alpha = image[..., -1]
    return alpha <= alpha.max() / 2


def _examples(layers: list[Array], used: Array) -> list[Example]:
    maps = {str(number): layer for number, layer in enumerate(layers[1:])}
    return examples_of([Material(layers[0], maps)], used, None, None)


def _foreign_example(
    example: ArrayLike | Material, mask: ArrayLike | None, image: Material, like: tuple[Array, ...]
) -> Example:
    """Converted to the image's channels and types."""
    given = as_material(example)
    if set(given.maps) != set(image.maps):
        raise InputError("the example and the image have different maps; give each the same ones")
    ordered = Material(given.colour, {key: given.maps[key] for key in image.maps})
    (source,) = examples_of([ordered], mask, None, None)
    pairs = zip(source.layers, like, strict=True)
    return source._replace(layers=tuple(convert_like(own, x) for own, x in pairs))


def _surroundings(hole: Array) -> tuple[slice, ...]:
    spans = [np.flatnonzero(hole.any(axis=other))[[0, -1]].tolist() for other in (1, 0)]
    reach = max(_LEAST_SURROUND, *(last - first for first, last in spans))
    return tuple(slice(max(0, first - reach), last + 1 + reach) for first, last in spans)


def _with_free_margin(canvas: Canvas, width: int) -> Canvas:
    """The kernels work on a torus; a margin keeps a hole near one border from seeing the other."""
    width = max(width, 8)
    margins = [
        (0, 0 if keep[:width].all() and keep[-width:].all() else width)
        for keep in (canvas.keep, canvas.keep.T)
    ]
    layers = tuple(np.pad(layer, [*margins, (0, 0)]) for layer in canvas.layers)
    return Canvas(layers, np.pad(canvas.keep, margins), tile=False)
