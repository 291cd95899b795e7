/* The squared difference of two square patches of 4-byte pixels. Strides are in pixels.
   Once the sum has passed `limit`, any sum above `limit` may be returned. */
#include <stddef.h>
#include <stdint.h>

#include "vectors.h"

enum { PATCH = 8 }; /* The largest side. */

#define PATCH_PAIR                                                                  \
    const uint32_t *first, ptrdiff_t first_stride, const uint32_t *second,          \
        ptrdiff_t second_stride, int side, int32_t limit

typedef int32_t (*PatchError)(PATCH_PAIR);

static int32_t plain_patch_error(PATCH_PAIR) {
    int32_t total = 0;
    for (int row = 0; row < side && total <= limit; row++) {
        const uint8_t *a = (const uint8_t *)(first + row * first_stride);
        const uint8_t *b = (const uint8_t *)(second + row * second_stride);
        for (int i = 0; i < 4 * side; i++) {
            int16_t difference = a[i] - b[i];
            total += difference * difference;
        }
    }
    return total;
}

#ifdef HAS_AVX2_PATH
__attribute__((target("avx2"), always_inline)) static inline __m256i load_row(const uint32_t *row,
                                                                              int side) {
    if (side == PATCH) return _mm256_loadu_si256((const __m256i *)row);
    __m256i lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    return _mm256_maskload_epi32((const int *)row, _mm256_cmpgt_epi32(_mm256_set1_epi32(side), lanes));
}

__attribute__((target("avx2"), always_inline)) static inline int32_t sum_rows(PATCH_PAIR) {
    const __m256i plus_minus = _mm256_set1_epi16(1 - 256);
    int32_t total = 0;
    /* Even rows, then odd ones: the first half then speaks for the whole patch. */
    for (int half = 0; half < 2 && total <= limit; half++) {
        __m256i sums = _mm256_setzero_si256();
        for (int row = half; row < side; row += 2) {
            __m256i a = load_row(first + row * first_stride, side);
            __m256i b = load_row(second + row * second_stride, side);
            __m256i low = _mm256_maddubs_epi16(_mm256_unpacklo_epi8(a, b), plus_minus);
            __m256i high = _mm256_maddubs_epi16(_mm256_unpackhi_epi8(a, b), plus_minus);
            sums = _mm256_add_epi32(sums, _mm256_madd_epi16(low, low));
            sums = _mm256_add_epi32(sums, _mm256_madd_epi16(high, high));
        }
        __m128i four = _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
        four = _mm_add_epi32(four, _mm_shuffle_epi32(four, 0x4E));
        total += _mm_cvtsi128_si32(_mm_add_epi32(four, _mm_shuffle_epi32(four, 0xB1)));
    }
    return total;
}

/* With the side a constant, the loops unroll. */
__attribute__((target("avx2"))) static int32_t avx2_patch_error(PATCH_PAIR) {
    if (side == 8) return sum_rows(first, first_stride, second, second_stride, 8, limit);
    if (side == 6) return sum_rows(first, first_stride, second, second_stride, 6, limit);
    return sum_rows(first, first_stride, second, second_stride, side, limit);
}
#endif

static inline PatchError choose_patch_error(void) {
#ifdef HAS_AVX2_PATH
    if (use_avx2()) return avx2_patch_error;
#endif
    return plain_patch_error;
}
