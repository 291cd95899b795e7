"""Remakes the pictures in docs/pictures/ from sample_textures/."""

from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

import bglamtool
from bglamtool.core.arrays import Array
from bglamtool.reporting.plots import save_plot

ROOT = Path(__file__).parent.parent
PICTURES = ROOT / "docs" / "pictures"
GAP, CAPTION = 12, 22


def sample(name: str) -> Array:
    return bglamtool.read_image(ROOT / "sample_textures" / f"{name}.png")


def strip(name: str, panels: dict[str, Array]) -> None:
    """Images side by side, each over its caption."""
    width = sum(image.shape[1] + GAP for image in panels.values()) - GAP
    height = max(len(image) for image in panels.values())
    sheet = Image.new("RGB", (width, height + CAPTION), "#e9ecef")
    pen, left = ImageDraw.Draw(sheet), 0
    for caption, image in panels.items():
        sheet.paste(Image.fromarray(image), (left, height - len(image)))
        pen.text((left, height + 4), caption.strip(), "#1c2733", ImageFont.load_default(13))
        left += image.shape[1] + GAP
    sheet.save(PICTURES / f"{name}.jpg", quality=90, subsampling=0)


def disc(side: int, radius: float) -> Array:
    return np.hypot(*(np.indices((side, side)) - side / 2)) < radius


def painted(mask: Array) -> Array:
    return mask.astype(np.uint8) * 255


def synthesis() -> None:
    panels = {}
    for number, name in enumerate(("pebbles", "weave")):
        panels["Example" + " " * number] = sample(name)
        panels["Synthesized" + " " * number] = bglamtool.synthesize(sample(name), (256, 320))
    strip("synthesis", panels)
    steps: list[bglamtool.Progress] = []
    result = bglamtool.synthesize(sample("pebbles"), progress=steps.append)
    save_plot(PICTURES / "convergence.png", bglamtool.plot_convergence(steps))
    tile = result[::2, ::2]
    strip("preview", {"Output": tile, "--preview": bglamtool.tiled_preview(tile)})


def steering() -> None:
    pebbles, marble = sample("pebbles"), sample("marble")
    mixed = bglamtool.synthesize([pebbles, marble], 256, weights=[2, 1])
    strip("mix", {"First": pebbles, "Second": marble, "--weights 2,1": mixed})
    stained = np.where(disc(128, 26)[..., None], np.uint8(255) - pebbles, pebbles)
    clean = bglamtool.synthesize(stained, mask=~disc(128, 28))
    strip("mask", {"Example": stained, "--mask": painted(~disc(128, 28)), "Output": clean})
    example = np.hstack([pebbles[:, :96], marble[:, :96]])
    regions = painted(np.indices(example.shape[:2])[1] < 96)
    guide = painted(disc(256, 108) & ~disc(256, 52))
    guided = bglamtool.synthesize(example, guide=guide, example_guide=regions)
    strip(
        "guide",
        {"Example": example, "--example-guide": regions, "--guide": guide, "Output": guided},
    )


def maps() -> None:
    colour = sample("weave")
    height = colour.mean(axis=2)
    down, right = np.gradient(height / 40)
    normal = np.dstack([-right, down, np.ones_like(down)])
    normal = np.rint((normal / np.linalg.norm(normal, axis=2, keepdims=True) + 1) * 127.5)
    given = bglamtool.Material(colour, {"normal": normal.astype(np.uint8)})
    made = bglamtool.synthesize(given)
    panels = {"Example": colour, "Its normal map": given.maps["normal"]}
    strip("maps", panels | {"Output": made.colour, "Its normal map ": made.maps["normal"]})


def completion() -> None:
    brick, pebbles, marble = sample("brick"), sample("pebbles"), sample("marble")
    cut = np.where(disc(128, 28), np.uint8(255), brick)
    panels = {"A hole": cut, "--inpaint": bglamtool.inpaint(cut, disc(128, 28))}
    strip("inpaint", panels | {"Image": pebbles, "--extend": bglamtool.extend(pebbles)})
    before, after = (
        bglamtool.tiled_preview(i, 2) for i in (marble, bglamtool.make_tileable(marble))
    )
    strip("tile", {"The image, 2x2": before, "After --make-tile": after})


def matrices() -> None:
    image = sample("pebbles")
    figure = bglamtool.plot_matrices(bglamtool.analyze(image), image, title="BGLAMs of pebbles.png")
    save_plot(PICTURES / "matrices.png", figure)


def solids() -> None:
    pebbles = sample("pebbles")
    volume = bglamtool.synthesize3d(pebbles, 96)
    panels = {"Example": pebbles}
    for shape in ("cut", "sphere"):
        panels[f"--shape {shape}"] = bglamtool.render(volume, shape, size=340)
    panels["--shape torus --span 160"] = bglamtool.render(volume, "torus", size=340, span=160)
    strip("solids", panels)


def gallery() -> None:
    def save(name: str, examples: dict[str, Array], **plan: Any) -> None:
        rows = {key: (image, bglamtool.compare(image, **plan)) for key, image in examples.items()}
        sheet = bglamtool.comparison_sheet(rows, solid=plan.get("solid", False))
        Image.fromarray(sheet).save(PICTURES / f"{name}.jpg", quality=82)

    examples = {name: sample(name) for name in ("pebbles", "brick", "marble")}
    rivals = ["aura", "heeger-bergen", "portilla-simoncelli", "wei-levoy", "patch"]
    save("methods", examples, methods=rivals)
    small = {name: examples[name][::2, ::2] for name in ("pebbles", "brick")}
    save("matrix-methods", small, methods=["aura-classic", "glcm", "sglam"])
    save("solid-methods", {"pebbles": small["pebbles"]}, solid=True)


if __name__ == "__main__":
    for make in (synthesis, steering, maps, completion, matrices, solids, gallery):
        make()
