"""Colours a surface from a volume, and lights it from many directions with their shadow maps."""

cimport cython
from libc.math cimport fabsf, sqrtf
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcmp, memset

from torus cimport wrapped
from triangles cimport side

cpdef enum:
    LINEAR
    CUBIC
    MAJORITY

cpdef enum:
    SAMPLES = 3

# Beside a float, a plain 1 would become a double.
cdef float ONE = 1
cdef float GLOSS = 0.10, SHEEN = 0.012, GRAZING_SHEEN = 0.10
cdef float SAME_NORMAL = 0.999, SAME_PLACE = 0.02


cdef struct Light:
    float point[3]
    float normal[3]
    float diffuse
    float reflected


cdef inline float dot(const float* a, const float* b) noexcept nogil:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


cdef inline void normalize(float* vector) noexcept nogil:
    cdef float scale = 1 / sqrtf(dot(vector, vector) + <float>1e-20)
    for i in range(3):
        vector[i] *= scale


cdef inline bint apart(const float* a, const float* b, float distance) noexcept nogil:
    cdef float x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2]
    return x * x + y * y + z * z > distance * distance


cdef inline Py_ssize_t below(double value) noexcept nogil:
    # NaN fails the test. Neither it nor a huge number may be cast.
    cdef Py_ssize_t whole = <Py_ssize_t>value if -1e18 < value < 1e18 else 0
    return whole - (value < whole)


@cython.final
cdef class Paint:
    """A periodic volume of (red, green, blue, unused) bytes.

    The point p lies at the (plane, row, column) `placement[:, :3] @ p + placement[:, 3]`, and
    `decoding` holds the linear light of the bytes 0 to 256. Samples of a pixel that are no
    farther apart than `even_within` take one colour.
    """

    cdef const uint8_t[:, :, :, ::1] voxels
    cdef const double[:, ::1] placement
    cdef const float[::1] decoding
    cdef int filter
    cdef float even_within

    def __init__(self, voxels, placement, decoding, int filter, float even_within):
        self.voxels, self.placement, self.decoding = voxels, placement, decoding
        self.filter, self.even_within = filter, even_within

    def at(self, const float[:, ::1] points, float[:, ::1] out):
        cdef Py_ssize_t i
        for i in range(points.shape[0]):
            self.colour(&points[i, 0], &out[i, 0])

    cdef void colour(self, const float* point, float* out) noexcept nogil:
        cdef Py_ssize_t steps[3][4]
        cdef float weights[3][4]
        cdef float total[4]
        cdef Py_ssize_t axis, i, first, taps = 4 if self.filter == CUBIC else 2
        cdef const double* row
        cdef double place
        cdef float t
        for axis in range(3):
            row = &self.placement[axis, 0]
            place = row[0] * point[0] + row[1] * point[1] + row[2] * point[2] + row[3]
            first = below(place)
            t = place - first
            if taps == 2:
                weights[axis][0], weights[axis][1] = 1 - t, t
            else:
                catmull_rom(t, weights[axis])
                first -= 1
            for i in range(taps):
                steps[axis][i] = (
                    wrapped(first + i, self.voxels.shape[axis]) * self.voxels.strides[axis]
                )
        if self.filter == MAJORITY:
            elect(&self.voxels[0, 0, 0, 0], steps, weights, total)
        elif taps == 2:
            blend(&self.voxels[0, 0, 0, 0], steps, weights, 2, total)
        else:
            blend(&self.voxels[0, 0, 0, 0], steps, weights, 4, total)
        for i in range(3):
            t = min(total[i], 255) if total[i] > 0 else 0
            first = <Py_ssize_t>t
            out[i] = self.decoding[first] + (t - first) * (
                self.decoding[first + 1] - self.decoding[first]
            )


cdef inline void catmull_rom(float t, float* weights) noexcept nogil:
    cdef float rest = 1 - t, dip = -t * rest / 2
    weights[0], weights[3] = dip * rest, dip * t
    weights[1], weights[2] = rest + dip * (3 * t - 2), t + dip * (3 * rest - 2)


cdef inline void blend(
    const uint8_t* voxels, Py_ssize_t[3][4] steps, float[3][4] weights, int taps, float* total
) noexcept nogil:
    cdef float lines[16]
    cdef uint8_t line[16]
    cdef const uint8_t* start
    cdef float weight
    cdef int i, j, k, c
    cdef bint in_one_piece = steps[2][taps - 1] - steps[2][0] == 4 * (taps - 1)
    for c in range(4 * taps):
        lines[c] = 0
    # Whole lines are summed first, which the compiler turns into vector instructions.
    for i in range(taps):
        for j in range(taps):
            start, weight = voxels + steps[0][i] + steps[1][j], weights[0][i] * weights[1][j]
            if in_one_piece:
                start += steps[2][0]
            else:
                for c in range(4 * taps):
                    line[c] = start[steps[2][c >> 2] + (c & 3)]
                start = line
            for c in range(4 * taps):
                lines[c] += weight * start[c]
    for c in range(4):
        total[c] = 0
        for k in range(taps):
            total[c] += weights[2][k] * lines[4 * k + c]


cdef inline void elect(
    const uint8_t* voxels, Py_ssize_t[3][4] steps, float[3][4] weights, float* total
) noexcept nogil:
    """The colour with the most trilinear weight: boundaries come out sharp, and without stairs."""
    cdef const uint8_t* colours[8]
    cdef float votes[8]
    cdef int i, j, best = 0
    for i in range(8):
        colours[i] = voxels + steps[0][i >> 2] + steps[1][i >> 1 & 1] + steps[2][i & 1]
        votes[i], j = 0, 0
        while memcmp(colours[j], colours[i], 4):
            j += 1
        votes[j] += weights[0][i >> 2] * weights[1][i >> 1 & 1] * weights[2][i & 1]
    for i in range(8):
        if votes[i] > votes[best]:
            best = i
    for i in range(3):
        total[i] = colours[best][i]


@cython.final
cdef class Lights:
    """Distant lights around the unit ball. The first `keys` of them make the highlight.

    The rows of `frames[k]` are the x and y of `maps[k]`, which covers -1 to 1, and the direction
    towards the light. A map holds the least depth, which grows away from the light.
    """

    cdef const float[:, :, ::1] frames, maps
    cdef const float[::1] strengths
    cdef Py_ssize_t keys

    def __init__(self, frames, strengths, maps, Py_ssize_t keys):
        self.frames, self.strengths, self.maps, self.keys = frames, strengths, maps, keys

    def on_floor(self, const float[:, ::1] points, float[::1] out):
        """The light that reaches each point of a surface that faces up."""
        cdef float[3] up = [0, 1, 0]
        cdef float unused
        cdef Py_ssize_t i
        with nogil:
            for i in range(points.shape[0]):
                out[i] = self.gather(&points[i, 0], up, up, &unused)

    cdef float gather(
        self, const float* point, const float* normal, const float* eye, float* highlight
    ) noexcept nogil:
        cdef float total = 0, facing, light, peak
        cdef const float* towards
        cdef Py_ssize_t k
        highlight[0] = 0
        for k in range(self.frames.shape[0]):
            towards = &self.frames[k, 2, 0]
            facing = dot(normal, towards)
            if facing <= 0:
                continue
            light = self.strengths[k] * facing * self.reaching(k, point)
            total += light
            if k < self.keys:
                # Blinn's highlight: the cosine of the half vector, to the power of 64.
                peak = facing + dot(normal, eye)
                peak = min(<float>0.5 * peak * peak / (dot(towards, eye) + <float>1.0001), ONE)
                if peak > <float>0.7:
                    for _ in range(5):
                        peak *= peak
                    highlight[0] += light * peak
        return total

    cdef inline float reaching(self, Py_ssize_t k, const float* point) noexcept nogil:
        cdef Py_ssize_t size = self.maps.shape[1], column, row
        cdef float half = <float>0.5 * (size - 1), depth = -dot(point, &self.frames[k, 2, 0])
        cdef float x = (dot(point, &self.frames[k, 0, 0]) + ONE) * half
        cdef float y = (dot(point, &self.frames[k, 1, 0]) + ONE) * half
        cdef float upper, lower
        cdef const float* near
        if not (0 <= x < size - 1 and 0 <= y < size - 1):
            return 1
        column, row = <Py_ssize_t>x, <Py_ssize_t>y
        x, y, near = x - column, y - row, &self.maps[k, row, column]
        if min(near[0], near[1], near[size], near[size + 1]) >= depth:
            return 1
        upper = (ONE - x) * (near[0] >= depth) + x * (near[1] >= depth)
        lower = (ONE - x) * (near[size] >= depth) + x * (near[size + 1] >= depth)
        return upper + y * (lower - upper)


@cython.final
cdef class Surface:
    """Triangles as the camera at `eye` sees them; `projected` is (x, y, -1 / distance)."""

    cdef const float[:, ::1] vertices, projected, face_normals
    cdef const int32_t[:, ::1] faces
    cdef const float[:, :, ::1] corner_normals
    cdef const float[::1] eye

    def __init__(self, vertices, projected, faces, face_normals, corner_normals, eye):
        self.vertices, self.projected, self.faces, self.eye = vertices, projected, faces, eye
        self.face_normals, self.corner_normals = face_normals, corner_normals

    cdef inline void locate(
        self, Py_ssize_t face, double x, double y, float* point, float* normal
    ) noexcept nogil:
        cdef const int32_t* corners = &self.faces[face, 0]
        cdef const float* seen[5]
        cdef double shares[3]
        cdef double total = 0
        cdef float share
        cdef int i, axis
        for i in range(5):
            seen[i] = &self.projected[corners[i % 3], 0]
        for i in range(3):
            shares[i] = side(seen[i + 1], seen[i + 2], x, y) * seen[i][2]
            total += shares[i]
            point[i] = normal[i] = 0
        total = 1 / total
        for i in range(3):
            share = shares[i] * total
            for axis in range(3):
                point[axis] += share * self.vertices[corners[i], axis]
                normal[axis] += share * self.corner_normals[face, i, axis]
        normalize(normal)

    cdef void illuminate(
        self, Lights lights, Py_ssize_t face, const float* point, const float* normal,
        Light* light,
    ) noexcept nogil:
        cdef float eye[3]
        cdef float lifted[3]
        cdef float outward[3]
        cdef float highlight, grazing, sign, lift = <float>3.5 / lights.maps.shape[1]
        cdef int i
        for i in range(3):
            eye[i] = self.eye[i] - point[i]
        normalize(eye)
        # Whichever side is seen is the outside. Lifted off it, and towards the eye to clear the
        # other wall of a corner, a point does not shade itself.
        sign = 1 if dot(eye, &self.face_normals[face, 0]) >= 0 else -1
        for i in range(3):
            outward[i] = sign * normal[i]
            lifted[i] = point[i] + lift * (sign * self.face_normals[face, i] + eye[i])
            light.point[i], light.normal[i] = point[i], normal[i]
        light.diffuse = lights.gather(lifted, outward, eye, &highlight)
        grazing = 1 - fabsf(dot(eye, outward))
        grazing *= grazing
        light.reflected = (
            GLOSS * highlight + light.diffuse * (SHEEN + GRAZING_SHEEN * grazing * grazing)
        )

    def shade(
        self, Paint paint, Lights lights, const int32_t[:, ::1] nearest, Py_ssize_t top,
        float[:, :, ::1] out,
    ):
        """Adds to `out` each pixel's linear colour times its coverage, and the coverage.

        `nearest` is what `rasterize` gave from `top`, with SAMPLES x SAMPLES for each pixel.
        """
        cdef Py_ssize_t block_row, block_column, row, column
        cdef Light light
        with nogil:
            for block_row in range(0, out.shape[0], 2):
                for block_column in range(0, out.shape[1], 2):
                    # The light is soft, so a block of pixels shares it where the surface is smooth.
                    memset(&light, 0, sizeof(light))
                    for row in range(block_row, min(block_row + 2, out.shape[0])):
                        for column in range(block_column, min(block_column + 2, out.shape[1])):
                            self.shade_pixel(
                                paint, lights, &light, &nearest[row * SAMPLES, column * SAMPLES],
                                nearest.shape[1], column * SAMPLES, top + row * SAMPLES,
                                &out[row, column, 0],
                            )

    cdef inline void shade_pixel(
        self, Paint paint, Lights lights, Light* light, const int32_t* nearest, Py_ssize_t line,
        Py_ssize_t left, Py_ssize_t top, float* out,
    ) noexcept nogil:
        cdef Py_ssize_t i, y, x, c, face
        cdef bint has_colour = False
        cdef float point[3]
        cdef float normal[3]
        cdef float colour[3]
        cdef float painted[3]
        cdef float share = <float>1 / (SAMPLES * SAMPLES)
        # From the middle sample, whose colour the others keep if they lie close enough to it.
        for i in range(SAMPLES * SAMPLES // 2, SAMPLES * SAMPLES * 3 // 2):
            y, x = i // SAMPLES % SAMPLES, i % SAMPLES
            face = nearest[y * line + x]
            if face < 0:
                continue
            self.locate(face, left + x, top + y, point, normal)
            if dot(normal, light.normal) < SAME_NORMAL or apart(point, light.point, SAME_PLACE):
                self.illuminate(lights, face, point, normal, light)
            if not has_colour or apart(point, painted, paint.even_within):
                paint.colour(point, colour)
                painted, has_colour = point, True
            for c in range(3):
                out[c] += share * (colour[c] * light.diffuse + light.reflected)
            out[3] += share
