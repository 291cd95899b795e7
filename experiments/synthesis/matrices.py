"""Figure 4-7 and section 4.4.1: BGLAMs against GLCMs and SGLAMs, to sample and to measure."""

import numpy as np

from bglamtool import AuraMatrices, analyze, bglam_distance, sglam_distance
from bglamtool.core.luminance import luminance
from experiments.inputs import Inputs
from experiments.results import Row, Section, Table
from experiments.synthesis.trials import Trials, parts_of, run_settings

WINDOW, THRESHOLD = 11, 0.1
METHODS = {"BGLAM": "aura-classic", "GLCM": "glcm", "SGLAM": "sglam"}


def glcm_distance(first: AuraMatrices, second: AuraMatrices) -> float:
    """Equation 4.1 on the matrices that sum an offset and its opposite."""
    gaps = first.normalized - second.normalized
    return float(np.abs(gaps + gaps.transpose(0, 2, 1)).sum() / (2 * len(gaps)))


DISTANCES = {"BGLAM": bglam_distance, "GLCM": glcm_distance, "SGLAM": sglam_distance}


def agreement(trials: Trials, levels: int) -> Row:
    """How often each distance is under the threshold exactly when the verdict is a success."""
    matches = []
    for example, row in trials.values():
        wanted = analyze(example, levels=levels, window=WINDOW, threads=1)
        for trial in row:
            assert trial.evaluation is not None
            assert trial.output is not None
            found = analyze(trial.output, levels=levels, window=WINDOW, threads=1)
            passes = trial.evaluation.verdict == "success"
            matches.append([(d(wanted, found) < THRESHOLD) == passes for d in DISTANCES.values()])
    shares = (100 * np.mean(matches, axis=0)).tolist()
    return {"levels": levels} | {f"{n} %": s for n, s in zip(DISTANCES, shares, strict=True)}


def run(inputs: Inputs) -> Section:
    examples = {name: luminance(example) for name, example in inputs.examples().items()}
    settings = {name: {"method": method, "window": WINDOW} for name, method in METHODS.items()}
    trials = run_settings(examples, settings, inputs.output_side)
    matches = Table(
        "agreement",
        f"The share of all outputs for which a distance under {THRESHOLD} agrees with the verdict.",
        [agreement(trials, levels) for levels in (8, 32, 256)],
    )
    return Section(
        "BGLAM against GLCM and SGLAM (figure 4-7)",
        "Ten people passed 81.4% of the outputs from BGLAMs, 44.7% from GLCMs and 39.7% from "
        "SGLAMs. A distance under 0.1 agreed with them for 75.8%, 49.8% and 41.3%.",
        f"One sampler runs on each kind of matrix, in gray, with a {WINDOW}x{WINDOW} window and "
        "its default scales. The verdict stands where the thesis has people.",
        [*parts_of(trials), matches],
    )
