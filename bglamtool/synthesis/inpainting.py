"""Synthesis around pixels that stay: filling holes, extending an image, and making it tile."""

from itertools import pairwise
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.aura.source import Example
from bglamtool.core.arrays import Array, as_mask, has_alpha, visible_pixels
from bglamtool.core.errors import InputError, check_integer, refuse_unused
from bglamtool.core.notices import note, warn
from bglamtool.core.threads import thread_count
from bglamtool.core.transparency import erased
from bglamtool.imaging.conversion import convert_like
from bglamtool.imaging.pyramid import binomial_sums
from bglamtool.synthesis.examples import examples_of, narrowed, roles_of, warn_if_scarce, widened
from bglamtool.synthesis.material import Material, Texture, as_material, layers_of, shaped_like
from bglamtool.synthesis.options import Canvas, ImageOption, Options, ProgressCallback, output_shape
from bglamtool.synthesis.table import KEEPING, MAPS, METHODS, method_taking, options_of, options_set
from bglamtool.synthesis.transparency import bled, usable_pixels

# A hole is filled from its surroundings: this far at least, and as far as it is wide.
_LEAST_SURROUND = 128
# A halo is this many pixels long at least, and off by this many of the texture's deviations.
_LEAST_RING, _LEAST_TINT = 64, 0.4


def inpaint(
    image: Texture,
    hole: ArrayLike | None = None,
    *,
    example: ArrayLike | Material | None = None,
    mask: ArrayLike | None = None,
    tile: bool = False,
    alpha: str | None = None,
    method: str = "aura",
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
    **options: object,
) -> Texture:
    """Fills a hole in an image with new texture. Every other pixel stays exact.

    Args:
        image: An image or a `Material`.
        hole: An array of (rows, columns) that is set at the pixels to fill. By default they are
            those where the image is not opaque.
        example: Where the new texture is taken from. By default, from around the hole.
        mask: The pixels that may be used of `example` or, without one, of the image.
        tile: Take the opposite borders to meet, so that an image that tiles still does.
        alpha: What transparency means: a "hole" that is left out, gaps that belong to the
            "texture", or "data" like a fourth colour. By default it is chosen.
        method: "aura", or "portilla-simoncelli", which takes no maps.
        seed: Another seed gives another texture.
        threads: How many threads to use; by default all cores. The result is the same.
        progress: A function that gets a `Progress` after each sweep.
        **options: The method's own, as `synthesize` takes them.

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
    (role,) = roles_of([image], "hole" if hole is None else alpha)
    filler = _Filler.checked(method, options, seed, threads, progress)
    filled = [layer.copy() for layer in layers]
    if example is None and 0 < 2 * np.count_nonzero(keep) < keep.size:
        warn(f"the hole is {1 - keep.mean():.0%} of the image; for the rest, give --invert-mask")
    if keep.all():
        warn("the hole is empty, so nothing is remade; check the mask or the transparency")
        return cast(Texture, shaped_like(filled, image))
    box = np.s_[:, :] if tile else _surroundings(~keep)
    canvas = Canvas(tuple(layer[box] for layer in layers), keep[box], tile)
    if example is None:
        used = usable_pixels(layers[0], mask, role) & keep
        if not used.any():
            raise InputError("the hole leaves no texture to fill it from; give an example")
        near = box if mask is None and used[box].any() else np.s_[:, :]
        (source,) = _examples([layer[near] for layer in layers], used[near], role)
    else:
        source = _foreign_example(example, mask, as_material(image), layers, alpha)
    rows, columns = canvas.keep.shape
    canvas = canvas if tile else _with_free_margin(canvas, min(source.used.shape) // 4)
    results = filler.fill(source, canvas, role)
    for layer, result in zip(filled, results, strict=True):
        layer[box] = result[:rows, :columns]
    return cast(Texture, shaped_like(filled, image))


def extend(
    image: Texture,
    size: int | tuple[int, int] | None = None,
    *,
    mask: ArrayLike | None = None,
    alpha: str | None = None,
    method: str = "aura",
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
    **options: object,
) -> Texture:
    """Grows new texture around an image, which stays exact in the middle. The result tiles.

    Args:
        image: An image or a `Material`.
        size: A side or (rows, columns), no smaller than the image. By default twice the image's.
        mask: The pixels of the image that the new texture is taken from.
        alpha: What transparency means: a "hole" that is left out, gaps that belong to the
            "texture", or "data" like a fourth colour. By default it is chosen.
        method: "aura", or "portilla-simoncelli", which takes no maps.
        seed: Another seed gives another texture.
        threads: How many threads to use; by default all cores. The result is the same.
        progress: A function that gets a `Progress` after each sweep.
        **options: The method's own, as `synthesize` takes them.

    Returns:
        An image, or a `Material` if `image` is one.

    >>> image = np.random.default_rng(0).integers(0, 256, (32, 32), np.uint8)
    >>> np.array_equal(extend(image, 48)[8:40, 8:40], image)
    True
    """
    (role,), layers = roles_of([image], alpha), layers_of(as_material(image), "the example")
    (source,) = examples_of([image], mask, None, None, [role])
    inner = source.used.shape
    shape = Options(output_shape(size, inner)).shape
    filler = _Filler.checked(method, options, seed, threads, progress)
    extra = np.subtract(shape, inner)
    if extra.min() < 0:
        raise InputError(
            f"size is {shape[1]}x{shape[0]}; "
            f"extending needs at least the image's {inner[1]}x{inner[0]}"
        )
    margins: list[tuple[int, int]] = [(more // 2, more - more // 2) for more in extra.tolist()]
    keep = np.pad(usable_pixels(layers[0], None, role), margins)
    padded = tuple(np.pad(layer, [*margins, (0, 0)]) for layer in layers)
    canvas = Canvas(padded, keep, tile=True)
    return cast(Texture, shaped_like(filler.fill(source, canvas, role), image))


def make_tileable(
    image: Texture,
    border: int | None = None,
    *,
    mask: ArrayLike | None = None,
    alpha: str | None = None,
    method: str = "aura",
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
    **options: object,
) -> Texture:
    """Makes the edges of an image anew, so that it tiles. The rest stays exact.

    Args:
        image: An image or a `Material`.
        border: How many pixels at each edge are made anew. By default an eighth of the shorter
            side.
        mask: The pixels of the image that the new texture is taken from.
        alpha: What transparency means: a "hole" that is left out, gaps that belong to the
            "texture", or "data" like a fourth colour. By default it is chosen.
        method: "aura", or "portilla-simoncelli", which takes no maps.
        seed: Another seed gives another texture.
        threads: How many threads to use; by default all cores. The result is the same.
        progress: A function that gets a `Progress` after each sweep.
        **options: The method's own, as `synthesize` takes them.

    Returns:
        An image of the same size, or a `Material` if `image` is one.

    >>> image = np.random.default_rng(0).integers(0, 256, (32, 32), np.uint8)
    >>> np.array_equal(make_tileable(image, 4)[4:-4, 4:-4], image[4:-4, 4:-4])
    True
    """
    (role,), layers = roles_of([image], alpha), layers_of(as_material(image), "the example")
    (source,) = examples_of([image], mask, None, None, [role])
    shape = source.used.shape
    border = max(1, min(shape) // 8) if border is None else border
    border = check_integer("border", border, 1, (min(shape) - 1) // 2)
    keep = np.zeros(shape, bool)
    keep[border:-border, border:-border] = True
    filler = _Filler.checked(method, options, seed, threads, progress)
    canvas = Canvas(layers, keep, tile=True)
    return cast(Texture, shaped_like(filler.fill(source, canvas, role), image))


class _Filler(NamedTuple):
    method: str
    own: dict[str, Any]
    settings: dict[str, Any]

    @classmethod
    def checked(
        cls,
        method: str,
        options: dict[str, Any],
        seed: int,
        threads: int | None,
        progress: ProgressCallback | None,
    ) -> "_Filler":
        own, declared = options_set(METHODS, {}, options), options_of(METHODS)
        refuse_unused({name for name in own if isinstance(declared[name], ImageOption)}, KEEPING)
        settings = {"seed": seed, "threads": thread_count(threads), "progress": progress}
        method_taking(method, {KEEPING, *own}).options((1, 1), **settings, **own)
        return cls(method, own, settings)

    def fill(self, source: Example, canvas: Canvas, role: str | None) -> list[Array]:
        chosen = method_taking(self.method, {MAPS} if len(source.layers) > 1 else set())
        warn_if_scarce(source)
        colours, *maps = canvas.layers
        # The pixels of a hole stay too, but the new texture has no need to join them.
        shown = canvas.keep & (role in ("texture", "data") or visible_pixels(colours))
        around = Example((bled(colours) if role == "texture" else colours, *maps), shown)
        (source, kept), kinds = narrowed([source, around])
        options = chosen.options(shown.shape, **self.settings, **self.own)
        options = options.replace(canvas=Canvas(kept.layers, shown, canvas.tile))
        layers = zip(canvas.layers, widened(chosen.load()([source], options), kinds), strict=True)
        return [np.where(canvas.keep[..., None], old, new) for old, new in layers]


def hole_of(image: Array, hole: ArrayLike | None) -> Array:
    if hole is not None:
        return as_mask(hole, image.shape[:2], "the hole")
    if not has_alpha(image):
        raise InputError("the image has no alpha to mark a hole; give a mask of the hole")
    alpha = image[..., -1]
    return _with_halo(image, erased(image) | (alpha <= alpha.max() / 2))


def _with_halo(image: Array, hole: Array) -> Array:
    """Resizing a picture with a hole tints the opaque pixels around it, and leaves a ring."""
    grown = [hole]
    for _ in range(3):
        grown.append(binomial_sums(grown[-1].view(np.uint8)) > 0)
    rings = [image[outer & ~inner][:, :-1] / 4 for inner, outer in pairwise(grown)]
    if min(map(len, rings)) < _LEAST_RING:
        return hole
    with np.errstate(over="ignore", invalid="ignore"):
        first, second = np.abs(np.diff([ring.mean(axis=0) for ring in rings], axis=0)).max(axis=1)
        is_tinted = first > max(4 * second, _LEAST_TINT * rings[-1].std(axis=0).max())
    if is_tinted:
        note("a tinted line of pixels around the hole is remade too")
    return grown[1] if is_tinted else hole


def _examples(layers: list[Array], used: Array, role: str | None) -> list[Example]:
    maps = {str(number): layer for number, layer in enumerate(layers[1:])}
    return examples_of([Material(layers[0], maps)], used, None, None, [role])


def _foreign_example(
    example: ArrayLike | Material,
    mask: ArrayLike | None,
    image: Material,
    like: tuple[Array, ...],
    alpha: str | None,
) -> Example:
    """Converted to the image's channels and types."""
    given = as_material(example)
    if set(given.maps) != set(image.maps):
        raise InputError("the example and the image have different maps; give each the same ones")
    ordered = Material(given.colour, {key: given.maps[key] for key in image.maps})
    (source,) = examples_of([ordered], mask, None, None, roles_of([ordered], alpha))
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
