/* The inner loops of pasting, which the compiler or we turn into vector instructions. */
#include <stddef.h>
#include <stdint.h>

#include "vectors.h"

enum { RADII = 4, JUMP = 3 };

static inline float lesser(float first, float second) { return first < second ? first : second; }

/* From one ray to the next, a cut moves in or out by up to JUMP steps, at `costs` for each. */
static inline void go_round(const float *__restrict before, const float *__restrict costs,
                            const float *__restrict sums, float *__restrict totals, ptrdiff_t count) {
    for (ptrdiff_t step = 0; step < count; step++) {
        float least = before[step];
        for (int jump = 1; jump <= JUMP; jump++)
            least = lesser(least, lesser(before[step - jump], before[step + jump]) + jump * costs[step]);
        totals[step] = least + sums[step];
    }
}

static inline int32_t byte_distance(uint64_t first, uint64_t second) {
#ifdef HAS_AVX2_PATH
    return _mm_cvtsi128_si32(_mm_sad_epu8(_mm_cvtsi64_si128(first), _mm_cvtsi64_si128(second)));
#else
    int32_t total = 0;
    for (int shift = 0; shift < 64; shift += 8)
        total += abs((int)(first >> shift & 255) - (int)(second >> shift & 255));
    return total;
#endif
}

/* Adds to each of `count` scores the least distance of a spoke's descriptors from those `wanted`,
   for the spoke at that place. Offsets are from the place. */
#define SPOKE                                                                                  \
    const uint64_t *places, const ptrdiff_t *offsets, const uint64_t *wanted, int64_t *scores, \
        ptrdiff_t count

typedef void (*ScoreSpoke)(SPOKE);

static void plain_score_spoke(SPOKE) {
    for (ptrdiff_t place = 0; place < count; place++) {
        int32_t least = INT32_MAX;
        for (int radius = 0; radius < RADII; radius++) {
            int32_t distance = byte_distance(places[place + offsets[radius]], wanted[radius]);
            if (distance < least) least = distance;
        }
        scores[place] += least * least;
    }
}

#ifdef HAS_AVX2_PATH
__attribute__((target("avx2"))) static void avx2_score_spoke(SPOKE) {
    const uint64_t *starts[RADII];
    __m256i targets[RADII];
    for (int radius = 0; radius < RADII; radius++) {
        starts[radius] = places + offsets[radius];
        targets[radius] = _mm256_set1_epi64x((int64_t)wanted[radius]);
    }
    ptrdiff_t place = 0;
    for (; place + 4 <= count; place += 4) {
        __m256i least = _mm256_set1_epi64x(INT32_MAX);
        for (int radius = 0; radius < RADII; radius++) {
            __m256i found = _mm256_loadu_si256((const __m256i *)(starts[radius] + place));
            least = _mm256_min_epi32(least, _mm256_sad_epu8(found, targets[radius]));
        }
        __m256i *sums = (__m256i *)(scores + place);
        _mm256_storeu_si256(
            sums, _mm256_add_epi64(_mm256_loadu_si256(sums), _mm256_mul_epu32(least, least)));
    }
    plain_score_spoke(places + place, offsets, wanted, scores + place, count - place);
}
#endif

static inline ScoreSpoke choose_score_spoke(void) {
#ifdef HAS_AVX2_PATH
    if (use_avx2()) return avx2_score_spoke;
#endif
    return plain_score_spoke;
}
