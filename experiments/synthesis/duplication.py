"""Figure 4-12: how much of the example reappears as the threshold falls."""

from statistics import median
from typing import NamedTuple

import numpy as np

from bglamtool import Progress, contact_sheet, synthesize
from bglamtool.core.arrays import Array
from bglamtool.core.luminance import luminance
from experiments.inputs import Inputs
from experiments.results import Picture, Row, Section, Table
from experiments.synthesis.trials import grouped

WINDOW = 11
THRESHOLDS = (1.5, 1.0, 0.5, 0.001)


class Duplicate(NamedTuple):
    share: float
    """Of the output's pixels, those that equal the example's under the best shift."""
    difference: Array
    """From the example under that shift, in the output's place."""


def largest_duplicate(example: Array, output: Array) -> Duplicate:
    """For gray images of one size. Shifts wrap, as the output does."""
    shifted = (np.roll(example, shift, (0, 1)) for shift in np.ndindex(example.shape))
    best = max(shifted, key=lambda candidate: np.count_nonzero(candidate == output))
    difference = np.maximum(best, output) - np.minimum(best, output)
    return Duplicate(float(np.mean(difference == 0)), difference)


def run(inputs: Inputs) -> Section:
    side = inputs.example_side // 2
    records: list[Row] = []
    pictures = {}
    for name, whole in inputs.examples().items():
        example, outputs = luminance(whole)[:side, :side], []
        for threshold in THRESHOLDS:
            steps: list[Progress] = []
            output = synthesize(
                example,
                side,
                method="aura-classic",
                window=WINDOW,
                scales=1,
                threshold=threshold,
                threads=1,
                progress=steps.append,
            )
            duplicate = largest_duplicate(example, output)
            outputs.append(output)
            records.append(
                {
                    "threshold": str(threshold),
                    "example": name,
                    "distance reached": steps[-1].distance,
                    "duplicated %": 100 * duplicate.share,
                }
            )
        pictures[name] = [example, *outputs, duplicate.difference]
    summary = [
        {
            "threshold": threshold,
            "reached by": sum(row["distance reached"] <= float(threshold) for row in group),
            "median distance reached": median(row["distance reached"] for row in group),
            "median duplicated %": median(row["duplicated %"] for row in group),
            "exact copies": sum(row["duplicated %"] == 100 for row in group),
        }
        for threshold, group in grouped(records, "threshold").items()
    ]
    caption = (
        f"The example; its outputs at thresholds {', '.join(map(str, THRESHOLDS))}; and the last "
        "one's difference from the example under the best shift, which is black where they agree."
    )
    return Section(
        "Duplication at a small threshold (figure 4-12)",
        "At a threshold of 0.001, parts of the output look copied from the example, but neither "
        "they nor the whole are identical to it.",
        f"aura-classic makes {side} gray pixels a side from as many, at one scale with a "
        f"{WINDOW}x{WINDOW} window. Duplicated is the largest share of pixels that equal the "
        "example's exactly under one shift. The distance is the sampler's own, at 256 levels.",
        [
            Table("summary", f"Over {len(pictures)} examples.", summary),
            Picture("sheet", caption, contact_sheet(pictures)),
            Table("outputs", "Every output.", records, folded=True),
        ],
    )
