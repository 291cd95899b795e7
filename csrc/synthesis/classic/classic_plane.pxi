# The matrices of one plane of levels with wrapped borders: an image, or a slice of a volume.
#
# Everything is an integer, in units of 1 / PAIR of a pair. An entry's deficit is its target less its
# count, and a matrix's distance is the sum of its absolute deficits. One more pair in an entry
# changes that by PAIR - 2 * gain, where gain = clamp(deficit, 0, PAIR). So lift a pixel's pairs out
# of the matrices, and score each level by the gains of the pairs that it would put back: a level does
# not raise the distance exactly when it scores at least as much as the present one.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t
from libc.stdlib cimport abs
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


cdef inline int row_width(int levels) noexcept:
    return STRETCH if levels <= STRETCH else (levels + BLOCK - 1) // BLOCK * BLOCK


def plane_bytes(matrices, levels):
    """The memory that a Plane takes, with an allowance for the headers of its arrays."""
    return Plane.__basicsize__ + 4096 + matrices * levels * (4 * levels + 2 * row_width(levels))


cdef check_plane(labels, offsets, int levels):
    if not (0 < levels <= MOST_LEVELS and 0 < 2 * len(offsets) <= MOST_SIDES):
        raise ValueError("too many or too few levels or offsets")
    if ((labels >= levels) & (labels != NO_LEVEL)).any():
        raise ValueError("a label is not a level")


cdef steps_of(offsets, sides):
    """Each offset and then its opposite, by the shortest way round a torus."""
    shape = np.array(sides, np.int64)
    ahead = (np.asarray(offsets) + shape // 2) % shape - shape // 2
    return np.stack([ahead, -ahead], axis=1).reshape(-1, 2)


# Plain pointers: a store to a byte table would make the compiler reload every field of a Plane.
cdef struct Matrix:
    int32_t* deficits
    uint8_t* ahead
    uint8_t* behind
    Py_ssize_t levels
    Py_ssize_t width


cdef inline int32_t shift(Matrix matrix, Py_ssize_t i, Py_ssize_t j, int32_t change) noexcept nogil:
    """Adds `change` to one deficit, with both tables in step. Returns the rise of the distance."""
    cdef int32_t before = matrix.deficits[i * matrix.levels + j], after = before + change
    cdef uint8_t entry = PAIR + clamp(after, -PAIR, PAIR)
    matrix.deficits[i * matrix.levels + j] = after
    matrix.ahead[j * matrix.width + i] = entry
    matrix.behind[i * matrix.width + j] = entry
    return abs(after) - abs(before)


cdef class Plane:
    """Matrix k counts the pairs (pixel, pixel + offsets[k]) of `labels`, which may be any view.

    Give every matrix its target, then `count` all pixels.
    A pixel has two sides in matrix k: side 2k is its neighbour ahead, 2k + 1 the one behind.
    """

    cdef uint16_t[:, :] labels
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

    def __init__(self, labels, offsets, int levels):
        check_plane(labels, offsets, levels)
        self.labels = labels
        self.rows, self.columns, self.size = labels.shape[0], labels.shape[1], labels.size
        self.levels, self.matrices = levels, len(offsets)
        self.width = row_width(levels)
        steps = steps_of(offsets, labels.shape)
        self.steps, self.jumps = steps, steps @ labels.strides // labels.itemsize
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
                        self.cached[k] += shift(self.matrix(k), i, j, due - given)
                        given = due

    def count(self, Py_ssize_t start, Py_ssize_t stop):
        """Enters the pairs that known pixels `start` to `stop` make with known ones ahead."""
        cdef Py_ssize_t pixel, row, column
        cdef int k, own, ahead
        with nogil:
            for pixel in range(max(start, 0), min(stop, self.size)):
                row = <uint32_t> pixel // <uint32_t> self.columns
                column = pixel - row * self.columns
                own = self.labels[row, column]
                if own == NO_LEVEL:
                    continue
                self.gather(row, column)
                for k in range(self.matrices):
                    ahead = own if self.is_loop(k) else self.around[2 * k]
                    if ahead != NO_LEVEL:
                        self.cached[k] += shift(self.matrix(k), own, ahead, -PAIR)

    cdef inline int padded_sides(self) noexcept nogil:
        return (2 * self.matrices + GROUP - 1) // GROUP * GROUP

    cdef inline bint is_loop(self, int k) noexcept nogil:
        """Whether the offset wraps all the way round, so that a pixel is its own neighbour."""
        return self.jumps[2 * k] == 0

    cdef inline void gather(self, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
        """Takes a pixel in hand: finds the level and the table row of each side."""
        cdef Py_ssize_t width = self.width, table_size = self.levels * width
        cdef const uint16_t* pixel = &self.labels[row, column]
        cdef const int64_t* jumps = &self.jumps[0]
        cdef const uint8_t* table = &self.tables[0, 0, 0]
        cdef int side, sides = 2 * self.matrices
        cdef uint16_t level
        if (
            self.reach_down <= row < self.rows - self.reach_down
            and self.reach_right <= column < self.columns - self.reach_right
        ):
            for side in range(sides):
                self.around[side] = pixel[jumps[side]]
        else:
            for side in range(sides):
                self.around[side] = self.labels[
                    wrapped(row + self.steps[side, 0], self.rows),
                    wrapped(column + self.steps[side, 1], self.columns),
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

    cdef inline void prefetch(self, int own) noexcept nogil:
        """The tables outgrow the cache: asks for many lines at once, not for each when it is due."""
        cdef int k, block
        for k in range(2 * self.matrices):
            prefetch_entry(self.gain_rows[k] + own)
        for k in range(GROUP):
            for block in range(self.width // BLOCK):
                prefetch_entry(self.gain_rows[k] + block * BLOCK)

    cdef inline int own_score(self, int own, int* slack) noexcept nogil:
        """The score of the present level. `slack` is the most that a correction can add to any."""
        cdef int score = 0, meetings = 0, k, ahead, behind
        for k in range(self.matrices):
            ahead, behind = self.around[2 * k], self.around[2 * k + 1]
            if ahead == own and behind == own:
                score += self.gain(k, own, own, 2, 2)
            else:
                # What lies below PAIR in a table is the gain from putting a lifted pair back.
                score += min(self.gain_rows[2 * k][own], <uint8_t> PAIR)
                score += min(self.gain_rows[2 * k + 1][own], <uint8_t> PAIR)
                meetings += (ahead == own) | (behind == own)
        if self.has_loops:
            for k in range(self.matrices):
                if self.is_loop(k):
                    score += self.gain(k, own, own, 1, 1)
                    meetings += 1
        slack[0] = PAIR * meetings
        return score

    cdef inline bint score_levels(self, int own, int bar) noexcept nogil:
        """Scores the levels other than `own`. Gives up if none can reach `bar` uncorrected."""
        if not self.sum_gains(self.gain_rows, self.padded_sides(), self.width, bar, self.scores):
            return False
        self.correct_scores(own)
        return True

    cdef inline int32_t gain(self, int k, int i, int j, int lifted, int added) noexcept nogil:
        """The gain from adding pairs to an entry, after some were lifted out of it."""
        return clamp(self.deficits[k, i, j] + lifted * PAIR, 0, added * PAIR)

    @cython.final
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

    @cython.final
    cdef void count_pairs(self, int level, int32_t change) noexcept nogil:
        """Adds `change` to the deficit of every pair that the pixel in hand makes at `level`."""
        cdef Matrix matrix = self.matrix(0)
        cdef int64_t* cached = &self.cached[0]
        cdef int k, ahead, behind
        cdef int32_t rise
        for k in range(self.matrices):
            ahead, behind, rise = self.around[2 * k], self.around[2 * k + 1], 0
            if ahead != NO_LEVEL:
                rise += shift(matrix, level, ahead, change)
            if behind != NO_LEVEL:
                rise += shift(matrix, behind, level, change)
            elif self.is_loop(k):
                rise += shift(matrix, level, level, change)
            cached[k] += rise
            matrix.deficits += matrix.levels * matrix.levels
            matrix.ahead += 2 * matrix.levels * matrix.width
            matrix.behind += 2 * matrix.levels * matrix.width

    cdef inline Matrix matrix(self, int k) noexcept nogil:
        return Matrix(
            &self.deficits[k, 0, 0],
            &self.tables[2 * k, 0, 0],
            &self.tables[2 * k + 1, 0, 0],
            self.levels,
            self.width,
        )
