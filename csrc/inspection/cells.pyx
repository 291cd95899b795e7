"""Moments of the pairs of pixels in each cell of an image."""

from libc.stdint cimport int32_t


def smooth(const float[:, ::1] padded, Py_ssize_t stride, float[:, ::1] out, float[::1] line):
    """Fills `out` with 3x3 binomial means, `stride` apart. `line` is room for a padded row."""
    cdef Py_ssize_t row, x
    cdef const float* above
    cdef float* sums = &line[0]
    cdef Py_ssize_t width = padded.shape[1]
    with nogil:
        for row in range(out.shape[0]):
            above = &padded[row * stride, 0]
            for x in range(width):
                sums[x] = (above[x] + above[x + 2 * width]) + <float> 2 * above[x + width]
            for x in range(out.shape[1]):
                out[row, x] = <float> 0.0625 * (
                    (sums[x * stride] + sums[x * stride + 2]) + <float> 2 * sums[x * stride + 1]
                )


cdef inline void add_squares(
    const float* centre, Py_ssize_t jump, Py_ssize_t width,
    float* slopes, float* ridges, float* valleys,
) noexcept nogil:
    cdef Py_ssize_t x
    cdef float slope, bend, ridge, valley
    for x in range(width):
        slope = centre[x + jump] - centre[x - jump]
        slopes[x] += slope * slope
    for x in range(width):
        bend = <float> 2 * centre[x] - (centre[x + jump] + centre[x - jump])
        ridge = <float> 0.5 * (bend + abs(bend))
        valley = ridge - bend
        ridges[x] += ridge * ridge
        valleys[x] += valley * valley


def pair_moments(
    const float[:, ::1] padded, Py_ssize_t margin, const int32_t[:, ::1] offsets, Py_ssize_t cell,
    float[:, :, :, ::1] out, float[:, ::1] lines,
):
    """Fills `out[row, column, offset]` with a cell's mean squared slope, ridge and valley.

    `padded` is whole cells with `margin` pixels around them. `lines` is room for three rows.
    """
    cdef Py_ssize_t row, column, k, y, x, kind, jump, width = out.shape[1] * cell
    cdef float total, share = <float> 1 / (cell * cell)
    with nogil:
        for row in range(out.shape[0]):
            for k in range(offsets.shape[0]):
                jump = offsets[k, 0] * padded.shape[1] + offsets[k, 1]
                for kind in range(3):
                    for x in range(width):
                        lines[kind, x] = 0
                for y in range(row * cell, (row + 1) * cell):
                    add_squares(
                        &padded[margin + y, margin], jump, width,
                        &lines[0, 0], &lines[1, 0], &lines[2, 0],
                    )
                for kind in range(3):
                    for column in range(out.shape[1]):
                        total = 0
                        for x in range(column * cell, (column + 1) * cell):
                            total += lines[kind, x]
                        out[row, column, k, kind] = total * share
