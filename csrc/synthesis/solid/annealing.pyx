"""Redraws the voxels of a periodic volume, so that its counts come nearer to their targets.

A table of counts holds, in this order:
  (level)                             the histogram
  (offset, neighbour's level, level)  aura matrices; offsets 2k and 2k + 1 are opposites
  (set, plane, code)                  the 3x3 configurations of a set of levels
"""

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from hashing cimport below, random_bits
from torus cimport wrapped


cdef enum:
    MOST = 64
    MOST_SETS = 16
    MOST_PLANES = 16
    NOISES = 1024
    FACES = 6
    # The 9 blocks of 3x3 that hold a voxel lie in the 5x5 frame around it.
    FRAME = 25
    BLOCK_CODES = 512
    # So many sets share a word, and are read at once.
    LANES = 4
    LANE_BITS = 16
    GROUPS = 4

MOST_LEVELS = MOST
NOISE_COUNT = NOISES


cdef struct Tally:
    int levels, offsets, sets, planes
    # For the row at hand: the faces, the offsets, then each plane's frame.
    ptrdiff_t* jumps
    const uint8_t* inside
    uint64_t lanes[GROUPS][MOST]
    # For the voxel at hand: three strips of each frame, 5 rows by 3 columns, a bit a voxel.
    uint64_t strips[GROUPS][MOST_PLANES][3]
    uint32_t groups_read
    # What one more of an entry costs, and how much that rises with each.
    float* price
    const float* slope
    int32_t* changes


cdef inline Py_ssize_t first_block(const Tally* t, int which) noexcept nogil:
    return t.levels + t.offsets * t.levels * t.levels + which * t.planes * BLOCK_CODES


cdef inline void read_frames(Tally* t, const uint8_t* at, int which) noexcept nogil:
    """Fills the strips of a set, and of those that share its word."""
    cdef int group = which // LANES, plane, row, column
    if t.groups_read >> group & 1:
        return
    t.groups_read |= 1 << group
    cdef const ptrdiff_t* jumps = t.jumps + FACES + t.offsets
    cdef const uint64_t* lanes = t.lanes[group]
    cdef uint64_t line, left, middle, right, three = 0x0007000700070007ULL
    for plane in range(t.planes):
        left = middle = right = 0
        for row in range(5):
            line = 0
            for column in range(5):
                line = 2 * line + lanes[at[jumps[FRAME - 1 - 5 * row - column]]]
            left = 8 * left + (line & three)
            middle = 8 * middle + (line >> 1 & three)
            right = 8 * right + (line >> 2 & three)
        t.strips[group][plane][0] = left
        t.strips[group][plane][1] = middle
        t.strips[group][plane][2] = right
        jumps += FRAME


cdef inline size_t block_code(const Tally* t, int which, int plane, int k) noexcept nogil:
    """The configuration of the kth block of a frame. The voxel itself is its bit 8 - k."""
    cdef uint64_t strip = t.strips[which // LANES][plane][k % 3] >> LANE_BITS * (which % LANES)
    return strip >> 3 * (k // 3) & (BLOCK_CODES - 1)


cdef inline float cost_of_crossing(Tally* t, const uint8_t* at, int which) noexcept nogil:
    """What it costs for the voxel to enter or leave a set."""
    cdef const float* price = t.price + first_block(t, which)
    cdef const float* slope = t.slope + first_block(t, which)
    cdef float total = 0, part
    cdef size_t code
    cdef int plane, k
    read_frames(t, at, which)
    for plane in range(t.planes):
        part = 0
        for k in range(9):
            code = block_code(t, which, plane, k)
            part += price[code ^ (256 >> k)] - price[code] + slope[code]
        total += part
        price += BLOCK_CODES
        slope += BLOCK_CODES
    return total


cdef inline float cost_of_pairs(const Tally* t, const uint8_t* at, int level) noexcept nogil:
    cdef const ptrdiff_t* jumps = t.jumps + FACES
    cdef Py_ssize_t first = t.levels, size = t.levels * t.levels, ahead, behind
    cdef int own = at[0], k
    cdef float total = t.price[level] - t.price[own] + t.slope[own]
    for k in range(0, t.offsets, 2):
        ahead = first + at[jumps[k]] * t.levels
        behind = first + size + at[jumps[k + 1]] * t.levels
        total += (
            (t.price[ahead + level] - t.price[ahead + own] + t.slope[ahead + own])
            + (t.price[behind + level] - t.price[behind + own] + t.slope[behind + own])
        )
        first += 2 * size
    return total


cdef inline void costs_of_all_pairs(const Tally* t, const uint8_t* at, float* out) noexcept nogil:
    """`cost_of_pairs` for every level at once, which the compiler turns into vector sums."""
    cdef float sums[MOST]
    cdef int own = at[0], levels = t.levels, k, level
    cdef float slopes = t.slope[own]
    cdef Py_ssize_t ahead, behind
    for level in range(levels):
        sums[level] = t.price[level]
    for k in range(0, t.offsets, 2):
        ahead = (1 + k * levels + at[t.jumps[FACES + k]]) * levels
        behind = (1 + (k + 1) * levels + at[t.jumps[FACES + k + 1]]) * levels
        slopes += t.slope[ahead + own] + t.slope[behind + own]
        for level in range(levels):
            sums[level] += t.price[ahead + level] + t.price[behind + level]
    for level in range(levels):
        out[level] = sums[level] - sums[own] + slopes


cdef inline void move(Tally* t, Py_ssize_t old, Py_ssize_t new) noexcept nogil:
    t.changes[old] -= 1
    t.price[old] -= t.slope[old]
    t.changes[new] += 1
    t.price[new] += t.slope[new]


cdef void recount(Tally* t, const uint8_t* at, int level) noexcept nogil:
    """Brings the tally up to date, just before the voxel takes `level`."""
    cdef size_t code
    cdef int own = at[0], levels = t.levels, k, neighbour, which, plane
    cdef const uint8_t* inside
    cdef Py_ssize_t first
    move(t, own, level)
    for k in range(t.offsets):
        neighbour = at[t.jumps[FACES + k]]
        first = (1 + k * levels + neighbour) * levels
        move(t, first + own, first + level)
        first = (1 + (k ^ 1) * levels) * levels + neighbour
        move(t, first + own * levels, first + level * levels)
    for which in range(t.sets):
        inside = t.inside + which * levels
        if inside[own] == inside[level]:
            continue
        read_frames(t, at, which)
        for plane in range(t.planes):
            first = first_block(t, which) + plane * BLOCK_CODES
            for k in range(9):
                code = block_code(t, which, plane, k)
                move(t, first + code, first + (code ^ (256 >> k)))


cdef inline int draw(
    Tally* t, const uint8_t* at, uint64_t allowed, const float* noise, uint64_t bits
) noexcept nogil:
    """The level whose cost plus noise is least: the voxel's own, or one of the `allowed` bits."""
    cdef float costs[MOST]
    cdef float crossing[MOST_SETS]
    cdef uint64_t known = 0
    cdef int own = at[0], best = own, level, which
    cdef float cost, least = noise[random_bits(bits, own) % NOISES]
    cdef bint at_once = t.levels > 4 and not ~allowed
    t.groups_read = 0
    if at_once:
        costs_of_all_pairs(t, at, costs)
    for level in range(t.levels):
        if level == own or not allowed >> level & 1:
            continue
        cost = costs[level] if at_once else cost_of_pairs(t, at, level)
        for which in range(t.sets):
            if t.inside[which * t.levels + own] != t.inside[which * t.levels + level]:
                if not known >> which & 1:
                    crossing[which] = cost_of_crossing(t, at, which)
                    known |= 1ULL << which
                cost += crossing[which]
        cost += noise[random_bits(bits, level) % NOISES]
        if cost < least:
            best, least = level, cost
    return best


def redraw_rows(
    uint8_t[:, :, ::1] volume,
    Py_ssize_t margin,
    const int64_t[::1] rows,
    const int64_t[:, ::1] steps,
    int offsets,
    const uint8_t[:, ::1] inside,
    float[::1] price,
    const float[::1] slope,
    const float[::1] noise,
    double freedom,
    uint64_t key,
    ptrdiff_t[::1] jumps,
    int32_t[::1] changes,
):
    """Visits each voxel of `rows`, and adds to `changes` what that does to the counts.

    Each row of `volume` is wrapped around by `margin` voxels at both ends. `steps` leads to the 6
    faces, to `offsets` neighbours, then to the frames; `jumps` is room for as many. `inside` is
    (set, level). A share `freedom` of the voxels may take any level, the rest only a face's.
    """
    cdef Tally t
    t.sets, t.levels, t.offsets = inside.shape[0], inside.shape[1], offsets
    t.planes = (steps.shape[0] - FACES - offsets) // FRAME
    t.jumps, t.inside = &jumps[0], &inside[0, 0]
    t.price, t.slope, t.changes = &price[0], &slope[0], &changes[0]
    cdef Py_ssize_t depth = volume.shape[0], height = volume.shape[1], pitch = volume.shape[2]
    cdef Py_ssize_t width = pitch - 2 * margin, i, k, x, y, z, start, visit
    cdef uint64_t free_below = <uint64_t>(freedom * 2.0**32), row_key, bits, allowed
    cdef uint8_t* row
    cdef uint8_t* at
    cdef int level, which
    if t.levels > MOST or t.sets > MOST_SETS or t.planes > MOST_PLANES:
        raise ValueError("too many levels, sets or planes")
    memset(t.lanes, 0, sizeof(t.lanes))
    for which in range(t.sets):
        for level in range(t.levels):
            bits = inside[which, level]
            t.lanes[which // LANES][level] |= bits << LANE_BITS * (which % LANES)
    with nogil:
        for i in range(rows.shape[0]):
            z, y = rows[i] // height, rows[i] % height
            row = &volume[z, y, margin]
            for k in range(steps.shape[0]):
                t.jumps[k] = steps[k, 2] + pitch * (
                    (wrapped(z + steps[k, 0], depth) - z) * height
                    + wrapped(y + steps[k, 1], height) - y
                )
            row_key = random_bits(key, rows[i])
            # Every third voxel at a time, so that no change runs along the row.
            start = below(row_key, 3)
            for visit in range(3):
                for x in range((start + visit) % 3, width, 3):
                    at = row + x
                    bits = random_bits(row_key, x)
                    allowed = ~0ULL
                    if bits >> 32 >= free_below:
                        allowed = 0
                        for k in range(FACES):
                            allowed |= 1ULL << at[t.jumps[k]]
                        if allowed == 1ULL << at[0]:
                            continue
                    level = draw(&t, at, allowed, &noise[0], bits)
                    if level != at[0]:
                        recount(&t, at, level)
                        at[0] = level
                        if x < margin:
                            at[width] = level
                        if x >= width - margin:
                            at[-width] = level
