"""Pastes pieces of the example over an output, each along the closed cut that shows least.

An output pixel holds a place: the flat index of a pixel of the example, which has a barred margin
wider than any window's radius. synthesis/aura/collage.py gives the idea and the costs.
"""

cimport cython
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memcpy, memset

import numpy as np

from hashing cimport below, random_bits
from torus cimport wrapped

cdef extern from "spokes.h" nogil:
    enum:
        RADII
        JUMP
    ctypedef void (*ScoreSpoke)(
        const uint64_t*, const ptrdiff_t*, const uint64_t*, int64_t*, ptrdiff_t
    ) noexcept nogil
    ScoreSpoke choose_score_spoke()
    void go_round(const float*, const float*, const float*, float*, ptrdiff_t)
    int32_t byte_distance(uint64_t, uint64_t)

cdef enum:
    SPOKES = 24
    BLOCK = 4
    FINALISTS = 3
    # Smooth sums take one pixel of this many along each axis.
    THIN = 3

cdef float FAR = 1e30


@cython.final
cdef class Window:
    """An ellipse in polar form. `rays` has the (down, right) of each step along each ray.

    `cells` has, for each pixel of the box around it, its ray and its step, or one past the last.
    `arc` is the distance between the ends of two rays.
    """

    cdef const int32_t[:, :, ::1] rays, cells
    cdef Py_ssize_t down, across, count, steps
    cdef float arc

    def __init__(self, rays, cells, float arc):
        self.rays, self.cells, self.arc = rays, cells, arc
        self.count, self.steps = rays.shape[:2]
        self.down, self.across = cells.shape[0] // 2, cells.shape[1] // 2


cdef struct Pixel:
    Py_ssize_t place
    uint64_t shown
    bint kept


@cython.final
cdef class Paster:
    """Works on `height` rows of the output from `top` on, and reads no others."""

    # The example.
    cdef const uint64_t[::1] descriptors
    cdef const int32_t[::1] parts
    cdef const float[:, ::1] guides
    # The box around its usable pixels, and the columns between which each row of blocks has any.
    cdef Py_ssize_t line, first, rows, columns
    cdef const int32_t[:, ::1] spans
    # The output.
    cdef int32_t[:, ::1] places
    cdef uint64_t[:, ::1] shown
    cdef const uint8_t[:, ::1] kept
    cdef const float[:, :, ::1] wanted
    cdef Py_ssize_t top, height
    # The costs.
    cdef float least_seam, largest, balance
    cdef const float[::1] stiffness
    cdef float[::1] excess, change
    # One move. Arrays of the window's box have a rim of one pixel.
    cdef Py_ssize_t row, column
    cdef int32_t[::1] ys, xs, limits, radii, copies, offsets, block_places
    cdef int32_t[:, ::1] finalists
    cdef int64_t[:, ::1] scores
    cdef float[::1] block_costs, old_sums, sums, costs, totals
    cdef uint64_t[::1] seen
    cdef uint8_t[:, ::1] inside
    cdef ScoreSpoke score_spoke

    def __init__(self, example, output, Py_ssize_t top, Py_ssize_t height, excess, Window widest):
        """`excess` is how many more pixels than its share each part has in these rows."""
        self.descriptors, self.parts = example.descriptors, example.parts
        self.guides = example.guides
        self.line = example.line
        self.find_usable(example.parts.reshape(-1, example.line) >= 0)
        self.least_seam, self.largest = example.least_seam, example.largest
        self.places, self.shown, self.kept, self.wanted = output
        self.top, self.height = top, height
        self.stiffness = example.stiffness / np.float32(max(1, output.free_pixels(top, height)))
        self.excess, self.change = excess, np.zeros_like(excess)
        box, cells = (2 * widest.down + 3, 2 * widest.across + 3), widest.count * (widest.steps + 1)
        self.ys, self.xs = np.zeros(box[0], np.int32), np.zeros(box[1], np.int32)
        self.limits, self.radii = np.zeros((2, widest.count), np.int32)
        self.finalists = np.zeros((FINALISTS, widest.count), np.int32)
        self.copies = np.zeros(len(example.parts), np.int32)
        self.scores = np.zeros((BLOCK, self.columns), np.int64)
        blocks = ((np.diff(self.spans) + BLOCK - 1) // BLOCK).sum()
        self.block_places, self.block_costs = np.zeros(blocks, np.int32), np.zeros(blocks, "f4")
        self.old_sums, self.sums, self.costs = np.zeros((3, cells), np.float32)
        self.totals, self.offsets = np.zeros(2 * (cells + 2 * JUMP * widest.count), np.float32), np.zeros(cells, np.int32)
        self.seen, self.inside = np.zeros(cells, np.uint64), np.zeros(box, np.uint8)
        self.score_spoke = choose_score_spoke()

    cdef find_usable(self, used):
        """A move should take no time over what a mask leaves out."""
        ys, xs = np.nonzero(used)
        self.first = ys.min() * self.line + xs.min()
        ys, xs = ys - ys.min(), xs - xs.min()
        self.rows, self.columns = ys.max() + 1, xs.max() + 1
        starts, stops = np.zeros((2, ys.max() // BLOCK + 1), np.int32)
        np.maximum.at(stops, ys // BLOCK, (xs + 1).astype(np.int32))
        starts[:] = stops
        np.minimum.at(starts, ys // BLOCK, xs.astype(np.int32))
        self.spans = np.stack([starts, stops], axis=1)

    def improve(
        self, Window window, int moves, int draws, int tries, float balance, float leeway,
        uint64_t key,
    ):
        """Each move goes to the worst seam of `draws` pixels, and cuts out `tries` pieces.

        The best is pasted if it raises the cost by less than `leeway`. Returns the summed change.
        """
        cdef int move
        cdef double change = 0
        self.balance = balance
        with nogil:
            for move in range(moves):
                if self.aim(window, draws, random_bits(key, move)):
                    self.survey(window)
                    self.rank_blocks(window)
                    change += self.paste_best(window, tries, leeway)
        return change

    def seam_cost(self):
        """The sum over this paster's rows."""
        cdef Py_ssize_t y, x
        cdef double total = 0
        with nogil:
            for y in range(self.height - (self.height < self.places.shape[0])):
                for x in range(self.places.shape[1]):
                    total += self.seams_after(wrapped(self.top + y, self.places.shape[0]), x)
        return total

    cdef bint aim(self, Window window, int draws, uint64_t key) noexcept nogil:
        """Places the window. Returns whether its centre may change."""
        cdef Py_ssize_t height = self.places.shape[0], width = self.places.shape[1], i, y, x
        cdef Py_ssize_t rim = 0 if self.height == height else window.down + window.down // 3 + 2
        cdef uint64_t bits
        cdef float worst = -1, cost
        cdef int drawn = 0
        for i in range(64 * draws):
            bits = random_bits(key, i)
            y = wrapped(self.top + rim + below(bits, self.height - 2 * rim), height)
            x = below(bits >> 32, width)
            if self.kept[y, x]:
                continue
            cost = self.seams_after(y, x)
            if cost > worst:
                worst, self.row, self.column = cost, y, x
            drawn += 1
            if drawn == draws:
                break
        bits = random_bits(~key, 0)
        y = self.row + below(bits, window.down // 3 * 2 + 1) - window.down // 3
        x = self.column + below(bits >> 32, window.across // 3 * 2 + 1) - window.across // 3
        if drawn and not self.kept[wrapped(y, height), wrapped(x, width)]:
            self.row, self.column = wrapped(y, height), wrapped(x, width)
        for i in range(2 * window.down + 3):
            self.ys[i] = wrapped(self.row - window.down - 1 + i, height)
        for i in range(2 * window.across + 3):
            self.xs[i] = wrapped(self.column - window.across - 1 + i, width)
        return drawn

    cdef void survey(self, Window window) noexcept nogil:
        """What the window shows and costs now, in polar form. A ray ends at a kept pixel."""
        cdef Py_ssize_t ray, step, i, j, y, x, down, right, span = window.steps + 1
        cdef const int32_t* xs = &self.xs[1]
        cdef const int32_t* here
        cdef const int32_t* under
        cdef const int32_t* cell
        cdef float* sums = &self.old_sums[0]
        for ray in range(window.count):
            for step in range(window.steps):
                down, right = window.rays[ray, step, 0], window.rays[ray, step, 1]
                y, x = self.ys[window.down + 1 + down], xs[window.across + right]
                self.offsets[ray * span + step] = down * self.line + right
                self.seen[ray * span + step], self.limits[ray] = self.shown[y, x], step + 1
                if self.kept[y, x]:
                    break
        memset(sums, 0, window.count * span * sizeof(float))
        for i in range(2 * window.down + 1):
            y, cell = self.ys[i + 1], &window.cells[i, 0, 0]
            here, under = &self.places[y, 0], &self.places[self.ys[i + 2], 0]
            for j in range(2 * window.across + 1):
                x = xs[j]
                if here[x] + 1 != here[xs[j + 1]] or here[x] + self.line != under[x]:
                    sums[cell[2 * j] * span + cell[2 * j + 1]] -= self.seams_after(y, x)
            for j in range(0, 0 if i % THIN else 2 * window.across + 1, 3):
                if not self.kept[y, xs[j]]:
                    sums[cell[2 * j] * span + cell[2 * j + 1]] -= self.price(here[xs[j]], y, xs[j])

    cdef void count_copies(self) noexcept nogil:
        """For each place at the window's centre, how much of the output continues it already."""
        cdef Py_ssize_t height = self.places.shape[0], width = self.places.shape[1]
        cdef Py_ssize_t down = min(self.rows, height // 2), across = min(self.columns, width // 2)
        cdef Py_ssize_t i, j, y, x, place
        cdef int32_t* copies = &self.copies[0]
        cdef Py_ssize_t start = self.first - self.line - 1
        cdef Py_ssize_t stop = self.first + self.rows * self.line + self.columns + 1
        memset(copies + start, 0, (stop - start) * sizeof(int32_t))
        for i in range(-down, down, 3):
            y, x = wrapped(self.row + i, height), wrapped(self.column - across, width)
            if wrapped(y - self.top, height) >= self.height:
                continue
            for j in range(-across, across, 3):
                place = self.places[y, x] - i * self.line - j
                if start <= place < stop and not self.kept[y, x]:
                    copies[place] += THIN * THIN
                x = x + THIN - width if x + THIN >= width else x + THIN

    cdef inline int32_t copied(self, Py_ssize_t place) noexcept nogil:
        """A shift of one pixel is still the same copy."""
        cdef const int32_t* copies = &self.copies[place - self.line - 1]
        cdef int32_t total = 0, i
        for i in range(3):
            total += copies[0] + copies[1] + copies[2]
            copies += self.line
        return total

    cdef void rank_blocks(self, Window window) noexcept nogil:
        """For each block of the example, the place whose surroundings fit best, and its cost."""
        cdef ptrdiff_t offsets[SPOKES][RADII]
        cdef uint64_t wanted[SPOKES][RADII]
        cdef Py_ssize_t spoke, ray, cell, i, y, x, top, left, place, start, stop, rows, block = 0
        cdef Py_ssize_t down = window.down // 2 * self.line, right = window.across // 2
        cdef int64_t least
        cdef float price
        for spoke in range(SPOKES):
            ray = spoke * window.count // SPOKES
            for i in range(RADII):
                cell = ray * (window.steps + 1) + (self.limits[ray] - 1) * (7 - i) // 7
                offsets[spoke][i], wanted[spoke][i] = self.offsets[cell], self.seen[cell]
        self.count_copies()
        for top in range(0, self.rows, 4):
            start, stop = self.spans[top // BLOCK, 0], self.spans[top // BLOCK, 1]
            rows = min(BLOCK, self.rows - top) if stop else 0
            for y in range(rows):
                memset(&self.scores[y, start], 0, (stop - start) * sizeof(int64_t))
                for spoke in range(SPOKES):
                    self.score_spoke(
                        &self.descriptors[self.first + (top + y) * self.line + start],
                        offsets[spoke], wanted[spoke], &self.scores[y, start], stop - start,
                    )
            for left in range(start, stop, 4):
                least, place = self.scores[0, left], self.first + top * self.line + left
                for y in range(rows):
                    for x in range(left, min(left + BLOCK, stop)):
                        if self.scores[y, x] < least:
                            least, place = self.scores[y, x], self.first + (top + y) * self.line + x
                self.block_places[block], self.block_costs[block] = place, FAR
                if self.parts[place] >= 0 and self.copied(place) < 0.8 * self.largest:
                    price = 0
                    for y in range(-1, 2):
                        for x in range(-1, 2):
                            price += self.demand(self.parts[place + y * down + x * right])
                    self.block_costs[block] = (
                        least * (2 * window.arc * window.count / SPOKES)
                        + price * (window.down * window.across / 4)
                        + self.astray(place, self.row, self.column) * window.down * window.across
                    )
                block += 1

    cdef float paste_best(self, Window window, int tries, float leeway) noexcept nogil:
        """Cuts out the best blocks' pieces, and weighs those that promise most exactly."""
        cdef Py_ssize_t attempt, block, chosen, worst, best = -1
        cdef Py_ssize_t centres[FINALISTS]
        cdef float promises[FINALISTS]
        cdef float least = leeway, cost
        cdef float* costs = &self.block_costs[0]
        for worst in range(FINALISTS):
            promises[worst] = leeway
        for attempt in range(tries):
            chosen = worst = 0
            for block in range(self.block_costs.shape[0]):
                if costs[block] < costs[chosen]:
                    chosen = block
            if costs[chosen] == FAR:
                break
            for block in range(FINALISTS):
                if promises[block] > promises[worst]:
                    worst = block
            costs[chosen], cost = FAR, self.cut(window, self.block_places[chosen])
            if cost < promises[worst]:
                promises[worst], centres[worst] = cost, self.block_places[chosen]
                memcpy(&self.finalists[worst, 0], &self.radii[0], window.count * sizeof(int32_t))
        for attempt in range(FINALISTS):
            if promises[attempt] < least:
                cost = self.weigh(window, centres[attempt], &self.finalists[attempt, 0])
                if cost < least:
                    least, best = cost, attempt
        if best < 0:
            return 0
        self.weigh(window, centres[best], &self.finalists[best, 0])
        self.paste(window, centres[best])
        return least

    cdef float cut(self, Window window, Py_ssize_t centre) noexcept nogil:
        """Finds the step at which each ray is cut. Returns about what the cost would change by."""
        cdef Py_ssize_t steps = window.steps, count = window.count, span = steps + 1
        cdef Py_ssize_t corner = centre - window.down * self.line - window.across
        cdef Py_ssize_t start = steps // 4, laps = count + count // 4
        cdef Py_ssize_t ray, step, i, j, y, place, limit
        cdef float distance, within, arc = window.arc / steps, least_seam = self.least_seam
        cdef const uint64_t* descriptors = &self.descriptors[centre]
        cdef const int32_t* parts = &self.parts[centre]
        cdef const int32_t* cell
        cdef const int32_t* offsets
        cdef const uint64_t* seen
        cdef float* sums = &self.sums[0]
        cdef float* cost
        cdef float* total
        memcpy(sums, &self.old_sums[0], count * span * sizeof(float))
        for i in range(0, 2 * window.down + 1, 3):
            y, cell = self.ys[i + 1], &window.cells[i, 0, 0]
            for j in range(0, 2 * window.across + 1, 3):
                if cell[2 * j + 1] < steps and not self.kept[y, self.xs[j + 1]]:
                    sums[cell[2 * j] * span + cell[2 * j + 1]] += self.price(
                        corner + i * self.line + j, y, self.xs[j + 1]
                    )
        for ray in range(count):
            sums, cost = &self.sums[ray * span], &self.costs[ray * span]
            offsets, seen = &self.offsets[ray * span], &self.seen[ray * span]
            within, distance, limit = 0, 0, 0
            for step in range(self.limits[ray]):
                if parts[offsets[step]] < 0:
                    break
                distance = byte_distance(descriptors[offsets[step]], seen[step])
                distance = 2 * distance * distance + (least_seam if distance else 0)
                within += sums[step]
                limit = step + 1
                cost[step], sums[step] = distance, within + distance * limit * arc
            for step in range(limit, steps):
                cost[step] = 0
                sums[step] = FAR if step > start else within + distance * limit * arc
        # A total is the cheapest way round to a cell. Going on past one lap closes the cut.
        for i in range(laps):
            ray = i if i < count else i - count
            total = &self.totals[i * (span + 2 * JUMP) + JUMP]
            for step in range(1, JUMP + 1):
                total[start - step] = total[steps - 1 + step] = FAR
            if i:
                go_round(
                    total + start - span - 2 * JUMP, &self.costs[ray * span + start],
                    &self.sums[ray * span + start], total + start, steps - start,
                )
            else:
                memset(total + start, 0, (steps - start) * sizeof(float))
        return self.trace(window, start, laps)

    cdef float trace(self, Window window, Py_ssize_t start, Py_ssize_t laps) noexcept nogil:
        cdef Py_ssize_t i, ray, step, at = start, best, lead = (laps - window.count) // 2
        cdef Py_ssize_t span = window.steps + 1, line = span + 2 * JUMP
        cdef float least, way, change = 0
        cdef const float* before = &self.totals[(laps - 1) * line + JUMP]
        for step in range(start, window.steps):
            if before[step] < before[at]:
                at = step
        for i in range(laps - 1, lead - 1, -1):
            ray = i if i < window.count else i - window.count
            before -= line
            best, least = at, before[at]
            for step in range(max(at - JUMP, start), min(at + JUMP + 1, window.steps)):
                way = before[step] + abs(step - at) * self.costs[ray * span + at]
                if way < least:
                    best, least = step, way
            if i < lead + window.count:
                self.radii[ray] = at
                change += before[line + at] - before[best]
            at = best
        return change

    cdef float weigh(self, Window window, Py_ssize_t centre, const int32_t* radii) noexcept nogil:
        """Marks the piece in `inside`, and returns exactly what the cost would change by."""
        cdef Py_ssize_t rows = 2 * window.down + 3, columns = 2 * window.across + 3, i, j, y, x
        cdef Py_ssize_t corner = centre - (window.down + 1) * self.line - window.across - 1
        cdef Py_ssize_t new, old, area = 0, line = self.line
        cdef bint is_guided = self.guides.shape[1] > 0
        cdef const int32_t* parts = &self.parts[0]
        cdef const int32_t* xs = &self.xs[0]
        cdef const int32_t* cell
        cdef const int32_t* here
        cdef const int32_t* under
        cdef const uint8_t* kept
        cdef uint8_t* inside
        cdef uint8_t* inside_under
        cdef float* change = &self.change[0]
        cdef float cost = 0
        memset(&self.inside[0, 0], 0, rows * self.inside.strides[0])
        memset(change, 0, self.change.shape[0] * sizeof(float))
        for i in range(1, rows - 1):
            y, cell, inside = self.ys[i], &window.cells[i - 1, 0, 0], &self.inside[i, 0]
            here, kept = &self.places[y, 0], &self.kept[y, 0]
            for j in range(1, columns - 1):
                if cell[2 * j - 1] > radii[cell[2 * j - 2]]:
                    continue
                x, new = xs[j], corner + i * line + j
                old = here[x]
                if new == old or parts[new] < 0 or kept[x]:
                    continue
                inside[j] = True
                area += 1
                change[parts[new]] += 1
                change[parts[old]] -= 1
                if is_guided:
                    cost += self.astray(new, y, x) - self.astray(old, y, x)
        if not area or area + self.copied(centre) > self.largest:
            return FAR
        for i in range(self.change.shape[0]):
            cost += self.balance * self.stiffness[i] * change[i] * (2 * self.excess[i] + change[i])
        for i in range(rows - 1):
            y, inside, inside_under = self.ys[i], &self.inside[i, 0], &self.inside[i + 1, 0]
            here, under = &self.places[y, 0], &self.places[self.ys[i + 1], 0]
            for j in range(columns - 1):
                x, new = xs[j], corner + i * line + j
                if inside[j] != inside[j + 1] or inside[j] and here[x] + 1 != here[xs[j + 1]]:
                    cost += self.seam_change(y, x, y, xs[j + 1], new, 1, inside[j], inside[j + 1])
                if inside[j] != inside_under[j] or inside[j] and here[x] + line != under[x]:
                    cost += self.seam_change(
                        y, x, self.ys[i + 1], x, new, line, inside[j], inside_under[j]
                    )
        return cost

    cdef void paste(self, Window window, Py_ssize_t centre) noexcept nogil:
        cdef Py_ssize_t i, j, place
        for i in range(1, 2 * window.down + 2):
            for j in range(1, 2 * window.across + 2):
                if self.inside[i, j]:
                    place = centre + (i - window.down - 1) * self.line + j - window.across - 1
                    self.places[self.ys[i], self.xs[j]] = place
                    self.shown[self.ys[i], self.xs[j]] = self.descriptors[place]
        for i in range(self.change.shape[0]):
            self.excess[i] += self.change[i]

    cdef inline float astray(self, Py_ssize_t place, Py_ssize_t y, Py_ssize_t x) noexcept nogil:
        cdef float cost = 0, difference
        cdef Py_ssize_t c
        for c in range(self.guides.shape[1]):
            difference = self.guides[place, c] - self.wanted[y, x, c]
            cost += difference * difference
        return cost

    cdef inline float demand(self, int32_t part) noexcept nogil:
        """What one more pixel of `part` costs."""
        return 2 * self.balance * self.stiffness[part] * self.excess[part] if part >= 0 else 0

    cdef inline float price(self, Py_ssize_t place, Py_ssize_t y, Py_ssize_t x) noexcept nogil:
        """Of the pixels that one stands for in a thinned sum."""
        return THIN * THIN * (self.astray(place, y, x) + self.demand(self.parts[place]))

    cdef inline Pixel pixel(self, Py_ssize_t y, Py_ssize_t x) noexcept nogil:
        return Pixel(self.places[y, x], self.shown[y, x], self.kept[y, x])

    cdef inline float seam(self, Pixel own, Pixel other, Py_ssize_t step) noexcept nogil:
        """How unlike each pixel is to the way in which the other's piece would go on."""
        if own.kept and other.kept or own.place + step == other.place:
            return 0
        cdef float here = 0, there = 0
        if not other.kept:
            here = byte_distance(own.shown, self.descriptors[other.place - step])
        if not own.kept:
            there = byte_distance(other.shown, self.descriptors[own.place + step])
        return self.least_seam + (here * here + there * there) * (1 + own.kept + other.kept)

    cdef inline float seams_after(self, Py_ssize_t y, Py_ssize_t x) noexcept nogil:
        cdef Pixel own = self.pixel(y, x)
        return self.seam(own, self.pixel(y, wrapped(x + 1, self.places.shape[1])), 1) + self.seam(
            own, self.pixel(wrapped(y + 1, self.places.shape[0]), x), self.line
        )

    cdef inline float seam_change(
        self, Py_ssize_t y, Py_ssize_t x, Py_ssize_t v, Py_ssize_t u, Py_ssize_t new,
        Py_ssize_t step, bint own_changes, bint other_changes,
    ) noexcept nogil:
        cdef Pixel own = self.pixel(y, x), other = self.pixel(v, u)
        cdef float before = self.seam(own, other, step)
        if own_changes:
            own = Pixel(new, self.descriptors[new], False)
        if other_changes:
            other = Pixel(new + step, self.descriptors[new + step], False)
        return self.seam(own, other, step) - before
