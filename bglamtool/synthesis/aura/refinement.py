"""Mends the seams of the sampler's layout, and adds the detail, with the example's own patches.

From coarse to fine, patches are matched and blended in turn (Wexler et al. 2007). Left to itself
that drifts towards blur and towards one large copy; the weights of the blend resist both.
"""

from typing import NamedTuple

import numpy as np

from bglamtool.aura.partition import Partition
from bglamtool.aura.source import Source
from bglamtool.core.arrays import Array
from bglamtool.core.seeds import derive, uniform
from bglamtool.imaging.windows import whole_windows
from bglamtool.synthesis.aura import AuraOptions
from bglamtool.synthesis.aura.balance import CONTRAST_CLASSES, Balance, Squares, contrast_classes
from bglamtool.synthesis.aura.patchwork import HALF, PATCH_SHAPE, Patchwork
from bglamtool.synthesis.aura.sampler import Report
from bglamtool.synthesis.aura.steering import Steering
from bglamtool.synthesis.schedule import fraction_done


class _Effort(NamedTuple):
    stride: int
    rounds: int
    far_tries: int


# From the coarsest scale on, where rounds are cheap and move most.
_EFFORTS = (_Effort(2, 14, 8), _Effort(2, 7, 4), _Effort(2, 3, 2))
# The finest scale of a large example only has grain to add.
_FINISH = _Effort(4, 4, 4)
# Being this little off a guide costs nothing. Coarse pixels are seldom in a lattice's phase.
_SLACKS = (0.25, 0.12, 0.04)
_FIRST_SEARCHES = 3
_LEAST_PLACES, _FEWEST_PLACES = 200, 4
_ERROR_FLOOR, _CONTRAST_FLOOR = 0.02, 0.01
# The share of the example that may reappear in one piece.
_LARGEST_COPY = 0.4
_EDGE_GAIN = 1000
_KEY = 2000
# Prices count for this much less at each finer scale, where they would only break up regions.
_PRICE_DECAY = 0.5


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
) -> Array:
    """The output's values, from the sampler's `labels` at level `first`."""
    # An output too small to hold every part of the example can still hold every contrast.
    room, squares = _room(source, steering), Squares(source.levels[0].weights)
    balances = [Balance(squares.count, room)] + [Balance(CONTRAST_CLASSES, 1 - room)] * (room < 1)
    coarser = None
    for number in reversed(range(first + 1)):
        effort = _EFFORTS[min(first - number, len(_EFFORTS) - 1)]
        if number == 0 and first >= len(_EFFORTS):
            effort = _FINISH
        level, key = source.levels[number], derive(options.seed, _KEY + number)
        if first - number >= len(_EFFORTS):
            # By now the guides have been followed.
            level = level._replace(guides=level.guides[..., :0])
        work = Patchwork(
            level, steering, number, effort.stride, options.threads, _SLACKS[min(first - number, 2)]
        )
        if coarser is None:
            _start(work, partition, labels, partition.means(level.appearance), key)
        else:
            _inherit(work, coarser)
        height, width = work.allowed.shape
        shares = work.allowed * level.weights[:height, :width]
        balances[0].enter(squares.parts(number, (height, width), HALF), shares)
        for balance in balances[1:]:
            balance.enter(contrast_classes(work.place_contrasts, work.allowed), shares)
        for turn in range(effort.rounds):
            prices = np.sum([balance.prices for balance in balances], axis=0)
            work.set_prices(prices * _PRICE_DECAY ** (first - number))
            work.search(effort.far_tries, turn % 2 == 1, derive(key, turn))
            for balance in balances:
                balance.observe(work.places, work.free)
            last = number == 0 and turn == effort.rounds - 1
            weights = _weights(work)
            if first - number < 2 and not last:
                weights *= _copy_penalties(work)
            if not last:
                work.redraw(weights)
            done = fraction_done(number, turn, effort.rounds)
            report(done, f"refine {work.shape[1]}x{work.shape[0]}", float(work.errors.mean()))
        coarser = work
    return work.draw(source.values, weights)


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
        work.search(_EFFORTS[0].far_tries, turn % 2 == 0, derive(key, _KEY + turn))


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
    work.places = np.ascontiguousarray(
        np.minimum(places, np.array(work.allowed.shape, np.int32) - 1)
    )
    work.redraw(np.ones(places.shape[:2], np.float32))


def _weights(work: Patchwork) -> Array:
    """A patch counts by how well it fits for its contrast, which keeps edges sharp."""
    weights = (work.contrasts + _CONTRAST_FLOOR) / (work.errors + _ERROR_FLOOR)
    if work.kept is not None:
        # Patches across the edge of what is kept carry its shapes on. Those within have no say.
        shares = work.kept_shares
        weights *= np.where(shares < 1, _EDGE_GAIN**shares, np.float32(1e-4))
    return weights


def _copy_penalties(work: Patchwork) -> Array:
    """Patches of a shift that covers too much count for little, so that it loses ground."""
    span = work.allowed.shape[1] + work.shape[1]
    shifts = (work.places[..., 0] - work.rows[:, None]) * span + work.places[..., 1] - work.columns
    _, groups = np.unique(shifts, return_inverse=True)
    sizes = np.bincount(groups.ravel(), work.free.ravel())
    height, width = work.allowed.shape
    most = _LARGEST_COPY * work.allowed.mean() * (height + 6) * (width + 6) / work.stride**2
    return np.where(sizes > most, np.float32(0.05), np.float32(1))[groups].reshape(shifts.shape)
