"""The band-pass and slope partitions of one scale of an image.

A missing pixel is NaN, so whatever is computed from it is missing too.
"""

from libc.math cimport fabsf
from libc.stdint cimport uint8_t

cdef enum:
    LEVELS = 9
    # Sums are kept in this many floats side by side, which vectorizes without reordering them.
    LANES = 256


cdef inline float binomial(const float* centre, Py_ssize_t step, Py_ssize_t jump) noexcept nogil:
    cdef float sides = (centre[-step] + centre[step]) + (centre[-jump] + centre[jump])
    cdef float corners = (centre[-jump - step] + centre[-jump + step]) + (
        centre[jump - step] + centre[jump + step]
    )
    return <float> 0.0625 * corners + <float> 0.125 * sides + <float> 0.25 * centre[0]


def smooth(const float[:, :, ::1] planes, Py_ssize_t step, bint halve, float[:, :, ::1] out):
    """Fills `out` with 3x3 binomial means of pixels `step` apart, from (step, step) onwards."""
    cdef Py_ssize_t plane, row, x, width = out.shape[2], jump = step * planes.shape[2]
    cdef const float* centre
    cdef float* mean
    with nogil:
        for plane in range(out.shape[0]):
            for row in range(out.shape[1]):
                centre = &planes[plane, (2 * row if halve else row) + step, step]
                mean = &out[plane, row, 0]
                if halve:
                    for x in range(width):
                        mean[x] = binomial(centre + 2 * x, step, jump)
                else:
                    for x in range(width):
                        mean[x] = binomial(centre + x, step, jump)


cdef inline float size_or_zero(float value) noexcept nogil:
    value = fabsf(value)
    return value if value > 0 else <float> 0


def add_strengths(
    const float[:, :, ::1] planes, const float[:, :, ::1] smoothed, Py_ssize_t step,
    double[::1] out,
):
    """Adds to `out` the pixels known, their sum of |band|, and of |slope| in four directions."""
    cdef float terms[6][LANES]
    cdef float sums[6][LANES]
    cdef Py_ssize_t plane, row, start, x, k, count, width = smoothed.shape[2]
    cdef Py_ssize_t jump = step * planes.shape[2]
    cdef const float* centre
    cdef const float* mean
    cdef float band, blank, right, down
    with nogil:
        for plane in range(smoothed.shape[0]):
            for k in range(6):
                for x in range(LANES):
                    sums[k][x] = 0
            for row in range(smoothed.shape[1]):
                start = 0
                while start < width:
                    centre = &planes[plane, row + step, start + step]
                    mean = &smoothed[plane, row, start]
                    count = min(<Py_ssize_t> LANES, width - start)
                    for x in range(count):
                        band = centre[x] - mean[x]
                        # 0, or NaN where any of the nine pixels is missing.
                        blank = band - band
                        right = centre[x + step] - centre[x - step] + blank
                        down = centre[x + jump] - centre[x - jump] + blank
                        terms[0][x] = size_or_zero(blank + <float> 1)
                        terms[1][x] = size_or_zero(band)
                        terms[2][x] = size_or_zero(right)
                        terms[3][x] = size_or_zero(down)
                        terms[4][x] = size_or_zero(right + down)
                        terms[5][x] = size_or_zero(right - down)
                    for k in range(6):
                        for x in range(count):
                            sums[k][x] += terms[k][x]
                    start += LANES
            for k in range(6):
                for x in range(LANES):
                    out[k] += sums[k][x]


def label(
    const float[:, :, ::1] planes, const float[:, :, ::1] smoothed, Py_ssize_t step,
    const float[::1] band_edges, float slope_edge, uint8_t[:, :, :, ::1] out,
):
    """Fills the top left of out[0] with band levels and of out[1] with slope levels; 9 is missing.

    A band level is how many of the 8 edges lie below. A slope level is 3 * across + down, where each
    is 0 if the values fall by more than `slope_edge`, 2 if they rise by more, and else 1.
    """
    cdef Py_ssize_t plane, row, x, k, width = smoothed.shape[2], jump = step * planes.shape[2]
    cdef float edges[LEVELS - 1]
    cdef const float* centre
    cdef const float* mean
    cdef uint8_t* bands
    cdef uint8_t* slopes
    cdef float band, right, down
    cdef int level
    for k in range(LEVELS - 1):
        edges[k] = band_edges[k]
    with nogil:
        for plane in range(smoothed.shape[0]):
            for row in range(smoothed.shape[1]):
                centre = &planes[plane, row + step, step]
                mean = &smoothed[plane, row, 0]
                bands, slopes = &out[0, plane, row, 0], &out[1, plane, row, 0]
                for x in range(width):
                    band = centre[x] - mean[x]
                    level = LEVELS * (band != band)
                    for k in range(LEVELS - 1):
                        level += band > edges[k]
                    bands[x] = level
                for x in range(width):
                    right = centre[x + step] - centre[x - step]
                    down = centre[x + jump] - centre[x - jump]
                    level = 3 * ((right >= -slope_edge) + (right > slope_edge))
                    level += (down >= -slope_edge) + (down > slope_edge)
                    slopes[x] = level
                for x in range(width):
                    slopes[x] = max(slopes[x], <uint8_t> (LEVELS * (bands[x] == LEVELS)))
