"""Histogram matching in place, for the many subbands of a pyramid."""

from libc.stdint cimport int64_t

cdef enum:
    BINS = 4096
    LANES = 8


cdef inline int bin_of(float value, float low, float scale) noexcept nogil:
    cdef float place = (value - low) * scale
    # NaN fails the first test, and cannot index outside the table.
    place = place if place > 0 else 0
    return <int> (place if place < BINS - 1 else BINS - 1)


def match_in_place(float[::1] values, const float[::1] ranked):
    """Keeps the order of `values`, and distributes them as the sorted `ranked`."""
    cdef Py_ssize_t size = values.shape[0], ranks = ranked.shape[0], i, lane
    cdef int64_t counts[BINS]
    cdef float table[BINS]
    cdef float lows[LANES]
    cdef float highs[LANES]
    cdef float low, high, scale, value
    cdef int64_t below = 0
    cdef double share
    if not (size and ranks):
        raise ValueError("there are no values")
    with nogil:
        # One running minimum would wait for itself at every value.
        for lane in range(LANES):
            lows[lane] = highs[lane] = values[0]
        for i in range(size // LANES):
            for lane in range(LANES):
                value = values[i * LANES + lane]
                lows[lane], highs[lane] = min(lows[lane], value), max(highs[lane], value)
        low = high = values[0]
        for lane in range(LANES):
            value = values[max(size - 1 - lane, 0)]
            low, high = min(low, lows[lane], value), max(high, highs[lane], value)
        scale = (BINS - 1) / max(<double> high - low, 1e-20)
        for i in range(BINS):
            counts[i] = 0
        for i in range(size):
            counts[bin_of(values[i], low, scale)] += 1
        for i in range(BINS):
            if counts[i]:
                share = (below + counts[i] / 2.0) / size
                table[i] = ranked[min(<Py_ssize_t> (share * ranks), ranks - 1)]
                below += counts[i]
        for i in range(size):
            values[i] = table[bin_of(values[i], low, scale)]
