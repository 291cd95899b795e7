"""Examples as synthesis reads them: side by side in one image of floats, at every scale."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bglamtool.aura.partition import Partition
from bglamtool.core.arrays import Array
from bglamtool.imaging.appearance import AppearanceSpace
from bglamtool.imaging.encoding import Encoding
from bglamtool.imaging.lattice import NO_WAVES, find_waves, lattice_planes, measure_drift, phases
from bglamtool.imaging.pyramid import halve_weighted, halve_weights, pyramid_depth
from bglamtool.imaging.repeats import find_repeats

_LATTICE_SCALES = 3
_MOST_LATTICE_PIXELS = 360**2
_LEAST_REPEAT_PIXELS, _MOST_REPEAT_PIXELS = 96**2, 180**2


class Example(NamedTuple):
    layers: tuple[Array, ...]
    """(row, column, channel) images in register: the colours, then any maps."""
    used: Array
    share: float = 1.0
    regions: Array | None = None
    """(row, column, channel): what a painted guide is compared with."""
    demand: Array | None = None
    """(row, column): how much that guide asks for each pixel. It takes the place of `share`."""
    crisp: frozenset[int] = frozenset()
    """The numbers of the layers whose values name things, and so must never be blended."""

    @property
    def weights(self) -> Array:
        if self.demand is not None:
            return self.used * self.demand
        return self.used * np.float32(self.share / np.count_nonzero(self.used))


class Level(NamedTuple):
    appearance: Array
    weights: Array
    """(row, column): how much of the output should come from each pixel; 0 where none may."""
    guides: Array
    """(row, column, channel): the regions, then at coarse scales the lattice's phases."""


class Source(NamedTuple):
    values: Array
    """The channels of all layers, from 0 to 1."""
    encodings: tuple[Encoding, ...]
    space: AppearanceSpace
    levels: tuple[Level, ...]
    """Finest first."""
    waves: Array
    owners: Array
    """For each row, the example that it belongs to."""
    crisp: frozenset[int]

    def appearance_of(self, layers: Sequence[Array], used: Array) -> Array:
        return self.space(_encode(layers, self.encodings), used)

    def split(self, values: Array) -> list[Array]:
        """Each layer's channels."""
        return np.split(values, np.cumsum([code.channels for code in self.encodings])[:-1], axis=-1)

    def is_crisp(self, layer: int) -> bool:
        return layer in self.crisp or self.encodings[layer].phases is not None

    def palettes(self, partition: Partition) -> list[Array]:
        """For each layer, what each label is drawn as: its mean, unless that would be a blend."""
        palettes = []
        for number, (code, own) in enumerate(
            zip(self.encodings, self.split(self.values), strict=True)
        ):
            if code.phases is None and number in self.crisp:
                members = partition.members[partition.starts[:-1]]
                palettes.append(code.decode(own.reshape(-1, code.channels)[members]))
            else:
                palettes.append(
                    code.decode(partition.means(np.ascontiguousarray(code.mixable(own))))
                )
        return palettes


def source_of(examples: Sequence[Example], scales: int | None, window: int | None) -> Source:
    """There are fewer than `scales` where too little of an example would be left."""
    depth = min(pyramid_depth(example.used, scales) for example in examples)
    encodings = tuple(
        Encoding.fit(_join([_pixels(e.layers[i], e.used) for e in examples], axis=0))
        for i in range(len(examples[0].layers))
    )
    # Examples start on a coarse pixel, and lie too far apart for a window to span two.
    grain = 2 ** (depth - 1)
    heights = [(-(-len(e.used) // grain) + (window or 5) // 2) * grain for e in examples[:-1]]
    heights.append(len(examples[-1].used))

    def stack(parts: list[Array]) -> Array:
        return stacked(parts, heights)

    values = stack([_encode(example.layers, encodings) for example in examples])
    weights = stack([example.weights for example in examples])
    weights /= weights.max()
    regions = stack([_no_channels(e.used) if e.regions is None else e.regions for e in examples])
    space = AppearanceSpace.fit(values, weights > 0, [encoding.channels for encoding in encodings])
    levels = [Level(space(values, weights > 0), weights, regions)]
    while len(levels) < depth:
        fine = levels[-1]
        coarse, guides = (
            halve_weighted(part, fine.weights) for part in (fine.appearance, fine.guides)
        )
        levels.append(Level(coarse, halve_weights(fine.weights), guides))
    waves = _add_lattice(levels) if len(examples) == 1 else NO_WAVES
    owners = np.repeat(np.arange(len(examples)), heights)
    return Source(values, encodings, space, tuple(levels), waves, owners, examples[0].crisp)


def lattice_level(shapes: Sequence[tuple[int, ...]], most: int = _MOST_LATTICE_PIXELS) -> int:
    """The finest of the levels of these shapes that is small enough to look for a lattice in."""
    small = (n for n, shape in enumerate(shapes) if shape[0] * shape[1] <= most)
    return next(small, len(shapes) - 1)


def brightness(appearance: Array) -> Array:
    return appearance[..., :-1] @ np.ones(appearance.shape[2] - 1)


def _add_lattice(levels: list[Level]) -> Array:
    """Appends the phases to the coarse levels' guides. Returns the waves."""
    number = lattice_level([level.weights.shape for level in levels])
    gray, known = brightness(levels[number].appearance), levels[number].weights > 0
    # A repeat that matters is many pixels long, so half the resolution is enough.
    most = min(_MOST_REPEAT_PIXELS, max(_LEAST_REPEAT_PIXELS, levels[0].weights.size // 2))
    small = lattice_level([level.weights.shape for level in levels], most)
    waves = find_repeats(levels[small].appearance[..., :-1], levels[small].weights > 0)
    waves = waves / 2 ** (small - number) if len(waves) else find_waves(gray, known)
    if not len(waves):
        return NO_WAVES
    drift = measure_drift(lattice_planes(gray), known, waves)
    waves = waves / 2**number
    for n in range(len(levels))[-_LATTICE_SCALES:]:
        turns = phases(waves, drift, levels[0].weights.shape, 2**n)
        levels[n] = Level(levels[n].appearance, levels[n].weights, _join([levels[n].guides, turns]))
    return waves


def _pixels(image: Array, used: Array) -> Array:
    return image.reshape(used.size, -1) if used.all() else image[used]


def _no_channels(used: Array) -> Array:
    return np.zeros((*used.shape, 0), np.float32)


def _encode(layers: Sequence[Array], encodings: Sequence[Encoding]) -> Array:
    return _join([code.encode(layer) for code, layer in zip(encodings, layers, strict=True)])


def _join(parts: list[Array], axis: int = -1) -> Array:
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis)


def stacked(parts: list[Array], heights: list[int]) -> Array:
    if len(parts) == 1:
        return np.ascontiguousarray(parts[0])
    width = max(part.shape[1] for part in parts)
    whole = np.zeros((sum(heights), width, *parts[0].shape[2:]), parts[0].dtype)
    for part, top in zip(parts, np.cumsum([0, *heights]), strict=False):
        whole[top : top + len(part), : part.shape[1]] = part
    return whole
