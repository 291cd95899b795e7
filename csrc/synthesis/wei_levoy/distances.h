/* The squared distance between two byte vectors, whose length is a multiple of BLOCK. */
#include <stdint.h>

#include "vectors.h"

enum { BLOCK = 32 };

typedef int32_t (*Distance)(const uint8_t *, const uint8_t *, int);

static int32_t plain_distance(const uint8_t *first, const uint8_t *second, int length) {
    int32_t total = 0;
    for (int i = 0; i < length; i++) {
        int16_t difference = first[i] - second[i];
        total += difference * difference;
    }
    return total;
}

#ifdef HAS_AVX2_PATH
__attribute__((target("avx2"))) static int32_t avx2_distance(const uint8_t *first,
                                                             const uint8_t *second, int length) {
    const __m256i plus_minus = _mm256_set1_epi16(1 - 256);
    __m256i sums = _mm256_setzero_si256();
    for (int i = 0; i < length; i += BLOCK) {
        __m256i a = _mm256_loadu_si256((const __m256i *)(first + i));
        __m256i b = _mm256_loadu_si256((const __m256i *)(second + i));
        __m256i low = _mm256_maddubs_epi16(_mm256_unpacklo_epi8(a, b), plus_minus);
        __m256i high = _mm256_maddubs_epi16(_mm256_unpackhi_epi8(a, b), plus_minus);
        sums = _mm256_add_epi32(sums, _mm256_madd_epi16(low, low));
        sums = _mm256_add_epi32(sums, _mm256_madd_epi16(high, high));
    }
    __m128i four = _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
    four = _mm_hadd_epi32(four, four);
    return _mm_cvtsi128_si32(_mm_hadd_epi32(four, four));
}
#endif

static inline Distance choose_distance(void) {
#ifdef HAS_AVX2_PATH
    if (use_avx2()) return avx2_distance;
#endif
    return plain_distance;
}
