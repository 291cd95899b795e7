"""Finds the nearest triangle at each sample of a picture."""

from libc.stdint cimport int32_t

from triangles cimport side


cdef inline bint find_span(
    float a, float b, float c, Py_ssize_t least, Py_ssize_t most, Py_ssize_t* span
) noexcept nogil:
    # The first and last whole numbers among three coordinates, within bounds that are not negative.
    cdef float low = max(min(a, b, c), <float>least), high = min(max(a, b, c), <float>most)
    if not low <= high:
        return False
    span[0], span[1] = <Py_ssize_t>low, <Py_ssize_t>high
    span[0] += span[0] < low
    return span[0] <= span[1]


def rasterize(
    const float[:, ::1] points, const int32_t[:, ::1] faces, Py_ssize_t top,
    float[:, ::1] depths, int32_t[:, ::1] nearest=None,
):
    """Lowers `depths` to those of the triangles, and notes in `nearest` which gave each.

    A point is (x, y, depth), finite. The sample [row, column] lies at x = column, y = top + row.
    """
    cdef Py_ssize_t face, row, column
    cdef Py_ssize_t rows[2]
    cdef Py_ssize_t columns[2]
    cdef double area, y, x, to_a, to_b, to_c
    cdef float depth
    cdef const float* a
    cdef const float* b
    cdef const float* c
    cdef bint entered, notes = nearest is not None
    with nogil:
        for face in range(faces.shape[0]):
            a = &points[faces[face, 0], 0]
            b = &points[faces[face, 1], 0]
            c = &points[faces[face, 2], 0]
            if not find_span(a[1], b[1], c[1], top, top + depths.shape[0] - 1, rows):
                continue
            area = side(a, b, c[0], c[1])
            if area == 0 or not find_span(a[0], b[0], c[0], 0, depths.shape[1] - 1, columns):
                continue
            if area < 0:
                b, c = c, b
            for row in range(rows[0], rows[1] + 1):
                entered = False
                for column in range(columns[0], columns[1] + 1):
                    x, y = column, row
                    to_a, to_b, to_c = side(b, c, x, y), side(c, a, x, y), side(a, b, x, y)
                    if min(to_a, to_b, to_c) < 0:
                        if entered:
                            break
                        continue
                    entered = True
                    depth = (to_a * a[2] + to_b * b[2] + to_c * c[2]) / (to_a + to_b + to_c)
                    if notes and depth < depths[row - top, column]:
                        nearest[row - top, column] = face
                    depths[row - top, column] = min(depths[row - top, column], depth)
