"""Remakes the pictures in docs/pictures/ from sample_textures/ and one CC0 photograph.

Arguments name the functions to run, as in `make_pictures.py solids`. Without any, all of them run.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage
from skimage import data

import bglamtool

Array = NDArray[Any]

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


def plot(name: str, figure: Figure, dpi: int = 144) -> None:
    figure.savefig(PICTURES / f"{name}.png", dpi=dpi)


def picture(name: str, image: Array) -> None:
    Image.fromarray(image).save(PICTURES / f"{name}.jpg", quality=90, subsampling=0)


def rgb(image: Array) -> Array:
    return np.asarray(Image.fromarray(image).convert("RGB"))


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
    plot("convergence", bglamtool.plot_convergence(steps))
    tile = result[::2, ::2]
    strip("preview", {"Output": tile, "--preview": bglamtool.tiled_preview(tile)})


def photograph() -> None:
    """The table under scikit-image's coffee cup, which is CC0 by Rachel Michetti."""
    whole = Image.fromarray(data.coffee())
    box = (490, 250, 600, 400)
    wood = np.asarray(whole.crop(box))
    ImageDraw.Draw(whole).rectangle(box, outline="white", width=4)
    panels = {
        "A photograph": np.asarray(whole.resize((384, 256), Image.Resampling.LANCZOS)),
        "The example": wood,
        "Synthesized": bglamtool.synthesize(wood, (256, 414)),
    }
    strip("photograph", panels)


def camera() -> None:
    """A sample under a made-up lamp, with a sheen and dark corners."""
    even = bglamtool.synthesize(sample("weave"), (256, 320))
    down, right = np.meshgrid(np.linspace(-1, 1, 256), np.linspace(-1, 1, 320), indexing="ij")
    shading = 0.9 - 0.2 * right - 0.15 * (down**2 + right**2)
    sheen = 60 * np.exp(-2 * ((right + 0.6) ** 2 + (down + 0.3) ** 2))
    lit = (rgb(even) * shading[..., None] + sheen[..., None]).clip(0, 255).astype(np.uint8)
    panels = {
        "An unevenly lit example": lit,
        "--no-flatten": bglamtool.synthesize(lit, (256, 320), flatten=False),
        "By default": bglamtool.synthesize(lit, (256, 320)),
    }
    strip("light", panels)


def transparency() -> None:
    pebbles = sample("pebbles")
    opaque = disc(128, 62) & ~disc(128, 14)
    squares = (np.indices((128, 128)) // 8).sum(axis=0) % 2
    shown = np.where(opaque[..., None], pebbles, (255 - 50 * squares[..., None]).astype(np.uint8))
    made = bglamtool.synthesize(np.dstack([pebbles, painted(opaque)]), (192, 384))
    strip("transparency", {"A cut-out": shown, "Synthesized from its opaque pixels": made})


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
    plot("matrices", figure)


def solids() -> None:
    pebbles = sample("pebbles")
    volume = bglamtool.synthesize3d(pebbles, 96)
    panels = {"Example": pebbles}
    for shape in ("cut", "sphere"):
        panels[f"--shape {shape}"] = bglamtool.render(volume, shape, size=340)
    panels["--shape torus --span 160"] = bglamtool.render(volume, "torus", size=340, span=160)
    strip("solids", panels)


def rock() -> None:
    pores = sample("pores")
    volume = bglamtool.synthesize3d(pores, 128)
    sections = {"Example": pores, "A slice of the volume": volume[64]}
    panels = {name: image.repeat(2, 0).repeat(2, 1) for name, image in sections.items()}
    strip("rock", panels | {"The volume, cut open": bglamtool.render(volume, "cut", size=256)})
    measured = {"rock.vti": bglamtool.microstructure(volume)}
    figure = bglamtool.plot_correlation(measured, example=bglamtool.microstructure(pores))
    plot("correlation", figure, dpi=96)


def verdicts() -> None:
    pebbles = sample("pebbles")
    made = bglamtool.synthesize(pebbles, 192)
    outputs = {
        "Synthesized": made,
        "Blurred": ndimage.gaussian_filter(made, (1.5, 1.5, 0), mode="wrap"),
        "heeger-bergen": bglamtool.synthesize(pebbles, 192, method="heeger-bergen"),
        "Red, blue swapped": np.ascontiguousarray(made[..., ::-1]),
    }
    panels = {"Example": pebbles}
    for name, output in outputs.items():
        result = bglamtool.evaluate(pebbles, output)
        panels[f"{name}: {result.verdict}, {result.score:.1f}"] = output
    strip("verdicts", panels)


def classification() -> None:
    """Trains on tiles of the samples, and labels textures that are synthesized from them."""
    names = sorted(path.stem for path in (ROOT / "sample_textures").glob("*.png"))
    corners = [(top, left) for top in range(0, 128, 32) for left in range(0, 128, 32)]
    tiles = [sample(name)[y : y + 32, x : x + 32] for name in names for y, x in corners]
    labels = [name for name in names for _ in corners]
    classifier = bglamtool.TextureClassifier().fit(tiles, labels)
    fresh = {name: bglamtool.synthesize(sample(name), 256, seed=1) for name in names}
    unseen = [image[:120, :120] for image in fresh.values()]
    answers = zip(classifier.predictions(unseen), unseen, strict=True)
    strip("labels", {f"{one.label}, {one.confidence:.2f}": image for one, image in answers})

    score = bglamtool.score_classifier(tiles, labels, train_per_class=4, repeats=2)
    plot("confusion", bglamtool.plot_confusion(score), dpi=80)

    rows, columns = np.indices((256, 256))
    regions = np.where(disc(256, 64), 3, np.where(rows < 128, columns // 128, 2))
    parts = [rgb(fresh[name]) for name in ("gravel", "brick", "grass", "pebbles")]
    mosaic = np.choose(regions[..., None], parts)
    found = bglamtool.segment(classifier, mosaic)
    overlay = bglamtool.label_overlay(mosaic, found, list(classifier.classes_))
    strip("segment", {"An image of four textures": mosaic, "--overlay": overlay})


def groups() -> None:
    images = [sample(path.stem) for path in sorted((ROOT / "sample_textures").glob("*.png"))]
    tiles = [image[y : y + 64, x : x + 64] for image in images for y in (0, 64) for x in (0, 64)]
    found = bglamtool.cluster(tiles)
    members = {
        f"Group {group}": [tiles[index] for index in np.flatnonzero(found == group)]
        for group in np.unique(found)
    }
    picture("groups", bglamtool.contact_sheet(members))


def comparison() -> None:
    brick = sample("brick")
    trials = bglamtool.compare(brick, ["aura", "patch", "heeger-bergen"])
    picture("compare", bglamtool.comparison_sheet({"brick": (brick, trials)}))


def each_method() -> None:
    suited = {
        "patch": "pebbles",
        "wei-levoy": "pebbles",
        "portilla-simoncelli": "brick",
        "heeger-bergen": "marble",
        "aura-classic": "pebbles",
    }
    for method, name in suited.items():
        made = bglamtool.synthesize(sample(name), 256, method=method)
        strip(method, {"Example": sample(name), f"--method {method}": made})
    pebbles = sample("pebbles")
    stages = {
        "Example": pebbles,
        "The sampler alone (--no-refine)": bglamtool.synthesize(pebbles, refine=False),
        "With refinement": bglamtool.synthesize(pebbles),
    }
    strip("refinement", stages)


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


MAKERS = (
    synthesis,
    photograph,
    camera,
    transparency,
    steering,
    maps,
    completion,
    matrices,
    solids,
    rock,
    verdicts,
    classification,
    groups,
    comparison,
    each_method,
    gallery,
)

if __name__ == "__main__":
    by_name = {make.__name__: make for make in MAKERS}
    for name in sys.argv[1:] or by_name:
        by_name[name]()
