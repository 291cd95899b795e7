"""The samplers of the thesis: figure 4-4 for an image, and figure 5-4 for a volume."""

from cpython.ref cimport PyObject
from hashing cimport below, random_bits
from libc.stdint cimport uint64_t

include "classic_plane.pxi"

cdef enum:
    # Three weighted differences of 16-bit scores fit 31 bits.
    WHOLE = 8192
    BRICK = 8
    BRICK_VOXELS = BRICK * BRICK * BRICK

WHOLE_WEIGHT = WHOLE
BRICK_SIDE = BRICK


cdef inline uint32_t draw(
    uint32_t* order, Py_ssize_t size, Py_ssize_t step, uint64_t bits
) noexcept nogil:
    """One step of a Fisher-Yates shuffle, so that a tour can be taken in parts."""
    cdef Py_ssize_t other = step + below(bits, size - step)
    order[step], order[other] = order[other], order[step]
    return order[step]


include "classic_pooled.pxi"


@cython.final
cdef class Sampler(Plane):
    """Changes `labels` in place. Once they are counted, `fill` the UNKNOWN ones, then `sweep`."""

    cdef uint16_t[::1] flat
    cdef uint32_t[::1] order
    cdef uint16_t choices[MOST_LEVELS]

    def __init__(self, labels, offsets, int levels):
        if not labels.flags.c_contiguous:
            raise ValueError("the labels are not contiguous")
        super().__init__(labels, offsets, levels)
        self.flat = labels.reshape(-1)
        self.order = np.arange(labels.size, dtype=np.uint32)

    def fill(self, uint64_t key, Py_ssize_t start, Py_ssize_t stop):
        """Steps `start` to `stop` of a random tour that gives each unknown pixel its best level."""
        cdef Py_ssize_t step, pixel
        cdef uint64_t bits
        cdef uint16_t best
        cdef int level
        with nogil:
            for step in range(max(start, 0), min(stop, self.size)):
                bits = random_bits(key, step)
                pixel = draw(&self.order[0], self.size, step, bits)
                if self.flat[pixel] != NO_LEVEL:
                    continue
                self.take(pixel)
                self.score_levels(NO_LEVEL, 0)
                best = 0
                for level in range(self.levels):
                    best = max(best, self.scores[level])
                level = self.choices[below(bits >> 32, self.list_choices(best, NO_LEVEL))]
                self.count_pairs(level, -PAIR)
                self.flat[pixel] = level

    def sweep(self, uint64_t key, Py_ssize_t start, Py_ssize_t stop):
        """Steps `start` to `stop` of a random tour of the pixels. Returns how many changed."""
        cdef Py_ssize_t step, pixel, changed = 0
        cdef uint64_t bits
        cdef int count, level
        with nogil:
            for step in range(max(start, 0), min(stop, self.size)):
                bits = random_bits(key, step)
                pixel = draw(&self.order[0], self.size, step, bits)
                count = self.find_candidates(pixel)
                if count:
                    level = self.choices[below(bits >> 32, count)]
                    self.count_pairs(self.flat[pixel], PAIR)
                    self.count_pairs(level, -PAIR)
                    self.flat[pixel] = level
                    changed += 1
        return changed

    def candidates(self, Py_ssize_t pixel):
        """The other levels that would not raise the distance at `labels.flat[pixel]`."""
        if not 0 <= pixel < self.size:
            raise IndexError(pixel)
        return [self.choices[i] for i in range(self.find_candidates(pixel))]

    cdef inline void take(self, Py_ssize_t pixel) noexcept nogil:
        cdef Py_ssize_t row = <uint32_t> pixel // <uint32_t> self.columns
        self.gather(row, pixel - row * self.columns)

    cdef int find_candidates(self, Py_ssize_t pixel) noexcept nogil:
        cdef int own = self.flat[pixel], bar, slack
        if own == NO_LEVEL:
            return 0
        self.take(pixel)
        self.prefetch(own)
        bar = self.own_score(own, &slack)
        return self.list_choices(bar, own) if self.score_levels(own, bar - slack) else 0

    cdef inline int list_choices(self, int bar, int own) noexcept nogil:
        cdef Py_ssize_t level, block, start
        cdef int count = 0
        cdef uint16_t best
        for block in range(self.width // STRETCH):
            start, best = block * STRETCH, 0
            for level in range(STRETCH):
                best = max(best, self.scores[start + level])
            if best >= bar:
                for level in range(start, min(start + STRETCH, self.levels)):
                    self.choices[count] = level
                    count += (self.scores[level] >= bar) & (level != own)
        return count


@cython.final
cdef class SolidSampler:
    """Changes `labels` in place, never raising the weighted sum of its slices' distances.

    `weights[axis]` holds a whole number up to WHOLE_WEIGHT for each slice, or is None for slices
    that are free. Prepare each of `slices[axis]`, then `sweep`.
    """

    cdef readonly list slices
    cdef readonly Py_ssize_t bricks
    cdef uint16_t[:, :, ::1] labels
    cdef int32_t[:, ::1] weights
    # The addresses of `slices`, for use without the GIL.
    cdef size_t[:, ::1] addresses
    cdef uint32_t[::1] order
    cdef uint32_t order_in_brick[BRICK_VOXELS]
    cdef int levels
    # About the voxel in hand.
    cdef PyObject* views[3]
    cdef int view_count
    cdef int32_t scores[MOST_LEVELS]
    cdef uint16_t choices[MOST_LEVELS]

    def __init__(self, labels, offsets, int levels, weights):
        cdef int axis, step
        cdef Py_ssize_t index
        self.labels, self.levels = labels, levels
        if not 0 < levels <= MOST_LEVELS or labels.max() >= levels:
            raise ValueError("a label is not a level")
        self.weights = np.zeros((3, max(labels.shape)), np.int32)
        self.addresses = np.zeros((3, max(labels.shape)), np.uintp)
        self.slices = [[], [], []]
        for axis in range(3):
            if weights[axis] is None:
                continue
            for index, view in enumerate(np.moveaxis(labels, axis, 0)):
                if not 0 <= weights[axis][index] <= WHOLE:
                    raise ValueError("a weight is out of range")
                plane = Plane(view, offsets, levels)
                self.slices[axis].append(plane)
                self.weights[axis, index] = weights[axis][index]
                self.addresses[axis, index] = <size_t> <PyObject*> plane
        self.bricks = self.bricks_along(0) * self.bricks_along(1) * self.bricks_along(2)
        self.order = np.arange(self.bricks, dtype=np.uint32)
        for step in range(BRICK_VOXELS):
            self.order_in_brick[step] = step

    def sweep(self, uint64_t key, Py_ssize_t start, Py_ssize_t stop):
        """Steps `start` to `stop` of a random tour of the bricks. Returns how many voxels changed.

        The voxels of a brick share few slices, whose tables then stay in the cache.
        """
        cdef Py_ssize_t step, brick, inner, voxel, z, y, x, changed = 0
        cdef Py_ssize_t down = self.bricks_along(1), across = self.bricks_along(2)
        cdef uint64_t brick_key, bits
        with nogil:
            for step in range(max(start, 0), min(stop, self.bricks)):
                brick_key = random_bits(key, step)
                brick = draw(&self.order[0], self.bricks, step, brick_key)
                for inner in range(BRICK_VOXELS):
                    bits = random_bits(brick_key, inner)
                    voxel = draw(self.order_in_brick, BRICK_VOXELS, inner, bits)
                    z = brick // (down * across) * BRICK + voxel // (BRICK * BRICK)
                    y = brick // across % down * BRICK + voxel // BRICK % BRICK
                    x = brick % across * BRICK + voxel % BRICK
                    if self.holds(z, y, x):
                        changed += self.visit(z, y, x, bits >> 32)
        return changed

    def candidates(self, Py_ssize_t z, Py_ssize_t y, Py_ssize_t x):
        """The other levels that would not raise the distance at `labels[z, y, x]`."""
        if min(z, y, x) < 0 or not self.holds(z, y, x):
            raise IndexError((z, y, x))
        return [self.choices[i] for i in range(self.find_candidates(z, y, x))]

    cdef inline Py_ssize_t bricks_along(self, int axis) noexcept nogil:
        return (self.labels.shape[axis] + BRICK - 1) // BRICK

    cdef inline bint holds(self, Py_ssize_t z, Py_ssize_t y, Py_ssize_t x) noexcept nogil:
        return z < self.labels.shape[0] and y < self.labels.shape[1] and x < self.labels.shape[2]

    cdef inline bint visit(
        self, Py_ssize_t z, Py_ssize_t y, Py_ssize_t x, uint64_t bits
    ) noexcept nogil:
        cdef int count = self.find_candidates(z, y, x), level, view
        if not count:
            return False
        level = self.choices[below(bits, count)]
        for view in range(self.view_count):
            (<Plane> self.views[view]).count_pairs(self.labels[z, y, x], PAIR)
            (<Plane> self.views[view]).count_pairs(level, -PAIR)
        self.labels[z, y, x] = level
        return True

    cdef int find_candidates(self, Py_ssize_t z, Py_ssize_t y, Py_ssize_t x) noexcept nogil:
        cdef int own = self.labels[z, y, x], level, count = 0
        for level in range(self.levels):
            self.scores[level] = 0
        self.view_count = 0
        self.add_scores(0, z, y, x, own)
        self.add_scores(1, y, z, x, own)
        self.add_scores(2, x, z, y, own)
        for level in range(self.levels):
            self.choices[count] = level
            count += (self.scores[level] >= 0) & (level != own)
        return count

    cdef inline void add_scores(
        self, int axis, Py_ssize_t index, Py_ssize_t row, Py_ssize_t column, int own
    ) noexcept nogil:
        """Adds what each level gains over `own` in one slice, times that slice's weight."""
        cdef PyObject* view = <PyObject*> self.addresses[axis, index]
        cdef int weight = self.weights[axis, index], bar, slack, level, levels = self.levels
        if view == NULL:
            return
        self.views[self.view_count] = view
        self.view_count += 1
        (<Plane> view).gather(row, column)
        (<Plane> view).prefetch(own)
        bar = (<Plane> view).own_score(own, &slack)
        (<Plane> view).score_levels(own, 0)
        for level in range(levels):
            self.scores[level] += weight * ((<Plane> view).scores[level] - bar)
