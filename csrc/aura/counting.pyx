"""Dense counting of level pairs.

An increment costs far more than the arithmetic before it, so one increment counts a pixel against
up to three neighbours at once, in a joint histogram whose marginals are the matrices.
"""

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t
from libc.stdlib cimport calloc, free

ctypedef fused label_t:
    uint8_t
    uint16_t

cdef enum:
    RUN = 1024
    # Neighbouring pixels often share a bin; alternating between copies keeps them from waiting.
    COPIES = 2

MOST_TOGETHER = 3


cdef inline void add_joint(
    const label_t* centre, Py_ssize_t count, const int64_t* jumps, int together, uint16_t base,
    uint32_t* histogram, Py_ssize_t bins,
) noexcept nogil:
    cdef uint16_t codes[RUN]
    cdef const label_t* first = centre + jumps[0]
    cdef const label_t* second = centre + jumps[1]
    cdef const label_t* third = centre + jumps[together - 1]
    cdef uint32_t* copy = histogram + bins
    cdef Py_ssize_t x
    if together == 3:
        for x in range(count):
            codes[x] = ((centre[x] * base + first[x]) * base + second[x]) * base + third[x]
    else:
        for x in range(count):
            codes[x] = (centre[x] * base + first[x]) * base + second[x]
    for x in range(count // 4):
        histogram[codes[4 * x]] += 1
        copy[codes[4 * x + 1]] += 1
        histogram[codes[4 * x + 2]] += 1
        copy[codes[4 * x + 3]] += 1
    for x in range(count - count % 4, count):
        histogram[codes[x]] += 1


cdef void move_marginals(
    uint32_t* histogram, Py_ssize_t bins, int together, uint32_t base, int64_t* out
) noexcept nogil:
    """Adds the joint histogram to `together` matrices, and clears it."""
    cdef uint32_t code, rest, centre
    cdef int64_t count
    cdef int k
    for code in range(bins):
        count = <int64_t> histogram[code] + histogram[bins + code]
        if count:
            histogram[code] = histogram[bins + code] = 0
            centre, rest = code // (<uint32_t> bins // base), code
            for k in range(together - 1, -1, -1):
                out[(k * base + centre) * base + rest % base] += count
                rest //= base


def count_pairs(
    const label_t[::1] labels, const int64_t[::1] row_starts, Py_ssize_t width,
    const int64_t[::1] jumps, int together, int64_t[:, :, ::1] out,
):
    """Adds to out[k, i, j] the pixels p of the rows with labels[p] = i, labels[p + jumps[k]] = j."""
    cdef Py_ssize_t base = out.shape[1], first = 0, row, x, bins = base
    cdef int group, k
    cdef const label_t* centre
    cdef const label_t* neighbour
    cdef int64_t* matrix
    for k in range(together if together > 1 else 0):
        bins *= base
    cdef uint32_t* histogram = <uint32_t*> calloc(COPIES * bins, sizeof(uint32_t))
    if not histogram:
        raise MemoryError
    with nogil:
        while first < jumps.shape[0]:
            group = min(together, jumps.shape[0] - first)
            bins = base
            for k in range(group):
                bins *= base
            matrix = &out[first, 0, 0]
            for row in range(row_starts.shape[0]):
                centre = &labels[row_starts[row]]
                if group == 1:
                    neighbour = centre + jumps[first]
                    for x in range(width):
                        matrix[centre[x] * base + neighbour[x]] += 1
                else:
                    x = 0
                    while x < width:
                        add_joint(
                            centre + x, min(<Py_ssize_t> RUN, width - x), &jumps[first], group,
                            base, histogram, bins,
                        )
                        x += RUN
            if group > 1:
                move_marginals(histogram, bins, group, base, matrix)
            first += group
    free(histogram)
