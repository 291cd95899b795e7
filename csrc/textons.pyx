"""One scale of the aura features: filter responses, partitions of them, and their pair counts."""

from libc.math cimport fabsf, sqrtf
from libc.stdint cimport int32_t, uint8_t

cdef enum:
    BAND, ACROSS, DOWN, BEND_ACROSS, BEND_DOWN, TWIST, SLOPE, RESPONSE_COUNT

RESPONSES = RESPONSE_COUNT
MOMENT_ROWS = 27


def respond(
    const float[:, ::1] padded, Py_ssize_t step, float[:, ::1] smooth, float[:, :, ::1] responses,
    uint8_t[:, ::1] rings,
):
    """From the 3x3 pixels `step` apart: their binomial mean, the responses, and as `rings` a bit
    for each neighbour that is brighter than the centre. `padded` has a margin of `step`."""
    cdef Py_ssize_t width = smooth.shape[1], y, x
    cdef const float* a
    cdef const float* b
    cdef const float* c
    cdef float* low
    cdef float* out[RESPONSE_COUNT]
    cdef uint8_t* ring
    cdef Py_ssize_t mid = step, far = 2 * step
    cdef int k
    with nogil:
        for y in range(smooth.shape[0]):
            a, b, c = &padded[y, 0], &padded[y + step, 0], &padded[y + far, 0]
            low, ring = &smooth[y, 0], &rings[y, 0]
            for k in range(RESPONSE_COUNT):
                out[k] = &responses[k, y, 0]
            # A loop for each, so that the compiler turns them all into vector code.
            for x in range(width):
                low[x] = (
                    (a[x] + a[x + far] + c[x] + c[x + far])
                    + 2 * (a[x + mid] + b[x] + b[x + far] + c[x + mid]) + 4 * b[x + mid]
                ) / 16
            for x in range(width):
                out[BAND][x] = b[x + mid] - low[x]
            for x in range(width):
                out[ACROSS][x] = b[x + far] - b[x]
            for x in range(width):
                out[DOWN][x] = c[x + mid] - a[x + mid]
            for x in range(width):
                out[BEND_ACROSS][x] = b[x] + b[x + far] - 2 * b[x + mid]
            for x in range(width):
                out[BEND_DOWN][x] = a[x + mid] + c[x + mid] - 2 * b[x + mid]
            for x in range(width):
                out[TWIST][x] = (a[x] + c[x + far] - a[x + far] - c[x]) / 4
            for x in range(width):
                out[SLOPE][x] = sqrtf(out[ACROSS][x] * out[ACROSS][x] + out[DOWN][x] * out[DOWN][x])
            for x in range(width):
                ring[x] = (
                    (b[x + far] > b[x + mid]) | (c[x + far] > b[x + mid]) << 1
                    | (c[x + mid] > b[x + mid]) << 2 | (c[x] > b[x + mid]) << 3
                    | (b[x] > b[x + mid]) << 4 | (a[x] > b[x + mid]) << 5
                    | (a[x + mid] > b[x + mid]) << 6 | (a[x + far] > b[x + mid]) << 7
                )


cdef inline void add_moments(
    const float* first, const float* second, float factor, float* sums, Py_ssize_t width
) noexcept nogil:
    cdef float size
    cdef Py_ssize_t x
    for x in range(width):
        size = fabsf(first[x] + factor * second[x])
        sums[x] += sqrtf(size)
        sums[width + x] += size
        sums[2 * width + x] += size * size


def moments(const float[:, :, ::1] responses, float[:, ::1] sums):
    """Adds, column by column, the powers 1/2, 1 and 2 of the sizes of nine responses: the band, the
    slopes along the rows, the columns and both diagonals, three bends, and twice the band's peaks."""
    cdef Py_ssize_t width = responses.shape[2], y, x
    cdef const float* band
    cdef const float* across
    cdef const float* down
    cdef float* peaks = &sums[24, 0]
    cdef float size
    cdef int k
    with nogil:
        for y in range(responses.shape[1]):
            band, across, down = &responses[BAND, y, 0], &responses[ACROSS, y, 0], &responses[DOWN, y, 0]
            for k in range(3):
                add_moments(&responses[BAND + k, y, 0], band, 0, &sums[3 * k, 0], width)
                add_moments(&responses[BEND_ACROSS + k, y, 0], band, 0, &sums[15 + 3 * k, 0], width)
            add_moments(across, down, 1, &sums[9, 0], width)
            add_moments(across, down, -1, &sums[12, 0], width)
            for x in range(width):
                size = band[x] + fabsf(band[x])
                peaks[x] += sqrtf(size)
                peaks[width + x] += size
                peaks[2 * width + x] += size * size


def cut(const float[::1] values, const float[::1] edges, uint8_t[::1] out):
    """out: how many of the 7 `edges` each value exceeds."""
    cdef const float* v = &values[0]
    cdef uint8_t* label = &out[0]
    cdef float a = edges[0], b = edges[1], c = edges[2], d = edges[3]
    cdef float e = edges[4], f = edges[5], g = edges[6]
    cdef Py_ssize_t i, count = values.shape[0]
    with nogil:
        for i in range(count):
            label[i] = (
                (v[i] > a) + (v[i] > b) + (v[i] > c) + (v[i] > d) + (v[i] > e) + (v[i] > f)
                + (v[i] > g)
            )


def shapes(
    const float[:, ::1] responses, float least_slope,
    uint8_t[::1] directions, uint8_t[::1] forms, uint8_t[::1] bends,
):
    """Three partitions by local shape; features/aura.py says what their labels mean."""
    cdef const float* across = &responses[ACROSS, 0]
    cdef const float* down = &responses[DOWN, 0]
    cdef const float* slopes = &responses[SLOPE, 0]
    cdef const float* xx = &responses[BEND_ACROSS, 0]
    cdef const float* yy = &responses[BEND_DOWN, 0]
    cdef const float* xy = &responses[TWIST, 0]
    cdef uint8_t* direction = &directions[0]
    cdef uint8_t* form = &forms[0]
    cdef uint8_t* bend = &bends[0]
    cdef float tangent = 0.41421356, half_root = 0.70710678
    cdef float x, y, blob, saddle, line
    cdef int level, upright, left, up, label, bright, by_line, by_saddle
    cdef Py_ssize_t i, count = responses.shape[1]
    with nogil:
        for i in range(count):
            x, y = across[i], down[i]
            level, upright = fabsf(y) <= tangent * fabsf(x), fabsf(x) < tangent * fabsf(y)
            left, up = x < 0, y < 0
            label = (
                level * 4 * left + upright * (2 + 4 * up)
                + (1 - level - upright) * (1 + 4 * up + 2 * (left ^ up))
            )
            direction[i] = label + (slopes[i] <= least_slope) * (8 - label)
        for i in range(count):
            x, y = xx[i] - yy[i], 2 * xy[i]
            blob, saddle = fabsf(xx[i] + yy[i]), sqrtf(x * x + y * y)
            line, bright = (blob + saddle) * half_root, xx[i] + yy[i] < 0
            by_line, by_saddle = line > blob, saddle > line
            form[i] = (
                (slopes[i] < blob) | (slopes[i] < line) | (slopes[i] < saddle)
            ) * (1 + bright + 2 * by_line + by_saddle * (2 - bright))
            level = fabsf(y) <= fabsf(x)
            bend[i] = level * 2 * (x < 0) + (1 - level) * (1 + 2 * (y < 0)) + 4 * bright


def count_pairs(
    const uint8_t[:, :, ::1] labels, const int32_t[:, ::1] table, Py_ssize_t step,
    Py_ssize_t row_step, int32_t[::1] out,
):
    """Counts a matrix for each row of `table`, on every `row_step`th row of the pixels.

    A row is: the two partitions, the offset down (0 or 1) and right in steps, the number of labels
    of the second partition, and where the matrix starts in `out`.
    """
    cdef Py_ssize_t m, y, x, down, right, base, length
    cdef const uint8_t* first
    cdef const uint8_t* second
    cdef int32_t* matrix
    with nogil:
        for m in range(table.shape[0]):
            down, right = table[m, 2] * step, table[m, 3] * step
            base, matrix = table[m, 4], &out[table[m, 5]]
            y, length = 0, labels.shape[2] - max(right, -right)
            while y + down < labels.shape[1] and length > 0:
                first = &labels[table[m, 0], y, max(-right, 0)]
                second = &labels[table[m, 1], y + down, max(right, 0)]
                for x in range(length):
                    matrix[first[x] * base + second[x]] += 1
                y += row_step
