"""Chooses among the bands or channels of an image or a volume. They are counted from 1."""

from collections.abc import Sequence

import numpy as np

from bglamtool.core.errors import InputError
from bglamtool.core.notices import note, warn
from bglamtool.io.decoding import Decoded

_MOST_NAMED = 24


def with_bands(
    decoded: Decoded, bands: Sequence[int] | None, alpha: str | None, name: object
) -> Decoded:
    """With only the chosen `bands`, or else those that make the picture."""
    samples, names = decoded.samples, decoded.names
    count = samples.shape[2]
    places = usual = list(range(count) if decoded.default is None else decoded.default)
    if bands is not None:
        places = band_places(bands, count, names)
        if places != usual[: len(places)] or len(usual) > len(places) + 1:
            decoded = decoded._replace(profile=None, indices=None)
        if len(usual) in (2, 4) and usual[-1] not in places:
            clear = samples[..., usual[-1]] == 0
            if alpha in ("hole", "texture"):
                places.append(usual[-1])
            elif alpha is None and clear.any() and not clear.all():
                note(f"{name}: --bands drops its alpha, so all pixels count; --alpha hole keeps it")
    elif not usual:
        raise too_many_bands(count, names)
    elif dropped := [place for place in range(count) if place not in usual]:
        warn(
            f"{name}: left out band{'s' * (len(dropped) > 1)} {bands_text(dropped, names)} of "
            f"{count}; --bands chooses which are read"
        )
    if places != list(range(count)):
        samples = samples[..., places]
    if decoded.types:
        samples = samples.astype(np.result_type(*(decoded.types[p] for p in places)), copy=False)
    return decoded._replace(samples=samples)


def band_places(bands: Sequence[int], count: int, names: Sequence[str] = ()) -> list[int]:
    """Where along the last axis the chosen `bands` are, of `count`."""
    chosen = ",".join(map(str, bands))
    if len(bands) not in (1, 3):
        raise InputError(f"--bands {chosen} names {len(bands)} bands; name one, or three as RGB")
    if not all(1 <= band <= count for band in bands):
        mend = f"choose from {bands_text(range(count), names)}" if count > 1 else "leave it out"
        raise InputError(f"has {count} band{'s' * (count > 1)}, not --bands {chosen}; {mend}")
    return [band - 1 for band in bands]


def too_many_bands(count: int, names: Sequence[str] = ()) -> InputError:
    listed = f": {bands_text(range(count), names)}" if names else ""
    return InputError(f"has {count} bands{listed}; choose one, or three as RGB, with --bands")


def bands_text(places: Sequence[int], names: Sequence[str] = ()) -> str:
    if not names and len(places) > 3 and places[-1] - places[0] == len(places) - 1:
        return f"{places[0] + 1} to {places[-1] + 1}"
    each = [f"{place + 1} ({names[place]})" if names else str(place + 1) for place in places]
    return ", ".join(each[:_MOST_NAMED]) + ", ..." * (len(each) > _MOST_NAMED)
