"""Puts the worst gap, or the worst flaw, into words."""

from collections.abc import Mapping, Sequence
from math import exp

from bglamtool.core.arrays import Array
from bglamtool.evaluation.signature import SCALES, Signature
from bglamtool.inspection.flaws import Flaw

SUCCESS = "it differs from the example no more than another piece of the texture would"
# These grow with nearly any fault, so they are named only when no other gap explains it.
_VAGUE = ("pattern", "colour_pattern")


def failure_reason(
    gaps: Mapping[str, Array], shares: Mapping[str, Array], example: Signature, output: Signature
) -> str:
    """`shares` are the sizes of `gaps` as shares of their tolerances."""
    worst = {name: float(share.max()) for name, share in shares.items()}
    name = max(worst, key=lambda name: (worst[name] > 1 and name not in _VAGUE, worst[name]))
    layer = int(shares[name].argmax())
    gap, scale = float(gaps[name][layer]), f"at a scale of about {2 ** (layer + 1)} pixels"
    match name:
        case "pattern":
            return f"its pattern differs from the example's {scale}"
        case "colour_pattern":
            return "its colours are arranged differently from the example's"
        case "contrast" if layer >= SCALES:
            return f"its colours vary {'more' if gap > 0 else 'less'} than the example's"
        case "contrast":
            look = "harsher" if gap > 0 else "blurrier or flatter"
            return f"it is {look} than the example: {_compared(exp(gap))} contrast {scale}"
        case "sharpness":
            return f"it is {'grainier' if gap > 0 else 'blurrier'} than the example {scale}"
        case "direction":
            return f"its grain does not run as the example's does {scale}"
        case "shapes":
            return "the example's edges and shapes are lost, as if it had been scrambled"
        case "brightness":
            return _brightness_reason(float((output.tones[0] - example.tones[0]).mean()), gap)
        case _:
            return "its colours differ from the example's"


def flaw_reason(flaws: Sequence[Flaw], shape: tuple[int, ...]) -> str:
    """`flaws` are those of an image of `shape`, worst first."""
    left, top, width, height = flaws[0].box
    x, y = left + width // 2, top + height // 2
    down = ("top", "", "bottom")[min(3 * y // shape[0], 2)]
    across = ("left", "", "right")[min(3 * x // shape[1], 2)]
    where = (
        f"at the {down} {across}".replace("  ", " ").strip() if down or across else "in the middle"
    )
    if height > width:
        line = f"along x={x}, from y={top} to {top + height}"
    else:
        line = f"along y={y}, from x={left} to {left + width}"
    match flaws[0].kind:
        case "seam":
            words = f"it has a straight seam {where}, {line}"
        case "broken pattern":
            words = f"its pattern breaks or slips {where}, {line}"
        case kind:
            words = f"it has a {kind} {where}, around x={x}, y={y}"
    return words + (f" (the worst of {len(flaws)} flaws)" if len(flaws) > 1 else "")


def _compared(ratio: float) -> str:
    return f"{ratio:.1f} times the" if ratio > 1 else f"{ratio:.0%} of the"


def _brightness_reason(shift: float, gap: float) -> str:
    if abs(shift) < gap / 2:
        return "its shares of dark and light differ from the example's"
    return f"it is {'brighter' if shift > 0 else 'darker'} than the example"
