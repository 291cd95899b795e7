"""The band-pass and slope partitions of one scale of an image.

A missing pixel is NaN, so whatever is computed from it is missing too.
"""

from libc.math cimport fabsf
from libc.stdint cimport uint8_t

cdef enum:
    LEVELS = 9
    # Sums are kept in this many floats side by side, which vectorizes without reordering them.
    LANES = 256


def smooth(const float[:, :, ::1] planes, Py_ssize_t step, float[:, :, ::1] out):
    """The 3x3 binomial mean of pixels `step` apart. `out` is smaller by `step` on every side."""
    cdef Py_ssize_t plane, row, x, width = out.shape[2], far = 2 * step
    cdef const float* above
    cdef const float* level
    cdef const float* below
    cdef float* mean
    with nogil:
        for plane in range(out.shape[0]):
            for row in range(out.shape[1]):
                above = &planes[plane, row, 0]
                level = &planes[plane, row + step, 0]
                below = &planes[plane, row + far, 0]
                mean = &out[plane, row, 0]
                for x in range(width):
                    mean[x] = <float> 0.0625 * (
                        (above[x] + above[x + far]) + (below[x] + below[x + far])
                    ) + <float> 0.125 * (
                        (above[x + step] + below[x + step]) + (level[x] + level[x + far])
                    ) + <float> 0.25 * level[x + step]


def add_strengths(
    const float[:, :, ::1] planes, const float[:, :, ::1] smoothed, Py_ssize_t step,
    double[::1] out,
):
    """Adds to `out` the pixels known, their sum of |band|, and of |slope| in four directions."""
    cdef float sums[6][LANES]
    cdef Py_ssize_t plane, row, start, x, k, count, width = smoothed.shape[2]
    cdef Py_ssize_t jump = step * planes.shape[2]
    cdef const float* centre
    cdef const float* mean
    cdef float band, right, down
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
                        right = centre[x + step] - centre[x - step]
                        down = centre[x + jump] - centre[x - jump]
                        right = right if band == band else <float> 0
                        down = down if band == band else <float> 0
                        sums[0][x] += <float> 1 if band == band else <float> 0
                        sums[1][x] += fabsf(band if band == band else <float> 0)
                        sums[2][x] += fabsf(right)
                        sums[3][x] += fabsf(down)
                        sums[4][x] += fabsf(right + down)
                        sums[5][x] += fabsf(right - down)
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
                    slopes[x] = LEVELS if bands[x] == LEVELS else level
