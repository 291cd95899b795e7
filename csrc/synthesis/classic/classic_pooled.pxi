# Figure 4-4 on symmetric matrices that several offsets share: GLCMs, or one SGLAM.
#
# An entry is an unordered pair of levels. Units, deficits and gains are those of classic_plane.pxi,
# but here any number of a pixel's pairs may fall on one entry: m of them gain
# clamp(deficit, 0, m * PAIR). So the neighbours are first gathered into bunches of equal level.

cdef struct Bunch:
    int matrix
    int level
    int units


cdef inline void add_gains(
    uint16_t* scores, const uint16_t* room, int levels, uint16_t units
) noexcept nogil:
    cdef int level
    for level in range(levels):
        scores[level] += min(room[level], units)


@cython.final
cdef class PooledSampler:
    """As Sampler, but matrix `pools[k]` counts the pairs at `offsets[k]` and at its opposite.

    `pools` starts at 0 and rises in steps of 0 or 1.
    """

    cdef uint16_t[:, ::1] labels
    cdef int64_t[:, ::1] steps
    cdef int64_t[::1] pools, members, loops, cached
    # The lower triangle of each matrix.
    cdef int64_t[:, ::1] deficits
    # Whole matrices of the deficits clamped to 16 bits, so that a row is summed by vectors.
    cdef uint16_t[:, :, ::1] room
    cdef uint32_t[::1] order
    cdef Py_ssize_t rows, columns, size
    cdef int levels, matrices, sides
    # About the pixel in hand.
    cdef Bunch bunches[MOST_SIDES]
    cdef int bunch_count
    cdef uint16_t bunch_of[MOST_LEVELS]
    cdef uint16_t scores[MOST_LEVELS]
    cdef uint16_t choices[MOST_LEVELS]

    def __init__(self, labels, offsets, int levels, pools):
        check_plane(labels, offsets, levels)
        pools = np.asarray(pools, np.int64)
        if len(pools) != len(offsets) or pools[0] or not np.isin(np.diff(pools), (0, 1)).all():
            raise ValueError("the pools are not numbered in order")
        self.labels, self.levels = labels, levels
        self.rows, self.columns, self.size = labels.shape[0], labels.shape[1], labels.size
        members = np.bincount(pools)
        self.members, self.matrices = members, len(members)
        steps = steps_of(offsets, labels.shape)
        # Where an offset wraps all the way round, a pixel is its own neighbour.
        moves = steps.any(axis=1)
        self.loops = np.bincount(pools[~moves[::2]], minlength=self.matrices)
        self.steps, self.pools, self.sides = steps[moves], pools.repeat(2)[moves], moves.sum()
        self.cached = np.zeros(self.matrices, np.int64)
        self.deficits = np.zeros((self.matrices, levels * (levels + 1) // 2), np.int64)
        self.room = np.zeros((self.matrices, levels, levels), np.uint16)
        self.order = np.arange(self.size, dtype=np.uint32)

    @property
    def distances(self):
        """The cached distance of each matrix, in units."""
        return np.array(self.cached)

    def add_target(self, int k, const int64_t[:, ::1] counts):
        """Gives matrix k `counts` and their transpose, scaled to a pair a pixel for each offset."""
        cdef int64_t total = np.sum(counts), seen = 0, given = 0, due
        cdef double units
        cdef int i, j
        if not (0 <= k < self.matrices and counts.shape[0] == counts.shape[1] == self.levels):
            raise ValueError("no such matrix")
        units = PAIR * self.members[k] * self.size
        for i in range(self.levels if total else 0):
            for j in range(i + 1):
                seen += counts[i, j] + (counts[j, i] if j < i else 0)
                due = <int64_t> (<double> seen / total * units + 0.5)
                self.shift(k, i, j, due - given)
                given = due

    def count(self, Py_ssize_t start, Py_ssize_t stop):
        """Enters the pairs that known pixels `start` to `stop` make with known ones ahead."""
        cdef Py_ssize_t pixel
        with nogil:
            for pixel in range(max(start, 0), min(stop, self.size)):
                if self.place(pixel)[0] != NO_LEVEL:
                    self.gather(pixel, 2)
                    self.count_pairs(self.place(pixel)[0], -1)

    def fill(self, uint64_t key, Py_ssize_t start, Py_ssize_t stop):
        """Steps `start` to `stop` of a random tour that gives each unknown pixel its best level."""
        self.tour(key, start, stop, True)

    def sweep(self, uint64_t key, Py_ssize_t start, Py_ssize_t stop):
        """Steps `start` to `stop` of a random tour of the pixels. Returns how many changed."""
        return self.tour(key, start, stop, False)

    def candidates(self, Py_ssize_t pixel):
        """The other levels that would not raise the distance at `labels.flat[pixel]`."""
        if not 0 <= pixel < self.size or self.place(pixel)[0] == NO_LEVEL:
            raise IndexError(pixel)
        count = self.lift(pixel)
        self.count_pairs(self.place(pixel)[0], -1)
        return [self.choices[i] for i in range(count)]

    cdef Py_ssize_t tour(
        self, uint64_t key, Py_ssize_t start, Py_ssize_t stop, bint unknown
    ) noexcept:
        cdef Py_ssize_t step, pixel, changed = 0
        cdef uint64_t bits
        cdef int count
        with nogil:
            for step in range(max(start, 0), min(stop, self.size)):
                bits = random_bits(key, step)
                pixel = draw(&self.order[0], self.size, step, bits)
                if (self.place(pixel)[0] == NO_LEVEL) != unknown:
                    continue
                count = self.lift(pixel)
                if count:
                    self.place(pixel)[0] = self.choices[below(bits >> 32, count)]
                    changed += 1
                self.count_pairs(self.place(pixel)[0], -1)
        return changed

    cdef inline uint16_t* place(self, Py_ssize_t pixel) noexcept nogil:
        return &self.labels[0, 0] + pixel

    cdef int lift(self, Py_ssize_t pixel) noexcept nogil:
        """Takes a pixel's pairs out of the matrices, and lists the levels that it may change to."""
        cdef int own = self.place(pixel)[0], level, count = 0
        cdef uint16_t bar = 0
        self.gather(pixel, 1)
        if own != NO_LEVEL:
            self.count_pairs(own, 1)
        self.score_levels()
        if own != NO_LEVEL:
            bar = self.scores[own]
        else:
            for level in range(self.levels):
                bar = max(bar, self.scores[level])
        for level in range(self.levels):
            self.choices[count] = level
            count += (self.scores[level] >= bar) & (level != own)
        return count

    cdef void gather(self, Py_ssize_t pixel, int stride) noexcept nogil:
        """Bunches the known neighbours on every side, or with a stride of 2, those ahead."""
        cdef Py_ssize_t row = pixel // self.columns, column = pixel - row * self.columns
        cdef int side = 0, count = 0, matrix, level, latest
        while side < self.sides:
            matrix = self.pools[side]
            level = self.labels[
                wrapped(row + self.steps[side, 0], self.rows),
                wrapped(column + self.steps[side, 1], self.columns),
            ]
            side += stride
            if level == NO_LEVEL:
                continue
            # `bunch_of` is never cleared: what it says is checked instead.
            latest = self.bunch_of[level]
            if (
                latest < count
                and self.bunches[latest].level == level
                and self.bunches[latest].matrix == matrix
            ):
                self.bunches[latest].units += PAIR
            else:
                self.bunches[count] = Bunch(matrix, level, PAIR)
                self.bunch_of[level] = count
                count += 1
        self.bunch_count = count

    cdef void score_levels(self) noexcept nogil:
        cdef int level, k, levels = self.levels
        cdef Bunch bunch
        for level in range(levels):
            self.scores[level] = 0
        for k in range(self.bunch_count):
            bunch = self.bunches[k]
            add_gains(self.scores, &self.room[bunch.matrix, bunch.level, 0], levels, bunch.units)
        for k in range(self.matrices):
            if self.loops[k]:
                self.score_loops(k)

    cdef void score_loops(self, int matrix) noexcept nogil:
        """A pixel's pairs with itself share an entry with those of a bunch of its own level."""
        cdef int level, k, room
        for level in range(self.levels):
            room = self.room[matrix, level, level]
            for k in range(self.bunch_count):
                if self.bunches[k].matrix == matrix and self.bunches[k].level == level:
                    room -= self.bunches[k].units
            self.scores[level] += clamp(room, 0, PAIR * self.loops[matrix])

    cdef void count_pairs(self, int level, int sign) noexcept nogil:
        """Lifts (1) or enters (-1) every pair that the pixel in hand makes at `level`."""
        cdef int k
        cdef Bunch bunch
        for k in range(self.bunch_count):
            bunch = self.bunches[k]
            self.shift(bunch.matrix, level, bunch.level, sign * bunch.units)
        for k in range(self.matrices):
            if self.loops[k]:
                self.shift(k, level, level, sign * PAIR * self.loops[k])

    cdef inline void shift(self, int k, int i, int j, int64_t change) noexcept nogil:
        cdef int64_t* deficit = &self.deficits[k, max(i, j) * (max(i, j) + 1) // 2 + min(i, j)]
        cdef int64_t before = deficit[0], after = before + change
        deficit[0] = after
        self.cached[k] += max(after, -after) - max(before, -before)
        self.room[k, i, j] = self.room[k, j, i] = min(max(after, 0), 0xFFFF)
