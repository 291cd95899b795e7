# Where a point lies in a projected triangle.


cdef inline double side(const float* a, const float* b, double x, double y) noexcept nogil:
    # Twice the signed area of (a, b, point). Swapping a and b negates it exactly, so no sample
    # falls between two triangles that share an edge.
    return (a[0] - x) * (b[1] - y) - (a[1] - y) * (b[0] - x)
