# Random numbers as a hash of (key, counter): no state, so no dependence on the order of work.

from libc.stdint cimport uint32_t, uint64_t


cdef inline uint64_t random_bits(uint64_t key, uint64_t counter) noexcept nogil:
    """The output function of SplitMix64."""
    cdef uint64_t z = key + (counter + 1) * 0x9E3779B97F4A7C15ULL
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return z ^ (z >> 31)


cdef inline uint32_t below(uint64_t bits, uint32_t count) noexcept nogil:
    """The low 32 bits as a number from 0 to count - 1."""
    return ((bits & 0xFFFFFFFFULL) * count) >> 32
