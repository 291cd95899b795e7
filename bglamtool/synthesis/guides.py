"""Painted guides: brings the target map and the examples' regions to one scale."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.aura.source import Example
from bglamtool.core.arrays import (
    Array,
    as_image,
    black_where_transparent,
    check_same_size,
    without_alpha,
)
from bglamtool.core.errors import InputError
from bglamtool.core.luminance import luminance
from bglamtool.core.notices import note
from bglamtool.core.seeds import uniform
from bglamtool.imaging.conversion import to_unit_range
from bglamtool.imaging.pyramid import double, halve, halve_weighted
from bglamtool.imaging.tones import label_range, shares_of, value_range
from bglamtool.synthesis.examples import PerExample, one_each

_FLOAT = np.dtype(np.float32)
# Without a map of its own, an example's regions are its colours, smoothed to about this many cells.
# For a guide with detail in much of its area, such as a portrait, there are more.
_REGIONS_ACROSS, _DETAILS_ACROSS = 36, 120
_LEAST_DETAIL, _LEAST_DETAILED_AREA = 0.15, 0.35
# Regions lie from -3 to 3. They are binned in this many steps, and match within this deviation.
_STEPS, _LEEWAY = 12, 0.6
# Regions that were painted, and detailed guides, are followed this much more closely.
_FIRMNESS = 1.7
_LEAST_DEMAND, _LEAST_BROAD_SHARE = 1e-3, 0.7
_NEAR_COLOUR, _RIDGE = 0.2, 1e-3


def apply_guide(
    examples: Sequence[Example], guide: ArrayLike, example_guide: PerExample
) -> tuple[list[Example], Array]:
    """The examples with their regions, and the target, in units of the regions' deviation."""
    target = without_alpha(black_where_transparent(as_image(guide, "the guide")))
    if (target == target[..., :1]).all():
        target = target[..., :1]
    if example_guide is None:
        channels = min(target.shape[2], without_alpha(examples[0].layers[0]).shape[2])
        colours = [example.layers[0] for example in examples]
        if channels > 1 and not _holds_colours(examples, target):
            note("the guide's colours are not the example's, so only its brightness is followed")
            channels = 1
        # A gray guide is not in the examples' colours, so it has no say in their range.
        shares = to_unit_range([*colours, target] if channels > 1 else colours, channels)
        details = _details(target)
        across = _DETAILS_ACROSS if details is not None else _region_count(shares[0], examples[0])
        regions = [_smoothed(own, e.used, across) for own, e in zip(shares, examples, strict=False)]
        firmness = 1 if details is None else _FIRMNESS
    else:
        maps = [
            _own_map(m, e) for m, e in zip(_maps(example_guide, examples), examples, strict=True)
        ]
        channels = max(image.shape[2] for image in (target, *maps))
        shares = to_unit_range([*maps, target], channels)
        regions = [_sharpened(own, e) for own, e in zip(shares, examples, strict=False)]
        details, firmness = None, _FIRMNESS
    values = np.concatenate([r[e.used] for r, e in zip(regions, examples, strict=True)])
    if example_guide is None and channels == 1:
        # Black asks for the darkest parts and white for the lightest, however close they are.
        gray, (dark, light) = luminance(target)[..., None], np.quantile(values, (0.03, 0.97))
        tones = shares_of(gray, label_range(target) or value_range(gray)).clip(0, 1)
        wanted = (dark + (light - dark) * tones).astype(_FLOAT)
    else:
        wanted = shares[-1].clip(values.min(axis=0), values.max(axis=0))
    if details is not None:
        # Patches round small features off, so those are asked for twice over.
        wanted = wanted + details * wanted.std(axis=(0, 1))
        wanted = wanted.clip(values.min(axis=0), values.max(axis=0))
    centre = values.mean(axis=0, dtype=float).astype(_FLOAT)
    unit = float(np.linalg.norm(values.std(axis=0))) / firmness
    # A rare colour must stay within the reach of the kernels' bytes.
    unit = max(unit, float(np.abs(values - centre).max()) / 3) or 1.0
    wanted, regions = (wanted - centre) / unit, [(region - centre) / unit for region in regions]
    demands = _demands(regions, (values - centre) / unit, wanted)
    guided = zip(examples, regions, demands, strict=True)
    return [example._replace(regions=r, demand=d) for example, r, d in guided], wanted


def _details(target: Array) -> Array | None:
    """The guide's small features, in its own deviations, if it has many."""
    (gray,), everywhere = to_unit_range([target], 1), np.ones(target.shape[:2], bool)
    fine, broad = (_smoothed(gray, everywhere, n) for n in (_DETAILS_ACROSS, _REGIONS_ACROSS // 3))
    details = (fine - broad) / max(float(gray.std()), 1e-6)
    return details if np.mean(np.abs(details) > _LEAST_DETAIL) > _LEAST_DETAILED_AREA else None


def _region_count(image: Array, example: Example) -> int:
    """Fewer where the texture's own grain would otherwise be taken for regions, and evened out."""
    counts = _REGIONS_ACROSS, _REGIONS_ACROSS // 3
    fine, broad = (
        _smoothed(image, example.used, n)[example.used].var(axis=0).sum() for n in counts
    )
    return counts[bool(broad < _LEAST_BROAD_SHARE * fine)]


def _holds_colours(examples: Sequence[Example], target: Array) -> bool:
    """Whether most of the guide has a near colour in the examples."""
    *own, wanted = to_unit_range([*(example.layers[0] for example in examples), target], 3)
    have = np.concatenate([_few(image[e.used]) for image, e in zip(own, examples, strict=True)])
    gaps = np.square(_few(wanted.reshape(-1, 3))[:, None] - have).sum(axis=2).min(axis=1)
    return bool(np.median(gaps) < _NEAR_COLOUR**2)


def _few(rows: Array) -> Array:
    return rows[(uniform(0, 512) * len(rows)).astype(int)]


def _sharpened(regions: Array, example: Example) -> Array:
    """Regions are painted loosely. Where colours tell them apart, they correct the brush."""
    (image,) = to_unit_range([example.layers[0]], 3)
    colours = _smoothed(image, example.used, _REGIONS_ACROSS)

    def predicted(values: Array, given: Array) -> Array:
        terms = np.dstack([given, np.ones(given.shape[:2], _FLOAT)])
        sample, wanted = (_few(part[example.used]).astype(float) for part in (terms, values))
        ridge = _RIDGE * len(sample) * np.diag([1] * given.shape[2] + [0])
        factors = np.linalg.solve(sample.T @ sample + ridge, sample.T @ wanted).round(4)
        return np.einsum("yxt,tc->yxc", terms, factors.astype(_FLOAT))

    looks = predicted(regions, colours)
    return regions + looks - predicted(looks, regions)


def _demands(regions: list[Array], values: Array, wanted: Array) -> list[Array]:
    """Shares each pixel of the target out among the examples' pixels whose regions are like it.

    Drawing on those evenly keeps one best match from being repeated all over.
    """
    channels = values.shape[1]
    supply, asked = (
        np.bincount(_bins(rows).ravel(), minlength=_STEPS**channels) for rows in (values, wanted)
    )
    middles = (np.indices([_STEPS] * channels).reshape(channels, -1).T + 0.5) * (6 / _STEPS) - 3
    have, want = np.flatnonzero(supply), np.flatnonzero(asked)
    squares = np.square(middles[want, None] - middles[have]).sum(axis=2)
    likeness = np.exp((squares.min(axis=1, keepdims=True) - squares) / (2 * _LEEWAY**2))
    demand = np.zeros(len(supply), _FLOAT)
    demand[have] = (asked[want] / (likeness @ supply[have])) @ likeness
    return [np.maximum(demand / demand.max(), _LEAST_DEMAND)[_bins(region)] for region in regions]


def _bins(values: Array) -> Array:
    steps = ((values + 3) * (_STEPS / 6)).clip(0, _STEPS - 1).astype(np.int32)
    return steps @ _STEPS ** np.arange(values.shape[-1], dtype=np.int32)[::-1]


def _maps(example_guide: PerExample, examples: Sequence[Example]) -> list[ArrayLike]:
    maps = one_each(example_guide, len(examples), "example guides")
    if any(image is None for image in maps):
        raise InputError("only some examples have a guide; give one for each, or for none")
    return maps


def _own_map(given: ArrayLike, example: Example) -> Array:
    image = without_alpha(black_where_transparent(as_image(given, "the example's guide")))
    check_same_size(image.shape[:2], example.used.shape, "the example's guide")
    return image


def _smoothed(image: Array, used: Array, across: int) -> Array:
    if min(used.shape) < 2 * across:
        return image
    coarse_used = halve(used.astype(_FLOAT)) > 0
    return double(_smoothed(halve_weighted(image, used), coarse_used, across), used.shape)
