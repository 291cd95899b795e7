"""Sparse aura matrices: only the entries that are not zero, a row at a time."""

from libc.stdint cimport int32_t, uint8_t

from interrupts cimport check_interrupt


def count_rows(
    const int32_t[::1] members, const int32_t[::1] member_starts,
    const int32_t[::1] labels, const float[::1] weights, const int32_t[::1] jumps,
    int32_t[::1] place_of, int32_t[::1] starts, int32_t[::1] columns, float[::1] counts,
):
    """Fills row (i, k) with the labels found at `jumps[k]` from the members of label i.

    `labels` is -1 where there is no texture, and has a margin that holds every jump. A pair weighs
    as its lighter pixel. `place_of` is scratch, -1 for each label. Returns the number of entries.
    """
    cdef Py_ssize_t links = jumps.shape[0], label, k, m
    cdef int32_t filled = 0, first, site, other
    cdef float weight
    with nogil:
        for label in range(member_starts.shape[0] - 1):
            if label % 16384 == 16383:
                check_interrupt()
            for k in range(links):
                first = starts[label * links + k] = filled
                for m in range(member_starts[label], member_starts[label + 1]):
                    site = members[m]
                    other = labels[site + jumps[k]]
                    if other < 0:
                        continue
                    weight = min(weights[site], weights[site + jumps[k]])
                    if place_of[other] >= first:
                        counts[place_of[other]] += weight
                    else:
                        place_of[other] = filled
                        columns[filled], counts[filled] = other, weight
                        filled += 1
        starts[starts.shape[0] - 1] = filled
    return filled


def mean_surrounds(
    const int32_t[::1] starts, const int32_t[::1] columns, const float[::1] counts,
    const uint8_t[:, ::1] colours, uint8_t[:, :, ::1] out,
):
    """out[i, k]: the mean of the 4-byte `colours` over row (i, k); i's own if the row is empty."""
    cdef Py_ssize_t links = out.shape[1], label, k, e
    cdef int c
    # In double precision these sums are exact for whole counts, whatever the order in a row.
    cdef double total
    cdef double sums[4]
    with nogil:
        for label in range(out.shape[0]):
            for k in range(links):
                total = sums[0] = sums[1] = sums[2] = sums[3] = 0
                for e in range(starts[label * links + k], starts[label * links + k + 1]):
                    total += counts[e]
                    for c in range(4):
                        sums[c] += <double> counts[e] * colours[columns[e], c]
                for c in range(4):
                    out[label, k, c] = (
                        <uint8_t> (sums[c] / total + 0.5) if total > 0 else colours[label, c]
                    )
