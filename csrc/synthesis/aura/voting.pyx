"""Draws the output as the weighted mean of the example's patches that overlap at each pixel."""

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy

from cover cimport Cover, find_cover

cdef extern from "blend.h" nogil:
    enum:
        PATCH
        MOST_LAYERS
    ctypedef struct Layer:
        const void* pixels
        const float* down
        const float* across
        float weight
    ctypedef void (*BlendBytes)(
        const Layer*, int, int, ptrdiff_t, uint8_t*, ptrdiff_t
    ) noexcept nogil
    BlendBytes choose_blend_bytes()
    void blend_floats(const Layer*, int, int, int, ptrdiff_t, float*, ptrdiff_t)

ctypedef fused value_t:
    uint8_t
    float


def vote(
    const value_t[:, :, ::1] example, const int32_t[:, :, ::1] places, const float[:, ::1] weights,
    const float[::1] taper, Py_ssize_t stride, Py_ssize_t height, Py_ssize_t width,
    value_t[:, :, ::1] out, Py_ssize_t start, Py_ssize_t stop,
):
    """Fills the stride x stride blocks of `out` in rows `start` to `stop` of the grid of patches.

    The grid covers a torus of `height` and `width`; `out` has room for its last blocks to overshoot.
    `taper` is as long as a patch, `stride` is 2 or 4, and bytes come four to a pixel.
    """
    cdef Py_ssize_t channels = 4 if value_t is uint8_t else example.shape[2]
    cdef Py_ssize_t count = taper.shape[0] // stride, row, column, i, j
    cdef Py_ssize_t line = example.shape[1] * channels, out_line = out.shape[1] * channels
    cdef BlendBytes blend_bytes = choose_blend_bytes()
    cdef float wide_taper[4 * PATCH]
    cdef Layer layers[MOST_LAYERS]
    cdef Layer* layer
    cdef Cover down, across
    cdef const int32_t* place
    cdef const value_t* source
    cdef value_t* target
    cdef bint agree
    for i in range(4 * taper.shape[0]):
        wide_taper[i] = taper[i // 4]
    with nogil:
        for row in range(start, stop):
            find_cover(&down, row, places.shape[0], stride, height, count)
            for column in range(places.shape[1]):
                find_cover(&across, column, places.shape[1], stride, width, count)
                agree, layer = True, layers
                for i in range(count):
                    for j in range(count):
                        place = &places[down.patches[i], across.patches[j], 0]
                        source = &example[place[0] + down.depths[i], place[1] + across.depths[j], 0]
                        layer.pixels = source
                        layer.down = &taper[down.depths[i]]
                        layer.across = &wide_taper[4 * across.depths[j]]
                        layer.weight = weights[down.patches[i], across.patches[j]]
                        agree &= layer.pixels == layers[0].pixels
                        layer += 1
                target = &out[row * stride, column * stride, 0]
                if agree:
                    for i in range(stride):
                        memcpy(
                            target + i * out_line, source + i * line,
                            stride * channels * sizeof(value_t),
                        )
                elif value_t is uint8_t:
                    blend_bytes(layers, count * count, stride, line, target, out_line)
                else:
                    blend_floats(layers, count * count, stride, channels, line, target, out_line)
