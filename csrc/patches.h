/* The squared difference of two 8x8 patches of 4-byte pixels. Strides are in pixels.
   Once the sum has passed `limit`, any sum above `limit` may be returned. */
#include <stddef.h>
#include <stdint.h>

#include "vectors.h"

enum { PATCH = 8 };

typedef int32_t (*PatchError)(const uint32_t *, ptrdiff_t, const uint32_t *, ptrdiff_t, int32_t);

static int32_t plain_patch_error(const uint32_t *first, ptrdiff_t first_stride,
                                 const uint32_t *second, ptrdiff_t second_stride, int32_t limit) {
    int32_t total = 0;
    for (int row = 0; row < PATCH && total <= limit; row++) {
        const uint8_t *a = (const uint8_t *)(first + row * first_stride);
        const uint8_t *b = (const uint8_t *)(second + row * second_stride);
        for (int i = 0; i < 4 * PATCH; i++) {
            int16_t difference = a[i] - b[i];
            total += difference * difference;
        }
    }
    return total;
}

#ifdef HAS_AVX2_PATH
__attribute__((target("avx2"))) static int32_t avx2_patch_error(
    const uint32_t *first, ptrdiff_t first_stride, const uint32_t *second, ptrdiff_t second_stride,
    int32_t limit) {
    const __m256i plus_minus = _mm256_set1_epi16(1 - 256);
    int32_t total = 0;
    /* Even rows, then odd ones: the first half then speaks for the whole patch. */
    for (int half = 0; half < 2 && total <= limit; half++) {
        __m256i sums = _mm256_setzero_si256();
        for (int row = half; row < PATCH; row += 2) {
            __m256i a = _mm256_loadu_si256((const __m256i *)(first + row * first_stride));
            __m256i b = _mm256_loadu_si256((const __m256i *)(second + row * second_stride));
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
#endif

static inline PatchError choose_patch_error(void) {
#ifdef HAS_AVX2_PATH
    if (use_avx2()) return avx2_patch_error;
#endif
    return plain_patch_error;
}
