"""Remakes docs/pictures/defects.jpg: flaws drawn into textures synthesized from the samples."""

import numpy as np
from make_pictures import Array, rgb, sample, strip
from PIL import Image, ImageDraw

import bglamtool


def flawed(name: str, image: Array) -> Array:
    if name == "gravel":
        image[130:180, 60:110] = sample("grass")[:50, :50]
        return image
    picture = Image.fromarray(image)
    pen = ImageDraw.Draw(picture, "RGBA")
    if name == "weave":
        pen.ellipse((140, 70, 184, 104), (120, 70, 20, 70))
    else:
        pen.line([(60, 190), (100, 170), (125, 176), (170, 140)], (30, 30, 30, 200), 2)
    return np.array(picture)


if __name__ == "__main__":
    panels = {}
    for name, flaw in (("weave", "A stain"), ("marble", "A crack"), ("gravel", "Another texture")):
        *good, new = (bglamtool.synthesize(sample(name), 256, seed=seed) for seed in range(13))
        image = flawed(name, new)
        found = bglamtool.Inspector().fit(good).find(image)
        panels[flaw] = rgb(image)[32:224, 32:224]
        caption = f"Score {found.score:.1f}, threshold {found.threshold:.1f}"
        panels[caption] = bglamtool.heat_map(image, found)[32:224, 32:224]
    strip("defects", panels)
