"""Tree-structured quantization: splits a set of feature vectors until every part is small."""

from libc.math cimport fabs
from libc.stdint cimport int32_t

from interrupts cimport check_interrupt

cdef enum:
    MOST = 32
    # The direction of a split is estimated from this many vectors at most.
    SAMPLE = 48
    POWER_STEPS = 2

MOST_FEATURES = MOST


cdef bint principal_axis(
    const float* rows, Py_ssize_t count, Py_ssize_t step, int width, float* mean, float* axis
) noexcept nogil:
    """The mean and main direction of every `step`th row. False if those rows are all equal."""
    cdef float spread[MOST]
    cdef float along, largest
    cdef Py_ssize_t taken = (count + step - 1) // step, i
    cdef const float* row
    cdef int c, widest = 0, _
    for c in range(width):
        mean[c] = spread[c] = axis[c] = 0
    for i in range(taken):
        row = rows + i * step * width
        for c in range(width):
            # Relative to the first row, so that equal rows have no spread from rounding.
            mean[c] += row[c] - rows[c]
    for c in range(width):
        mean[c] = rows[c] + mean[c] / taken
    for i in range(taken):
        row = rows + i * step * width
        for c in range(width):
            spread[c] += (row[c] - mean[c]) * (row[c] - mean[c])
    for c in range(width):
        if spread[c] > spread[widest]:
            widest = c
    if not spread[widest] > 0:
        return False
    axis[widest] = 1
    for _ in range(POWER_STEPS):
        for c in range(width):
            spread[c] = 0
        for i in range(taken):
            row = rows + i * step * width
            along = project(row, mean, axis, width)
            for c in range(width):
                spread[c] += along * (row[c] - mean[c])
        largest = 0
        for c in range(width):
            largest = max(largest, <float> fabs(spread[c]))
        if not largest > 0:
            break
        for c in range(width):
            axis[c] = spread[c] / largest
    return True


cdef inline float project(
    const float* row, const float* mean, const float* axis, int width
) noexcept nogil:
    cdef float along = 0
    cdef int c
    for c in range(width):
        along += (row[c] - mean[c]) * axis[c]
    return along


cdef Py_ssize_t split(float* rows, int32_t* sites, Py_ssize_t count, int width) noexcept nogil:
    """Moves the rows below the mean to the front, and returns how many they are."""
    cdef float mean[MOST]
    cdef float axis[MOST]
    cdef Py_ssize_t low = 0, high = count - 1
    cdef int c
    if not (
        principal_axis(rows, count, count // SAMPLE + 1, width, mean, axis)
        or principal_axis(rows, count, 1, width, mean, axis)
    ):
        return 0
    while True:
        while low <= high and project(rows + low * width, mean, axis, width) <= 0:
            low += 1
        while low < high and project(rows + high * width, mean, axis, width) > 0:
            high -= 1
        if low >= high:
            return low
        sites[low], sites[high] = sites[high], sites[low]
        for c in range(width):
            rows[low * width + c], rows[high * width + c] = (
                rows[high * width + c], rows[low * width + c]
            )
        low += 1
        high -= 1


def grow_tree(float[:, ::1] features, int32_t[::1] sites, Py_ssize_t largest, int32_t[::1] starts):
    """Reorders `features` and `sites` leaf by leaf, and returns the number of leaves.

    Leaf i is sites[starts[i]:starts[i + 1]]. Only a leaf of equal vectors holds more than
    `largest`. `starts` has room for one more than there are sites.
    """
    cdef Py_ssize_t count = sites.shape[0], leaves = 0, start = 0, stop, cut
    # The ends of the parts still to split are stacked down from the end of `starts`.
    cdef Py_ssize_t top = count
    starts[0], starts[top] = 0, count
    with nogil:
        while start < count:
            stop = starts[top]
            cut = 0
            if stop - start > largest:
                cut = split(&features[start, 0], &sites[start], stop - start, features.shape[1])
            if stop - start > 65536:
                check_interrupt()
            if 0 < cut < stop - start:
                top -= 1
                starts[top] = start + cut
            else:
                top += 1
                leaves += 1
                starts[leaves] = start = stop
    return leaves
