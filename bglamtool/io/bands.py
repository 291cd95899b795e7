"""Chooses among the bands or channels of an image or a volume. They are counted from 1."""

from collections.abc import Sequence

from bglamtool.core.errors import InputError

_MOST_NAMED = 24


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
