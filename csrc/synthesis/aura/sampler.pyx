"""The sparse aura sampler at one scale, on a torus.

Adding a pair changes a matrix's L1 distance by -clamp(2 * deficit - 1, -1, 1), where the deficit is
the target count less the output's. That is +1 wherever the target is zero, so only the target's
entries are kept: each neighbour's label selects one short row, whose entries vote.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

import numpy as np

from hashing cimport random_bits
from interrupts cimport check_interrupt
from torus cimport wrapped

cdef enum:
    # Sites are visited as this many by this many interleaved grids, in random order: a raster scan
    # would drag regions along with it, and a shuffle would miss the cache.
    INTERLEAVE = 4
    PARENTS = 4
    # Deficits and votes are whole numbers, in which one pair is this much.
    PAIR = 16
    # What a pair earns for being in the example at all; up to PAIR more, while the output lacks it.
    CONSTANT_VOTE = PAIR // 4
    PARENT_VOTE = PAIR // 2

DEFICIT_UNIT = PAIR


@cython.final
cdef class Sampler:
    cdef int32_t[:, ::1] labels
    cdef Py_ssize_t rows, width, links
    cdef const int64_t[:, ::1] offsets
    cdef const int32_t[::1] starts
    cdef const int32_t[::1] columns
    cdef int32_t[::1] deficits
    cdef const uint32_t[::1] colours
    cdef const uint8_t[:, ::1] surrounds
    cdef float surround_weight, shortlist

    cdef bint has_parents, has_guide
    cdef const int32_t[:, ::1] parents
    cdef const int32_t[::1] child_starts
    cdef const int32_t[::1] children

    cdef const float[:, ::1] label_guides
    cdef const float[:, :, ::1] wanted_guides
    cdef const float[:, :, ::1] guide_weights

    cdef uint8_t[:, ::1] stale
    cdef int32_t[::1] votes, tallies
    cdef int32_t[::1] voted
    cdef Py_ssize_t voted_count
    cdef int32_t[::1] neighbour_sites
    cdef int32_t[::1] own_entries
    cdef uint32_t[::1] actual

    def __init__(
        self, labels, offsets, starts, columns, deficits, colours, surrounds,
        float surround_weight, float shortlist,
    ):
        """`labels` and `deficits` change in place. Offset k must be the opposite of -1 - k."""
        self.labels, self.offsets = labels, offsets
        self.rows, self.width = labels.shape
        self.links = len(offsets)
        self.starts, self.columns, self.deficits = starts, columns, deficits
        self.colours, self.surrounds = colours, surrounds
        self.surround_weight, self.shortlist = surround_weight, shortlist
        self.stale = np.ones(labels.shape, np.uint8)
        self.votes = np.zeros(len(colours), np.int32)
        self.tallies = np.empty(len(colours), np.int32)
        self.voted = np.empty(len(colours) + 1, np.int32)
        self.neighbour_sites = np.empty(self.links, np.int32)
        self.own_entries = np.empty(self.links, np.int32)
        self.actual = np.empty(self.links, np.uint32)

    def set_parents(self, parents, child_starts, children):
        """The labels of the coarser scale, and its 16 matrices onto this one."""
        self.parents, self.child_starts, self.children = parents, child_starts, children
        self.has_parents = True

    def set_guide(self, label_guides, wanted, weights):
        """A label costs the weighted squares of its guide's differences from those `wanted`."""
        self.label_guides, self.wanted_guides, self.guide_weights = label_guides, wanted, weights
        self.has_guide = True

    def inherit(self, uint64_t key):
        """Gives each site the label that most of its four nearest parents have had there."""
        cdef Py_ssize_t y, x
        with nogil:
            for y in range(self.rows):
                if y % 64 == 63:
                    check_interrupt()
                for x in range(self.width):
                    self.hear_parents(y, x)
                    self.labels[y, x] = self.elect(y, x, key, False)

    def count(self):
        """Takes the pairs of the present labels from the deficits."""
        cdef Py_ssize_t y, x, k
        cdef int32_t entry
        cdef const int32_t* labels = &self.labels[0, 0]
        with nogil:
            for y in range(self.rows):
                if y % 64 == 63:
                    check_interrupt()
                for x in range(self.width):
                    self.find_neighbours(y, x)
                    for k in range(self.links):
                        if self.neighbour_sites[k] != y * self.width + x:
                            entry = self.find(self.labels[y, x], k, labels[self.neighbour_sites[k]])
                            if entry >= 0:
                                self.deficits[entry] -= PAIR

    def sweep(self, uint64_t key):
        """Visits the sites whose neighbourhood has changed, and returns how many it changes."""
        cdef Py_ssize_t y, x, changed = 0, looked = 0, grid
        grids = sorted([(random_bits(~key, grid), grid) for grid in range(INTERLEAVE**2)])
        for _, grid in grids:
            with nogil:
                y = grid // INTERLEAVE
                while y < self.rows:
                    x = grid % INTERLEAVE
                    while x < self.width:
                        if self.stale[y, x]:
                            changed += self.visit(y, x, key)
                        x += INTERLEAVE
                    y += INTERLEAVE
                    looked += self.width
                    if looked > 65536:
                        looked = check_interrupt()
        return changed

    cdef inline void find_neighbours(self, Py_ssize_t y, Py_ssize_t x) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.links):
            self.neighbour_sites[k] = (
                wrapped(y + self.offsets[k, 0], self.rows) * self.width
                + wrapped(x + self.offsets[k, 1], self.width)
            )

    cdef inline int32_t find(self, int32_t label, Py_ssize_t k, int32_t other) noexcept nogil:
        """The entry for `label` with `other` at offset k, or -1 if the example has no such pair."""
        cdef Py_ssize_t row = label * self.links + k
        cdef int32_t entry
        for entry in range(self.starts[row], self.starts[row + 1]):
            if self.columns[entry] == other:
                return entry
        return -1

    cdef bint visit(self, Py_ssize_t y, Py_ssize_t x, uint64_t key) noexcept nogil:
        cdef const int32_t* labels = &self.labels[0, 0]
        cdef uint8_t* stale = &self.stale[0, 0]
        cdef int32_t site = y * self.width + x, old = labels[site], new, other, entry
        cdef Py_ssize_t k, supported = 0, last = self.links - 1
        stale[site] = False
        self.find_neighbours(y, x)
        if self.has_parents:
            while supported < self.links and self.find(
                old, supported, labels[self.neighbour_sites[supported]]
            ) >= 0:
                supported += 1
            if supported == self.links:
                return False
            self.hear_parents(y, x)
        self.add_vote(old, 1)
        self.hear_neighbours(site)
        new = self.elect(y, x, key, True)
        if new == old:
            return False
        for k in range(self.links):
            if self.neighbour_sites[k] == site:
                continue
            other = labels[self.neighbour_sites[k]]
            stale[self.neighbour_sites[k]] = True
            if self.own_entries[k] >= 0:
                self.deficits[self.own_entries[k]] += PAIR
                self.deficits[self.find(old, k, other)] += PAIR
            entry = self.find(new, k, other)
            if entry >= 0:
                self.deficits[entry] -= PAIR
                self.deficits[self.find(other, last - k, new)] -= PAIR
        self.labels[y, x] = new
        return True

    cdef inline void hear_neighbours(self, int32_t site) noexcept nogil:
        """Votes as if the site were empty: its own pairs go back into the deficits."""
        cdef const int32_t* labels = &self.labels[0, 0]
        cdef const int32_t* columns = &self.columns[0]
        cdef const int32_t* deficits = &self.deficits[0]
        cdef int32_t* votes = &self.votes[0]
        cdef int32_t* voted = &self.voted[0]
        cdef Py_ssize_t count = self.voted_count, links = self.links, k, row, entry, own
        cdef int32_t old = labels[site], other, label, deficit
        for k in range(links):
            other = labels[self.neighbour_sites[k]]
            self.actual[k] = self.colours[other]
            own, row = -1, other * links + links - 1 - k
            if self.neighbour_sites[k] != site:
                for entry in range(self.starts[row], self.starts[row + 1]):
                    label = voted[count] = columns[entry]
                    own = entry if label == old else own
                    deficit = deficits[entry] + PAIR * (label == old)
                    count += votes[label] == 0
                    votes[label] += CONSTANT_VOTE + min(max(deficit, 0), <int32_t> PAIR)
            self.own_entries[k] = own
        self.voted_count = count

    cdef inline void add_vote(self, int32_t label, int32_t vote) noexcept nogil:
        self.voted[self.voted_count] = label
        self.voted_count += self.votes[label] == 0
        self.votes[label] += vote

    cdef inline void hear_parents(self, Py_ssize_t y, Py_ssize_t x) noexcept nogil:
        cdef Py_ssize_t height = self.parents.shape[0], width = self.parents.shape[1]
        cdef Py_ssize_t i, down, right, row
        cdef int32_t entry, parent
        for i in range(PARENTS):
            # The site lies (down - 1, right - 1) from the first child of this parent.
            down, right = (y + 1) % 2 + 2 * (i // 2), (x + 1) % 2 + 2 * (i % 2)
            parent = self.parents[
                wrapped((y + 1 - down) >> 1, height), wrapped((x + 1 - right) >> 1, width)
            ]
            row = parent * 16 + down * 4 + right
            for entry in range(self.child_starts[row], self.child_starts[row + 1]):
                self.add_vote(self.children[entry], PARENT_VOTE)

    cdef inline int32_t elect(
        self, Py_ssize_t y, Py_ssize_t x, uint64_t key, bint by_surround
    ) noexcept nogil:
        """The best of the voted labels, with ties broken at random. Clears the votes."""
        cdef int32_t* votes = &self.votes[0]
        cdef int32_t* tallies = &self.tallies[0]
        cdef int32_t* voted = &self.voted[0]
        cdef Py_ssize_t i, c, kept = 0
        cdef int32_t label, best = 0, least, most = 0
        cdef float score, best_score = -3e38, difference
        key = random_bits(key, y * self.width + x)
        for i in range(self.voted_count):
            most = max(most, votes[voted[i]])
        least = <int32_t> (most * self.shortlist)
        for i in range(self.voted_count):
            label = voted[kept] = voted[i]
            tallies[kept], votes[label] = votes[label], 0
            kept += tallies[kept] >= least
        for i in range(kept):
            label, score = voted[i], <float> tallies[i] / PAIR
            if score < best_score:
                continue
            if self.has_guide:
                for c in range(self.label_guides.shape[1]):
                    difference = self.label_guides[label, c] - self.wanted_guides[y, x, c]
                    score -= self.guide_weights[y, x, c] * difference * difference
            if by_surround:
                score -= self.surround_weight * squared_difference(
                    &self.surrounds[label, 0], <const uint8_t*> &self.actual[0], 4 * self.links
                )
            if score > best_score or (
                score == best_score and random_bits(key, label) > random_bits(key, best)
            ):
                best, best_score = label, score
        self.voted_count = 0
        return best


cdef inline int32_t squared_difference(
    const uint8_t* first, const uint8_t* second, Py_ssize_t count
) noexcept nogil:
    cdef int32_t total = 0
    cdef short difference
    cdef Py_ssize_t i
    for i in range(count):
        difference = first[i] - second[i]
        total += difference * difference
    return total
