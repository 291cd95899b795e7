# Which patches of a grid on a torus lie over one of its blocks.

cdef enum:
    MOST_COVERING = 4

cdef struct Cover:
    # Along one axis: the patches over a block, and how far into each the block starts.
    Py_ssize_t patches[MOST_COVERING]
    Py_ssize_t depths[MOST_COVERING]


cdef inline void find_cover(
    Cover* cover, Py_ssize_t block, Py_ssize_t blocks, Py_ssize_t stride, Py_ssize_t side,
    Py_ssize_t count,
) noexcept nogil:
    cdef Py_ssize_t i, depth = 0
    for i in range(count):
        cover.patches[i], cover.depths[i] = block, depth
        if block:
            block, depth = block - 1, depth + stride
        else:
            block, depth = blocks - 1, depth + side - (blocks - 1) * stride
