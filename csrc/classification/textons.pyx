"""One scale of the aura features: filter responses, partitions of them, and their pair counts."""

from libc.math cimport fabsf, hypot, sqrt, sqrtf
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy

cdef enum:
    BAND, ACROSS, DOWN, BEND_ACROSS, BEND_DOWN, TWIST, SLOPE, RESPONSE_COUNT

cdef enum:
    # The partitions, as in features/aura.py.
    BY_GRAY, BY_CONTRAST, BY_TONE, BY_BAND, BY_SLOPE, BY_DIRECTION, BY_FORM, BY_BEND, BY_RING

RESPONSES = RESPONSE_COUNT
MOMENT_ROWS = 27


cdef void respond(
    const float[:, ::1] padded, Py_ssize_t step, float[:, ::1] smooth, float[:, :, ::1] responses,
    uint8_t[:, ::1] rings,
) noexcept nogil:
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


cdef void moments(const float[:, :, ::1] responses, float[:, ::1] sums) noexcept nogil:
    """Adds, column by column, the powers 1/2, 1 and 2 of the sizes of nine responses: the band, the
    slopes along the rows, the columns and both diagonals, three bends, and twice the band's peaks."""
    cdef Py_ssize_t width = responses.shape[2], y, x
    cdef const float* band
    cdef const float* across
    cdef const float* down
    cdef float* peaks = &sums[24, 0]
    cdef float size
    cdef int k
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


cdef void cut(
    const float* v, Py_ssize_t count, const float* edges, float centre, float unit, uint8_t* label
) noexcept nogil:
    """How many of the 7 `edges`, in `unit`s from `centre`, each value exceeds."""
    cdef float a = centre + unit * edges[0], b = centre + unit * edges[1]
    cdef float c = centre + unit * edges[2], d = centre + unit * edges[3]
    cdef float e = centre + unit * edges[4], f = centre + unit * edges[5]
    cdef float g = centre + unit * edges[6]
    cdef Py_ssize_t i
    for i in range(count):
        label[i] = (
            (v[i] > a) + (v[i] > b) + (v[i] > c) + (v[i] > d) + (v[i] > e) + (v[i] > f) + (v[i] > g)
        )


cdef void shapes(
    const float[:, :, ::1] responses, float least_slope,
    uint8_t* direction, uint8_t* form, uint8_t* bend,
) noexcept nogil:
    """Three partitions by local shape; features/aura.py says what their labels mean."""
    cdef const float* across = &responses[ACROSS, 0, 0]
    cdef const float* down = &responses[DOWN, 0, 0]
    cdef const float* slopes = &responses[SLOPE, 0, 0]
    cdef const float* xx = &responses[BEND_ACROSS, 0, 0]
    cdef const float* yy = &responses[BEND_DOWN, 0, 0]
    cdef const float* xy = &responses[TWIST, 0, 0]
    cdef float tangent = 0.41421356, half_root = 0.70710678
    cdef float x, y, blob, saddle, line
    cdef int level, upright, left, up, label, bright, by_line, by_saddle
    cdef Py_ssize_t i, count = responses.shape[1] * responses.shape[2]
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


cdef void mirror(const float[:, ::1] gray, Py_ssize_t margin, float[:, ::1] padded) noexcept nogil:
    cdef Py_ssize_t rows = gray.shape[0], width = gray.shape[1], y, x
    for y in range(rows):
        memcpy(&padded[y + margin, margin], &gray[y, 0], width * sizeof(float))
        for x in range(1, margin + 1):
            padded[y + margin, margin - x] = gray[y, x]
            padded[y + margin, margin + width - 1 + x] = gray[y, width - 1 - x]
    for y in range(1, margin + 1):
        for x in range(padded.shape[1]):
            padded[margin - y, x] = padded[margin + y, x]
            padded[margin + rows - 1 + y, x] = padded[margin + rows - 1 - y, x]


def measure(
    const float[:, ::1] gray, Py_ssize_t step, const float[:, ::1] edges, float flat_slope,
    const uint8_t[::1] ring_labels, float[:, ::1] padded, float[:, :, ::1] responses,
    float[:, ::1] sums, float[:, ::1] smooth, uint8_t[:, :, ::1] labels, double[:, ::1] norms,
):
    """Fills `smooth`, the nine partitions of `labels`, and the `norms` of the moments.

    `edges` has a row for each of the first five partitions. `padded`, `responses` and `sums`, which
    must be zeros, are scratch. The sides of `gray` are longer than `step`.
    """
    cdef uint8_t[:, ::1] rings = labels[BY_RING]
    cdef Py_ssize_t count = gray.shape[0] * gray.shape[1], i, k
    cdef const float* values = &gray[0, 0]
    cdef const float* band = &responses[BAND, 0, 0]
    cdef uint8_t* ring = &rings[0, 0]
    cdef double total, squares = 0, mean = 0, slope
    with nogil:
        mirror(gray, step, padded)
        respond(padded, step, smooth, responses, rings)
        moments(responses, sums)
        for k in range(sums.shape[0]):
            total = 0
            for i in range(sums.shape[1]):
                total += sums[k, i]
            total /= count
            norms[k // 3, k % 3] = total * total if k % 3 == 0 else total if k % 3 == 1 else sqrt(total)
        for i in range(count):
            mean += values[i]
            squares += <double> values[i] * values[i]
            ring[i] = ring_labels[ring[i]]
        mean /= count
        total = sqrt(max(squares / count - mean * mean, 0.0)) + 1e-3
        slope = hypot(norms[1, 2], norms[2, 2]) + 1e-3
        cut(values, count, &edges[BY_GRAY, 0], 0, 1, &labels[BY_GRAY, 0, 0])
        cut(band, count, &edges[BY_CONTRAST, 0], 0, 1, &labels[BY_CONTRAST, 0, 0])
        cut(values, count, &edges[BY_TONE, 0], mean, total, &labels[BY_TONE, 0, 0])
        cut(band, count, &edges[BY_BAND, 0], 0, norms[0, 2] + 1e-3, &labels[BY_BAND, 0, 0])
        cut(&responses[SLOPE, 0, 0], count, &edges[BY_SLOPE, 0], 0, slope, &labels[BY_SLOPE, 0, 0])
        shapes(
            responses, flat_slope * slope,
            &labels[BY_DIRECTION, 0, 0], &labels[BY_FORM, 0, 0], &labels[BY_BEND, 0, 0],
        )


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
