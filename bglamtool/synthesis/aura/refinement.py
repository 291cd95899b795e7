"""Turns the sampler's layout into pieces of the example, and mends their seams.

Overlapping patches are matched and blended in turn (Wexler et al. 2007). At a coarse scale that
finds places of the example that fit the layout, which `collage` merges into large pieces. At each
finer scale it bends the shapes along the seams until they meet.
"""

from typing import NamedTuple

import numpy as np

from bglamtool.aura.partition import Partition
from bglamtool.aura.source import Level, Source
from bglamtool.core.arrays import Array
from bglamtool.core.seeds import derive, uniform
from bglamtool.imaging.windows import whole_windows
from bglamtool.synthesis.aura import AuraOptions
from bglamtool.synthesis.aura.alignment import align_pieces
from bglamtool.synthesis.aura.balance import Balance, contrast_classes, square_parts
from bglamtool.synthesis.aura.collage import can_paste, paste_pieces
from bglamtool.synthesis.aura.patchwork import HALF, PATCH_SHAPE, Patchwork
from bglamtool.synthesis.aura.sampler import Report
from bglamtool.synthesis.aura.steering import Steering
from bglamtool.synthesis.schedule import fraction_done


class _Effort(NamedTuple):
    stride: int
    rounds: int
    far_tries: int


_LAYOUT, _MENDING = _Effort(2, 10, 8), _Effort(2, 3, 2)
# The finest scale of a large example only has grain to add.
_FINISH = _Effort(4, 3, 2)
_GUIDED_SCALES = 3
# Being this little off a guide costs nothing. Coarse pixels are seldom in a lattice's phase.
_SLACKS = (0.25, 0.12, 0.04)
_FIRST_SEARCHES = 3
_LEAST_PLACES, _FEWEST_PLACES = 200, 4
_ERROR_FLOOR, _CONTRAST_FLOOR = 0.15, 0.01
_EDGE_GAIN = 1000
_KEY = 2000


def first_level(source: Source) -> int | None:
    """Where refinement takes over from the sampler. None if the example has too few patches."""
    for number in reversed(range(max(1, len(source.levels) - 1))):
        rows = whole_windows(source.levels[number].weights > 0, PATCH_SHAPE).sum(axis=1)
        owners = source.owners[:: 2**number][: len(rows)]
        places = np.bincount(owners, rows, source.owners[-1] + 1).min()
        if places >= (_LEAST_PLACES if number else _FEWEST_PLACES):
            return number
    return None


def refine(
    source: Source,
    first: int,
    partition: Partition,
    labels: Array,
    steering: Steering,
    options: AuraOptions,
    report: Report,
) -> tuple[Patchwork, Array]:
    """The finest patches and their weights, from the sampler's `labels` at level `first`."""
    # Pieces are cut one scale finer where that leaves two more to mend their seams.
    pasting = first - (first > 2)
    # A user's guide has shapes of its own, which only small patches can follow.
    last_layout = max(first - _GUIDED_SCALES + 1, 0) if steering.firmness else first
    coarser = None
    for number in reversed(range(first + 1)):
        level, key = source.levels[number], derive(options.seed, _KEY + number)
        # A tiny example has fewer scales to mend on, and cheap rounds.
        effort = _MENDING if first > 1 else _MENDING._replace(rounds=7, far_tries=6)
        if first - number >= _GUIDED_SCALES:
            level = level._replace(guides=level.guides[..., :0])
            effort = effort if number else _FINISH
        slack = _SLACKS[min(first - number, len(_SLACKS) - 1)]
        work = Patchwork(level, steering, number, effort.stride, options.threads, slack)
        if coarser is None:
            _start(work, partition, labels, partition.means(level.appearance), key)
        else:
            _inherit(work, coarser)
            if number < min(pasting, last_layout):
                align_pieces(work, key)
            work.redraw(np.ones(work.places.shape[:2], np.float32))
        if number >= last_layout:
            _lay_out(work, level, _room(source, steering), first - number, key)
        if number == pasting <= last_layout and can_paste(level, work.shape):
            work.search(1, False, derive(key, 3 * _KEY))
            sources = paste_pieces(level, steering, number, work.sources(), key, options.threads)
            work.adopt(sources, level.appearance)
        rounds = effort.rounds if number <= min(pasting, last_layout) else 1
        for turn in range(rounds):
            work.search(effort.far_tries, turn % 2 == 1, derive(key, turn))
            if turn < rounds - 1:
                work.redraw(_weights(work))
            done = fraction_done(number, turn, rounds)
            report(done, f"refine {work.shape[1]}x{work.shape[0]}", float(work.errors.mean()))
        coarser = work
    return work, _weights(work)


def _lay_out(work: Patchwork, level: Level, room: float, depth: int, key: int) -> None:
    """Matches and blends, while prices keep every part of the example in use."""
    height, width = work.allowed.shape
    shares = work.allowed * level.weights[:height, :width]
    balances = [Balance(square_parts(level.weights, (height, width), HALF), shares, room)]
    if room < 1:
        # An output too small to hold every part of the example can still hold every contrast.
        classes = contrast_classes(work.place_contrasts, work.allowed)
        balances.append(Balance(classes, shares, 1 - room))
    for turn in range(_LAYOUT.rounds // (depth + 1)):
        work.set_prices(np.sum([balance.prices for balance in balances], axis=0))
        work.search(_LAYOUT.far_tries, turn % 2 == 1, derive(key, 2 * _KEY + turn))
        for balance in balances:
            balance.observe(work.places, work.free)
        work.redraw(_weights(work))
    work.set_prices(np.zeros(1))


def _room(source: Source, steering: Steering) -> float:
    """From 0 to 1, which is for new pixels of twice the example's area or more."""
    free = np.count_nonzero(~steering.kept[0].mask) if steering.kept else np.prod(steering.shape)
    return min(1.0, float(free / (2 * np.count_nonzero(source.levels[0].weights))))


def _start(work: Patchwork, partition: Partition, labels: Array, palette: Array, key: int) -> None:
    """Centres each patch on some pixel of its label. Searching then spreads those that fit."""
    work.show(palette[labels])
    centres = work.at_centres(labels)
    chances = uniform(key, centres.size).reshape(centres.shape)
    picks = partition.starts[centres] + (chances * np.diff(partition.starts)[centres]).astype(int)
    work.places[:] = (
        np.dstack(np.divmod(partition.members[picks], partition.labels.shape[1])) - HALF
    )
    for turn in range(_FIRST_SEARCHES):
        work.search(_LAYOUT.far_tries, turn % 2 == 0, derive(key, _KEY + turn))


def _inherit(work: Patchwork, coarser: Patchwork) -> None:
    """Each patch takes the shift of the coarser patch whose centre is nearest."""
    parents, insides = [], []
    for starts, coarse_starts, side in zip(
        (work.rows, work.columns), (coarser.rows, coarser.columns), work.shape, strict=True
    ):
        nearest = (starts - HALF + coarser.stride) // (2 * coarser.stride)
        parents.append(nearest % len(coarse_starts))
        insides.append(((starts - 2 * coarse_starts[parents[-1]]) % side).clip(0, 2 * HALF))
    places = 2 * coarser.places[parents[0]][:, parents[1]]
    places[..., 0] += insides[0][:, None]
    places[..., 1] += insides[1]
    # An odd side of the example is rounded up at the coarser scale.
    work.move_to(places)


def _weights(work: Patchwork) -> Array:
    """A patch counts by how well it fits for its contrast, which keeps edges sharp."""
    weights = (work.contrasts + _CONTRAST_FLOOR) / (work.errors + _ERROR_FLOOR)
    if work.kept is not None:
        # Patches across the edge of what is kept carry its shapes on. Those within have no say.
        shares = work.kept_shares
        weights *= np.where(shares < 1, _EDGE_GAIN**shares, np.float32(1e-4))
    return weights
