"""Tree-structured vector quantization of an example's neighbourhoods, and the scan that uses it.

An image is (2, row, column) pixels of 4 bytes: a scale, and the next coarser one enlarged. A place
is a flat index into the example's first plane. A tap is (plane, rows down, columns right).
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from hashing cimport below, random_bits
from interrupts cimport check_interrupt
from torus cimport wrapped

import numpy as np

cdef extern from "distances.h" nogil:
    enum: BLOCK
    ctypedef int32_t (*Distance)(const uint8_t*, const uint8_t*, int) noexcept nogil
    Distance choose_distance()

cdef enum:
    UNLISTED = -1
    BARRED = -2
    LEAF = 8
    # A split is trained on this many vectors at most.
    SAMPLE = 32
    LLOYD_STEPS = 3
    MOST_BRANCHES = 128
    MOST_TRIED = 9
    # Bytes of queries between two looks at Ctrl-C.
    PATIENCE = 1 << 22


cdef struct Query:
    uint8_t* vector
    uint8_t* spare
    int32_t place, error
    float cost
    int32_t tried[MOST_TRIED]
    int tries


@cython.final
cdef class Codebook:
    cdef const uint32_t[::1] example
    cdef Py_ssize_t stride
    # For each place: its row in `vectors`, UNLISTED or BARRED.
    cdef int32_t[::1] slots
    cdef const int32_t[:, ::1] taps
    cdef int32_t[::1] offsets
    cdef uint16_t[::1] weights
    cdef int channels, width, reach
    cdef Distance distance

    # Node n holds vectors nodes[n, 0] to nodes[n, 1]. Its children are nodes[n, 2] and the next.
    cdef int32_t[:, ::1] nodes
    cdef uint8_t[:, ::1] centroids
    cdef uint8_t[:, ::1] vectors
    cdef int32_t[::1] places

    def __init__(self, example, allowed, places, taps, weights, int channels):
        """The tree holds `places`. All taps of an `allowed` place must lie within `example`.

        A tap's first `channels` bytes are multiplied by its entry in `weights`, over 256.
        """
        self.example, self.stride = example.ravel(), example.shape[2]
        self.slots = np.where(allowed.ravel(), UNLISTED, BARRED).astype(np.int32)
        self.places = places.astype(np.int32)
        self.taps, self.channels, self.distance = taps, channels, choose_distance()
        self.reach = np.abs(taps[:, 1:]).max()
        self.offsets = (taps @ (allowed.size, self.stride, 1)).astype(np.int32)
        # Taps are copied 4 bytes at a time, so the last one needs room.
        self.width = (len(taps) * channels + 3 - channels) // BLOCK * BLOCK + BLOCK
        each = weights.astype(np.uint16).repeat(channels)
        self.weights = np.pad(each, (0, self.width - len(each)))
        self.vectors = np.zeros((len(places), self.width), np.uint8)
        self.centroids = np.empty((2 * len(places), self.width), np.uint8)
        self.nodes = np.zeros((2 * len(places), 3), np.int32)
        cdef int32_t[::1] sums = np.empty(2 * self.width, np.int32)
        cdef int32_t node = 0, count = 1, start, stop, cut
        self.nodes[0, 1] = len(places)
        with nogil:
            for start in range(self.places.shape[0]):
                self.gather(self.places[start], &self.vectors[start, 0])
            while node < count:
                start, stop = self.nodes[node, 0], self.nodes[node, 1]
                if stop - start > LEAF:
                    cut = self.split(start, stop, &self.centroids[count, 0], &sums[0])
                    self.nodes[node, 2] = count
                    self.nodes[count, 0], self.nodes[count, 1] = start, cut
                    self.nodes[count + 1, 0], self.nodes[count + 1, 1] = cut, stop
                    count += 2
                if (stop - start) * self.width > PATIENCE // 16:
                    check_interrupt()
                node += 1
            for start in range(self.places.shape[0]):
                self.slots[self.places[start]] = start

    cdef void gather(self, int32_t place, uint8_t* vector) noexcept nogil:
        cdef const uint32_t* centre = &self.example[place]
        cdef const int32_t* offsets = &self.offsets[0]
        cdef Py_ssize_t tap, channels = self.channels
        for tap in range(self.offsets.shape[0]):
            memcpy(vector + tap * channels, centre + offsets[tap], 4)
        self.weigh(vector)

    cdef void weigh(self, uint8_t* vector) noexcept nogil:
        cdef const uint16_t* weights = &self.weights[0]
        cdef Py_ssize_t i
        for i in range(self.width):
            vector[i] = <uint16_t> (vector[i] * weights[i]) >> 8

    cdef inline bint is_second(self, int32_t row, const uint8_t* pair) noexcept nogil:
        cdef const uint8_t* vector = &self.vectors[row, 0]
        cdef int width = self.width
        return self.distance(vector, pair + width, width) < self.distance(vector, pair, width)

    cdef void train(self, int32_t start, int32_t stop, uint8_t* pair, int32_t* sums) noexcept nogil:
        """Two centroids by Lloyd's algorithm, from one vector and the one farthest from it."""
        cdef int32_t step = (stop - start - 1) // SAMPLE + 1, row, error, most = -1
        cdef int32_t taken = (stop - start - 1) // step + 1
        cdef Py_ssize_t width = self.width, i, side, k, _
        cdef int counts[2]
        cdef const uint8_t* vector
        cdef float share
        memcpy(pair, &self.vectors[(start + stop) // 2, 0], width)
        for k in range(taken):
            vector = &self.vectors[start + k * step, 0]
            error = self.distance(vector, pair, width)
            if error > most:
                most = error
                memcpy(pair + width, vector, width)
        for _ in range(LLOYD_STEPS):
            memset(sums, 0, 2 * width * sizeof(int32_t))
            counts[0] = counts[1] = 0
            for k in range(taken):
                row = start + k * step
                side, vector = self.is_second(row, pair), &self.vectors[row, 0]
                counts[side] += 1
                for i in range(width):
                    sums[side * width + i] += vector[i]
            for side in range(2):
                if counts[side]:
                    share = <float> 1 / counts[side]
                    for i in range(side * width, (side + 1) * width):
                        pair[i] = <int32_t> (sums[i] * share + <float> 0.5)

    cdef int32_t split(
        self, int32_t start, int32_t stop, uint8_t* pair, int32_t* sums
    ) noexcept nogil:
        """Moves the first centroid's vectors to the front, and returns where they end."""
        cdef int32_t cut = start, row
        self.train(start, stop, pair, sums)
        for row in range(start, stop):
            if self.is_second(row, pair):
                continue
            if row != cut:
                memcpy(sums, &self.vectors[row, 0], self.width)
                memcpy(&self.vectors[row, 0], &self.vectors[cut, 0], self.width)
                memcpy(&self.vectors[cut, 0], sums, self.width)
                self.places[row], self.places[cut] = self.places[cut], self.places[row]
            cut += 1
        return cut if start < cut < stop else (start + stop) // 2

    def scan(
        self, uint32_t[:, :, ::1] image, int32_t[:, ::1] places, float[:, ::1] errors,
        float[::1] prices, float step, int leaves, float settled, float loyalty, bint paint,
        uint64_t key,
    ):
        """Gives each pixel of the torus `image`, in raster order, the cheapest place it finds.

        A place costs its squared distance times its entry in `prices`. The candidates are the
        pixel's old place, which must be allowed, those that continue its neighbours', and unless
        one of these is within `settled`, `leaves` leaves of the tree. A leaf must cost less than
        `loyalty` times the others. With `paint`, the pixel takes the place's colour, and `step` of
        price moves there with it.
        """
        cdef Py_ssize_t rows = places.shape[0], columns = places.shape[1], y, x, tap, down, right
        cdef Py_ssize_t channels = self.channels, count = self.taps.shape[0], work = 0
        cdef uint8_t[:, ::1] scratch = np.zeros((2, self.width), np.uint8)
        cdef Py_ssize_t[::1] lines = np.empty(count, np.intp)
        cdef Py_ssize_t[::1] around = np.arange(-self.reach, columns + self.reach) % columns
        cdef const uint32_t* pixels = &image[0, 0, 0]
        cdef const int32_t* taps = &self.taps[0, 0]
        cdef const Py_ssize_t* across
        cdef Query query
        query.vector, query.spare = &scratch[0, 0], &scratch[1, 0]
        with nogil:
            for y in range(rows):
                for tap in range(count):
                    down = wrapped(y + taps[3 * tap + 1], rows)
                    lines[tap] = (taps[3 * tap] * rows + down) * columns
                for x in range(columns):
                    across = &around[x + self.reach]
                    for tap in range(count):
                        memcpy(
                            query.vector + tap * channels,
                            pixels + lines[tap] + across[taps[3 * tap + 2]],
                            4,
                        )
                    self.weigh(query.vector)
                    if paint:
                        prices[places[y, x]] -= step
                    query.cost, query.tries = INFINITY, 0
                    for down in range(-1, 2):
                        for right in range(-1, 2):
                            self.consider(
                                &query,
                                places[wrapped(y + down, rows), across[right]]
                                - down * self.stride - right,
                                &prices[0],
                            )
                    if query.error > settled:
                        query.cost *= loyalty
                        self.descend(&query, leaves, &prices[0], random_bits(key, y * columns + x))
                    places[y, x], errors[y, x] = query.place, query.error
                    if paint:
                        image[0, y, x] = self.example[query.place]
                        prices[query.place] += step
                    work += self.width
                    if work > PATIENCE:
                        work = 0
                        check_interrupt()

    cdef void consider(self, Query* query, Py_ssize_t place, const float* prices) noexcept nogil:
        cdef int i
        for i in range(query.tries):
            if query.tried[i] == place:
                return
        if not 0 <= place < self.slots.shape[0] or self.slots[place] == BARRED:
            return
        query.tried[query.tries] = place
        query.tries += 1
        if self.slots[place] == UNLISTED:
            self.gather(place, query.spare)
            self.offer(query, place, query.spare, prices)
        else:
            self.offer(query, place, &self.vectors[self.slots[place], 0], prices)

    cdef inline void offer(
        self, Query* query, int32_t place, const uint8_t* vector, const float* prices
    ) noexcept nogil:
        cdef int32_t error = self.distance(query.vector, vector, self.width)
        cdef float cost = error * prices[place]
        if cost < query.cost:
            query.place, query.error, query.cost = place, error, cost

    cdef void descend(
        self, Query* query, int leaves, const float* prices, uint64_t bits
    ) noexcept nogil:
        """After each leaf, goes back to the branch that was passed over most narrowly."""
        cdef int32_t branches[MOST_BRANCHES]
        cdef int32_t margins[MOST_BRANCHES]
        cdef int32_t node, child, margin, row
        cdef int waiting = 1, best, i, second
        branches[0] = margins[0] = 0
        while leaves and waiting:
            leaves -= 1
            best = 0
            for i in range(1, waiting):
                if margins[i] < margins[best]:
                    best = i
            node = branches[best]
            waiting -= 1
            branches[best], margins[best] = branches[waiting], margins[waiting]
            while self.nodes[node, 2]:
                child = self.nodes[node, 2]
                margin = self.distance(query.vector, &self.centroids[child, 0], self.width)
                margin -= self.distance(query.vector, &self.centroids[child + 1, 0], self.width)
                second = margin > 0 if margin else below(random_bits(bits, node), 2)
                node = child + second
                if waiting < MOST_BRANCHES:
                    branches[waiting], margins[waiting] = child + 1 - second, max(margin, -margin)
                    waiting += 1
            for row in range(self.nodes[node, 0], self.nodes[node, 1]):
                self.offer(query, self.places[row], &self.vectors[row, 0], prices)
