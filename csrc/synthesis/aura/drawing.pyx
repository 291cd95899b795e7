"""Draws the output in the example's own type, from a grid of its overlapping patches."""

from libc.stdint cimport int32_t, uint8_t, uint16_t
from libc.string cimport memcmp, memcpy

from cover cimport MOST_COVERING, Cover, find_cover

ctypedef fused value_t:
    uint8_t
    uint16_t
    float

cdef enum:
    MOST_LAYERS = MOST_COVERING * MOST_COVERING


def draw(
    const value_t[:, :, ::1] example, const int32_t[:, :, ::1] places, const float[:, ::1] weights,
    const float[:, :, ::1] offsets, const float[::1] taper, Py_ssize_t stride, float low,
    float high, value_t[:, :, ::1] out, Py_ssize_t start, Py_ssize_t stop,
):
    """Fills the stride x stride blocks of `out` in rows `start` to `stop` of the grid of patches.

    A pixel is the weighted mean of the patches over it, each with its `offsets` added, kept from
    `low` to `high`. If `offsets` has no channels, it is their commonest value instead.
    """
    cdef Py_ssize_t channels = example.shape[2], count = taper.shape[0] // stride
    cdef Py_ssize_t height = out.shape[0], width = out.shape[1], line = example.shape[1] * channels
    cdef Py_ssize_t row, column, i, j, y, x, c, k, at, rows, columns, layers = count * count
    cdef bint blends = offsets.shape[2] > 0, agree
    cdef Cover down, across
    cdef const value_t* sources[MOST_LAYERS]
    cdef const float* added[MOST_LAYERS]
    cdef float strengths[MOST_LAYERS]
    cdef float shares[MOST_LAYERS]
    cdef const int32_t* place
    cdef const float* own
    cdef const value_t* source
    cdef value_t* target
    cdef float total, value, half = 0 if value_t is float else 0.5
    with nogil:
        for row in range(start, stop):
            find_cover(&down, row, places.shape[0], stride, height, count)
            for column in range(places.shape[1]):
                find_cover(&across, column, places.shape[1], stride, width, count)
                agree, k = True, 0
                for i in range(count):
                    for j in range(count):
                        y, x = down.patches[i], across.patches[j]
                        place, added[k] = &places[y, x, 0], &offsets[y, x, 0]
                        sources[k] = &example[
                            place[0] + down.depths[i], place[1] + across.depths[j], 0
                        ]
                        strengths[k], agree = weights[y, x], agree and sources[k] == sources[0]
                        k += 1
                rows, columns = min(stride, height - row * stride), min(stride, width - column * stride)
                own = added[count // 2 * (count + 1)]
                for y in range(rows):
                    target = &out[row * stride + y, column * stride, 0]
                    if agree:
                        source = sources[0] + y * line
                        if not blends:
                            memcpy(target, source, columns * channels * sizeof(value_t))
                        for c in range(channels if blends else 0):
                            for x in range(columns):
                                value = source[x * channels + c] + own[c]
                                target[x * channels + c] = <value_t> (min(max(value, low), high) + half)
                        continue
                    for x in range(columns):
                        at, total = y * line + x * channels, 0
                        for i in range(count):
                            value = taper[down.depths[i] + y]
                            for j in range(count):
                                k = i * count + j
                                shares[k] = strengths[k] * value * taper[across.depths[j] + x]
                                total += shares[k]
                        if not blends:
                            k = commonest(sources, shares, layers, at, channels)
                            memcpy(target, sources[k] + at, channels * sizeof(value_t))
                        total = 1 / total
                        for c in range(channels if blends else 0):
                            value = 0
                            for k in range(layers):
                                value += (sources[k][at + c] + added[k][c]) * shares[k]
                            target[c] = <value_t> (min(max(value * total, low), high) + half)
                        target += channels


cdef inline Py_ssize_t commonest(
    const value_t** sources, const float* shares, Py_ssize_t count, Py_ssize_t at,
    Py_ssize_t channels,
) noexcept nogil:
    cdef Py_ssize_t k, other, best = 0
    cdef float most = 0, support
    for k in range(count):
        if k and not memcmp(sources[k] + at, sources[best] + at, channels * sizeof(value_t)):
            continue
        support = 0
        for other in range(k, count):
            if not memcmp(sources[k] + at, sources[other] + at, channels * sizeof(value_t)):
                support += shares[other]
        if support > most:
            most, best = support, k
    return best
