"""How well the pixels on the two sides of each upright line agree."""

from libc.math cimport fabsf
from libc.stdint cimport int32_t


def add_steps(
    const float[:, ::1] plane, const int32_t[::1] starts, Py_ssize_t run, const int32_t[::1] lags,
    float[:, :, ::1] out,
):
    """Adds to `out[kind, stretch, x]` sums over the `run` rows from each of `starts`.

    Kind 0 is the step from column x to the next. Then, for each lag, come the difference between
    the two columns' slopes down over that lag, and the sum of those slopes' sizes.
    """
    cdef Py_ssize_t stretch, y, k, x, width = out.shape[2]
    cdef const float* row
    cdef const float* below
    cdef float* gaps
    cdef float* sizes
    cdef float left, right
    with nogil:
        for stretch in range(starts.shape[0]):
            for y in range(starts[stretch], starts[stretch] + run):
                row, gaps = &plane[y, 0], &out[0, stretch, 0]
                for x in range(width):
                    gaps[x] += fabsf(row[x + 1] - row[x])
                for k in range(lags.shape[0]):
                    below = &plane[min(y + lags[k], plane.shape[0] - 1), 0]
                    gaps, sizes = &out[1 + 2 * k, stretch, 0], &out[2 + 2 * k, stretch, 0]
                    for x in range(width):
                        left, right = below[x] - row[x], below[x + 1] - row[x + 1]
                        gaps[x] += fabsf(right - left)
                        sizes[x] += fabsf(right) + fabsf(left)
