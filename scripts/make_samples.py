"""Remakes sample_textures/ from scikit-image's CC0 photographs and from formulas.

Each sample is the middle of a larger picture, so that none of them tiles by itself.
"""

from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage
from skimage import data, transform

from bglamtool.core.arrays import Array, cast_like

FOLDER = Path(__file__).parent.parent / "sample_textures"
SIDE = 128
MARGIN = 16
SUPERSAMPLING = 4
CANVAS = (SIDE + 2 * MARGIN) * SUPERSAMPLING

# Every length below is in pixels of the finished sample.
DOWN, RIGHT = np.indices((CANVAS, CANVAS)) / SUPERSAMPLING
LIGHT = np.array([-0.5, -0.45, 0.74])

PEBBLE_COLOURS = np.array(
    [
        (214, 200, 178),
        (190, 158, 120),
        (176, 116, 82),
        (132, 142, 150),
        (96, 108, 122),
        (166, 160, 150),
        (226, 220, 208),
        (150, 128, 108),
    ]
)


def noise(rng: np.random.Generator, *sizes: float) -> Array:
    """Smooth noise of unit variance. Two sizes stretch it: (down, right)."""
    sigma = np.broadcast_to(sizes, 2) * SUPERSAMPLING
    spectrum = np.fft.fft2(rng.standard_normal((CANVAS, CANVAS)))
    field = np.fft.ifft2(ndimage.fourier_gaussian(spectrum, sigma)).real
    return (field - field.mean()) / field.std()


def turbulence(rng: np.random.Generator, size: float, octaves: int) -> Array:
    return np.sum([noise(rng, size / 2**n) * 0.5**n for n in range(octaves)], axis=0)


def shade(colour: Array, height: Array, gloss: float) -> Array:
    """Lights a height field from the upper left, and darkens its hollows."""
    slopes = np.gradient(ndimage.gaussian_filter(height, 1), 1 / SUPERSAMPLING)
    normal = np.dstack([-slopes[0], -slopes[1], np.ones_like(height)])
    normal /= np.linalg.norm(normal, axis=2, keepdims=True)
    halfway = LIGHT + np.array([0, 0, 1])
    highlight = np.clip(normal @ halfway / np.linalg.norm(halfway), 0, 1) ** 30
    hollow = np.maximum(ndimage.gaussian_filter(height, 2.5 * SUPERSAMPLING) - height, 0)
    light = (0.42 + 0.7 * np.clip(normal @ LIGHT, 0, 1)) * np.exp(-0.3 * hollow)
    return colour * light[..., None] + gloss * highlight[..., None]


def middle(canvas: Array) -> Image.Image:
    picture = Image.fromarray(cast_like(canvas, np.dtype(np.uint8))).reduce(SUPERSAMPLING)
    return picture.crop((MARGIN, MARGIN, MARGIN + SIDE, MARGIN + SIDE))


def scatter(rng: np.random.Generator, radii: Array) -> Array:
    """(down, right, radius) of each disc that finds room, barely overlapping those before it."""
    discs = np.empty((0, 3))
    for radius in radii:
        place = rng.uniform(0, CANVAS / SUPERSAMPLING, 2)
        if np.all(np.hypot(*(discs[:, :2] - place).T) > 0.82 * (discs[:, 2] + radius)):
            discs = np.vstack([discs, (*place, radius)])
    return discs


def pebbles(rng: np.random.Generator) -> Image.Image:
    height = np.full((CANVAS, CANVAS), -4.0)
    colour = np.full((CANVAS, CANVAS, 3), (84.0, 72, 60))
    bent_down, bent_right = DOWN + 0.55 * noise(rng, 3.5), RIGHT + 0.55 * noise(rng, 3.5)
    for floor, largest, smallest in ((-3.0, 5.5, 3.0), (0.0, 8.5, 4.0)):
        for down, right, radius in scatter(rng, np.linspace(largest, smallest, 2500)):
            reach = 1.6 * radius
            box = tuple(
                slice(max(0, int((at - reach) * SUPERSAMPLING)), int((at + reach) * SUPERSAMPLING))
                for at in (down, right)
            )
            turn, stretch = np.exp(1j * rng.uniform(0, np.pi)), rng.uniform(1.03, 1.27)
            local = (bent_down[box] - down + 1j * (bent_right[box] - right)) * turn / radius
            inside = 1 - np.abs(local.real / stretch) ** 2.2 - np.abs(local.imag * stretch) ** 2.2
            top = floor + rng.uniform(0, 1.5) + 0.55 * radius * np.sqrt(np.maximum(inside, 0))
            shown = (inside > 0) & (top > height[box])
            height[box][shown] = top[shown]
            colour[box][shown] = rng.choice(PEBBLE_COLOURS) * rng.uniform(0.92, 1.05)
    colour *= (1 + 0.04 * noise(rng, 0.35) + 0.03 * noise(rng, 1.5))[..., None]
    return middle(shade(colour, height, gloss=22))


def marble(rng: np.random.Generator) -> Image.Image:
    def veins(angle: float, spacing: float, sharpness: float) -> Array:
        across = DOWN * np.cos(angle) + RIGHT * np.sin(angle) + 4.5 * turbulence(rng, 9, 5)
        return np.exp(-sharpness * np.abs(np.sin(np.pi * across / spacing)))

    tone = 0.25 + 0.075 * turbulence(rng, 4, 4)
    tone += veins(0.8, 27, 4.5) * (0.5 + 0.12 * noise(rng, 6)) + 0.25 * veins(-0.5, 33, 9)
    stops = (0, 0.25, 0.5, 0.75, 1)
    ramp = np.array([(14, 44, 40), (32, 84, 72), (92, 146, 124), (190, 212, 192), (242, 240, 224)])
    return middle(np.dstack([np.interp(tone, stops, channel) for channel in ramp.T]))


def weave(rng: np.random.Generator) -> Image.Image:
    """A plain weave: two threads each way in a period of 19 pixels."""
    pitch = 19 / 2
    down, right = ((axis + 0.4 * noise(rng, 6)) / pitch for axis in (DOWN, RIGHT))

    def threads(along: Array, across: Array, phase: int, fibres: Array) -> tuple[Array, Array]:
        index = np.floor(across).astype(int)
        width = 0.44 + 0.02 * noise(rng, 4)
        section = np.sqrt(np.maximum(1 - ((across - index - 0.5) / width) ** 2, 0))
        rise = 1.5 * np.sin(np.pi * (along + index + phase))
        dye = rng.normal(1, 0.035, index.max() + 2)[index] + 0.07 * fibres
        return np.where(section > 0, rise + 2 * section + 0.06 * fibres, -4), dye[..., None]

    warp, warp_dye = threads(down, right, 0, noise(rng, 3, 0.35))
    weft, weft_dye = threads(right, down, 1, noise(rng, 0.35, 3))
    colour = np.where(
        (warp > weft)[..., None], warp_dye * (222, 186, 128), weft_dye * (170, 92, 56)
    )
    return middle(shade(colour, np.maximum(warp, weft), gloss=14))


def pores(rng: np.random.Generator) -> Image.Image:
    """A Gaussian field cut at a porosity of 0.3. White is pore."""
    field = np.asarray(middle(128 + 25 * (noise(rng, 2.4) + 0.2 * noise(rng, 1))))
    return Image.fromarray((field > np.quantile(field, 0.7)).astype(np.uint8) * 255)


def photograph(pixels: Array, side: int) -> Image.Image:
    start = (len(pixels) - side) // 2
    box = (start, start, start + side, start + side)
    return Image.fromarray(pixels).resize((SIDE, SIDE), Image.Resampling.LANCZOS, box)


def upright_brick() -> Array:
    """The bundled wall lies on its side and in perspective. This undoes both."""
    square = np.array([(0, 0), (511, 0), (511, 511), (0, 511)])
    on_wall = np.array([(76, 20), (414, 20), (480, 480), (24, 480)])
    perspective = transform.estimate_transform("projective", square, on_wall)
    flat = transform.warp(data.brick(), perspective, order=3, preserve_range=True)
    return cast_like(np.rot90(flat), np.dtype(np.uint8))


def main() -> None:
    samples = {
        "gravel": photograph(data.gravel(), 320),
        "grass": photograph(data.grass(), 256),
        "brick": photograph(upright_brick(), 512),
    }
    for formula in (pebbles, marble, weave, pores):
        samples[formula.__name__] = formula(np.random.default_rng(1))
    for name, picture in samples.items():
        picture.save(FOLDER / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main()
