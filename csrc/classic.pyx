"""The sampler of figure 4-4 of the thesis, on one plane of levels with wrapped borders.

Everything is an integer, in units of 1 / PAIR of a pair. An entry's deficit is its target less its
count, and a matrix's distance is the sum of its absolute deficits. One more pair in an entry
changes that by PAIR - 2 * gain, where gain = clamp(deficit, 0, PAIR). So lift a pixel's pairs out
of the matrices, and score each level by the gains of the pairs that it would put back: a level does
not raise the distance exactly when it scores at least as much as the present one.
"""

cimport cython
from hashing cimport below, random_bits
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport llabs
from torus cimport wrapped

import numpy as np

cdef extern from "gains.h" nogil:
    enum: PAIR, BLOCK, GROUP
    ctypedef int (*sum_gains_t)(const uint8_t**, int, int, int, uint16_t*) noexcept nogil
    sum_gains_t choose_sum_gains()
    void prefetch_entry(const void* address)

cdef enum:
    NO_LEVEL = 0xFFFF
    MOST_LEVELS = 1024
    MOST_SIDES = 4000
    # Few levels are ever candidates, so a stretch of scores is first tested as a whole.
    STRETCH = 32

UNITS_PER_PAIR = PAIR
UNKNOWN = NO_LEVEL


cdef inline int32_t clamp(int32_t value, int32_t low, int32_t high) noexcept nogil:
    return min(max(value, low), high)


@cython.final
cdef class Sampler:
    """Changes `labels` in place. Matrix k counts the pairs (pixel, pixel + offsets[k]).

    Give every matrix its target, `count` all pixels, `fill` those that are UNKNOWN, then `sweep`.
    A pixel has two sides in matrix k: side 2k is its neighbour ahead, 2k + 1 the one behind.
    """

    cdef uint16_t[::1] labels
    cdef uint32_t[::1] order
    cdef int64_t[:, ::1] steps
    cdef int64_t[::1] jumps, cached
    cdef int32_t[:, :, ::1] deficits
    # tables[side, neighbour's level] is a row over the pixel's own levels: see gains.h.
    cdef uint8_t[:, :, ::1] tables
    cdef Py_ssize_t rows, columns, size, reach_down, reach_right
    cdef int levels, width, matrices
    cdef bint has_loops
    cdef sum_gains_t sum_gains
    cdef uint8_t no_gains[MOST_LEVELS]
    # About the pixel in hand.
    cdef uint16_t around[MOST_SIDES]
    cdef const uint8_t* gain_rows[MOST_SIDES]
    cdef uint16_t scores[MOST_LEVELS]
    cdef uint16_t choices[MOST_LEVELS]

    def __init__(self, labels, offsets, int levels):
        cdef uint16_t[:, ::1] plane = labels
        if not (0 < levels <= MOST_LEVELS and 0 < 2 * len(offsets) <= MOST_SIDES):
            raise ValueError("too many or too few levels or offsets")
        if ((labels >= levels) & (labels != NO_LEVEL)).any():
            raise ValueError("a label is not a level")
        self.rows, self.columns, self.size = plane.shape[0], plane.shape[1], labels.size
        self.labels = labels.reshape(-1)
        self.order = np.arange(labels.size, dtype=np.uint32)
        self.levels, self.matrices = levels, len(offsets)
        self.width = (levels + BLOCK - 1) // BLOCK * BLOCK
        shape = np.array(labels.shape, np.int64)
        ahead = (np.asarray(offsets) + shape // 2) % shape - shape // 2
        steps = np.stack([ahead, -ahead], axis=1).reshape(-1, 2)
        self.steps, self.jumps = steps, steps[:, 0] * self.columns + steps[:, 1]
        self.reach_down, self.reach_right = steps.max(axis=0)
        self.has_loops = not steps.any(axis=1).all()
        self.cached = np.zeros(self.matrices, np.int64)
        self.deficits = np.zeros((self.matrices, levels, levels), np.int32)
        size = len(steps) * levels * self.width
        memory = np.full(size + BLOCK, PAIR, np.uint8)
        aligned = memory[-memory.ctypes.data % BLOCK :][:size]
        self.tables = aligned.reshape(len(steps), levels, self.width)
        self.sum_gains = choose_sum_gains()

    @property
    def distances(self):
        """The cached distance of each matrix, in units."""
        return np.array(self.cached)

    def add_target(self, int k, const int64_t[:, ::1] counts):
        """Gives matrix k its target: `counts`, scaled to one pair for each pixel."""
        cdef int64_t total = 0, seen = 0, given = 0, due, units = PAIR * <int64_t> self.size
        cdef int i, j, levels = self.levels
        if not (0 <= k < self.matrices and counts.shape[0] == counts.shape[1] == levels):
            raise ValueError("no such matrix")
        with nogil:
            for i in range(levels):
                for j in range(levels):
                    total += counts[i, j]
            for i in range(levels if total else 0):
                for j in range(levels):
                    if counts[i, j]:
                        # Rounding the running sum keeps the total exact, however small each entry.
                        seen += counts[i, j]
                        due = seen * units // total
                        self.shift(k, i, j, due - given)
                        given = due

    def count(self, Py_ssize_t start, Py_ssize_t stop):
        """Enters the pairs that known pixels `start` to `stop` make with known ones ahead."""
        cdef Py_ssize_t pixel
        cdef int k, own, ahead
        with nogil:
            for pixel in range(max(start, 0), min(stop, self.size)):
                own = self.labels[pixel]
                if own == NO_LEVEL:
                    continue
                self.gather(pixel)
                for k in range(self.matrices):
                    ahead = own if self.is_loop(k) else self.around[2 * k]
                    if ahead != NO_LEVEL:
                        self.shift(k, own, ahead, -PAIR)

    def fill(self, uint64_t key, Py_ssize_t start, Py_ssize_t stop):
        """Steps `start` to `stop` of a random tour that gives each unknown pixel its best level."""
        cdef Py_ssize_t step, pixel
        cdef uint64_t bits
        cdef uint16_t best
        cdef int level
        with nogil:
            for step in range(max(start, 0), min(stop, self.size)):
                bits = random_bits(key, step)
                pixel = self.draw_pixel(step, bits)
                if self.labels[pixel] != NO_LEVEL:
                    continue
                self.gather(pixel)
                self.sum_gains(self.gain_rows, self.padded_sides(), self.width, 0, self.scores)
                self.correct_scores(NO_LEVEL)
                best = 0
                for level in range(self.levels):
                    best = max(best, self.scores[level])
                level = self.choices[below(bits >> 32, self.list_choices(best, NO_LEVEL))]
                self.count_pairs(level, -PAIR)
                self.labels[pixel] = level

    def sweep(self, uint64_t key, Py_ssize_t start, Py_ssize_t stop):
        """Steps `start` to `stop` of a random tour of the pixels. Returns how many changed."""
        cdef Py_ssize_t step, pixel, changed = 0
        cdef uint64_t bits
        cdef int count, level
        with nogil:
            for step in range(max(start, 0), min(stop, self.size)):
                bits = random_bits(key, step)
                pixel = self.draw_pixel(step, bits)
                count = self.find_candidates(pixel)
                if count:
                    level = self.choices[below(bits >> 32, count)]
                    self.count_pairs(self.labels[pixel], PAIR)
                    self.count_pairs(level, -PAIR)
                    self.labels[pixel] = level
                    changed += 1
        return changed

    def candidates(self, Py_ssize_t pixel):
        """The other levels that would not raise the distance at `labels.flat[pixel]`."""
        if not 0 <= pixel < self.size:
            raise IndexError(pixel)
        return [self.choices[i] for i in range(self.find_candidates(pixel))]

    cdef inline Py_ssize_t draw_pixel(self, Py_ssize_t step, uint64_t bits) noexcept nogil:
        """One step of a Fisher-Yates shuffle, so that a tour can be taken in parts."""
        cdef Py_ssize_t other = step + below(bits, self.size - step)
        self.order[step], self.order[other] = self.order[other], self.order[step]
        return self.order[step]

    cdef inline int padded_sides(self) noexcept nogil:
        return (2 * self.matrices + GROUP - 1) // GROUP * GROUP

    cdef inline bint is_loop(self, int k) noexcept nogil:
        """Whether the offset wraps all the way round, so that a pixel is its own neighbour."""
        return self.jumps[2 * k] == 0

    cdef inline void gather(self, Py_ssize_t pixel) noexcept nogil:
        """Finds the level and the table row of each side."""
        cdef Py_ssize_t row = <uint32_t> pixel // <uint32_t> self.columns
        cdef Py_ssize_t column = pixel - row * self.columns, width = self.width
        cdef Py_ssize_t table_size = self.levels * width
        cdef const uint16_t* labels = &self.labels[0]
        cdef const int64_t* jumps = &self.jumps[0]
        cdef const uint8_t* table = &self.tables[0, 0, 0]
        cdef int side, sides = 2 * self.matrices
        cdef uint16_t level
        if (
            self.reach_down <= row < self.rows - self.reach_down
            and self.reach_right <= column < self.columns - self.reach_right
        ):
            for side in range(sides):
                self.around[side] = labels[pixel + jumps[side]]
        else:
            for side in range(sides):
                self.around[side] = labels[
                    wrapped(row + self.steps[side, 0], self.rows) * self.columns
                    + wrapped(column + self.steps[side, 1], self.columns)
                ]
        if self.has_loops:
            for side in range(sides):
                if self.is_loop(side // 2):
                    self.around[side] = NO_LEVEL
        for side in range(sides):
            level = self.around[side]
            if level == NO_LEVEL:
                self.gain_rows[side] = self.no_gains
            else:
                self.gain_rows[side] = table + level * width
            table += table_size
        for side in range(sides, self.padded_sides()):
            self.gain_rows[side] = self.no_gains

    cdef int find_candidates(self, Py_ssize_t pixel) noexcept nogil:
        cdef int own = self.labels[pixel], bar = 0, slack = 0, k, block, ahead, behind
        if own == NO_LEVEL:
            return 0
        self.gather(pixel)
        # The tables outgrow the cache: ask for many lines at once, not for each when it is due.
        for k in range(2 * self.matrices):
            prefetch_entry(self.gain_rows[k] + own)
        for k in range(GROUP):
            for block in range(self.width // BLOCK):
                prefetch_entry(self.gain_rows[k] + block * BLOCK)
        for k in range(self.matrices):
            ahead, behind = self.around[2 * k], self.around[2 * k + 1]
            if ahead == own and behind == own:
                bar += self.gain(k, own, own, 2, 2)
            else:
                # What lies below PAIR in a table is the gain from putting a lifted pair back.
                bar += min(self.gain_rows[2 * k][own], <uint8_t> PAIR)
                bar += min(self.gain_rows[2 * k + 1][own], <uint8_t> PAIR)
                slack += PAIR * ((ahead == own) | (behind == own))
        if self.has_loops:
            for k in range(self.matrices):
                if self.is_loop(k):
                    bar += self.gain(k, own, own, 1, 1)
                    slack += PAIR
        # `slack` is the most that the corrections can add to a score.
        if not self.sum_gains(
            self.gain_rows, self.padded_sides(), self.width, bar - slack, self.scores
        ):
            return 0
        self.correct_scores(own)
        return self.list_choices(bar, own)

    cdef inline int32_t gain(self, int k, int i, int j, int lifted, int added) noexcept nogil:
        """The gain from adding pairs to an entry, after some were lifted out of it."""
        return clamp(self.deficits[k, i, j] + lifted * PAIR, 0, added * PAIR)

    cdef void correct_scores(self, int own) noexcept nogil:
        """Mends the scores of other levels than `own` where two pairs meet in one entry."""
        cdef int k, ahead, behind, level
        for k in range(self.matrices):
            ahead, behind = self.around[2 * k], self.around[2 * k + 1]
            if ahead == NO_LEVEL or behind == NO_LEVEL:
                if self.is_loop(k):
                    for level in range(self.levels):
                        self.scores[level] += self.gain(k, level, level, 0, 1)
            elif ahead == behind:
                self.scores[ahead] += (
                    self.gain(k, ahead, ahead, 0, 2) - 2 * self.gain(k, ahead, ahead, 0, 1)
                )
            elif ahead == own:
                self.scores[behind] += (
                    self.gain(k, behind, own, 1, 1) - self.gain(k, behind, own, 0, 1)
                )
            elif behind == own:
                self.scores[ahead] += (
                    self.gain(k, own, ahead, 1, 1) - self.gain(k, own, ahead, 0, 1)
                )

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

    cdef void count_pairs(self, int level, int32_t change) noexcept nogil:
        """Adds `change` to the deficit of every pair that the pixel in hand makes at `level`."""
        cdef int k, ahead, behind
        for k in range(self.matrices):
            ahead, behind = self.around[2 * k], self.around[2 * k + 1]
            if ahead != NO_LEVEL:
                self.shift(k, level, ahead, change)
            if behind != NO_LEVEL:
                self.shift(k, behind, level, change)
            elif self.is_loop(k):
                self.shift(k, level, level, change)

    cdef inline void shift(self, int k, int i, int j, int32_t change) noexcept nogil:
        """Adds `change` to one deficit, and keeps the cached distance and both tables in step."""
        cdef int32_t before = self.deficits[k, i, j], after = before + change
        cdef uint8_t entry = PAIR + clamp(after, -PAIR, PAIR)
        self.deficits[k, i, j] = after
        self.cached[k] += llabs(after) - llabs(before)
        self.tables[2 * k, j, i] = entry
        self.tables[2 * k + 1, i, j] = entry
