/* The inner loop of the classic sampler: the scores of all levels, as a sum of table rows.
 *
 * A table entry is PAIR + clamp(deficit, -PAIR, PAIR), in a byte. What lies above PAIR is the gain
 * from adding a pair. Rows are padded to whole blocks, or to half of one, with no gain.
 */
#ifndef BGLAMTOOL_GAINS_H
#define BGLAMTOOL_GAINS_H

#include <stdint.h>

#include "vectors.h"

#ifdef __GNUC__
#define prefetch_entry(address) __builtin_prefetch(address)
#else
#define prefetch_entry(address) ((void)0)
#endif

enum {
    PAIR = 16,  /* Units to a pair. 63 * 63 - 1 gains fit 16 bits, and 8192 * 8192 pairs 31. */
    BLOCK = 64, /* Levels to a cache line. */
    GROUP = 8   /* Rows whose gains are summed in bytes, before they are widened. */
};

/* Sets scores[j] to the summed gains of level j; `count` is a multiple of GROUP. Gives up, and
 * returns 0, as soon as no level can reach `bar`. */
typedef int (*sum_gains_t)(
    const uint8_t *const *rows, int count, int width, int bar, uint16_t *scores);

static inline uint8_t raised(uint8_t entry)
{
    return entry > PAIR ? entry : PAIR;
}

static int sum_gains_plain(
    const uint8_t *const *rows, int count, int width, int bar, uint16_t *scores)
{
    for (int j = 0; j < width; j++)
        scores[j] = 0;
    for (int first = 0; first < count; first += GROUP) {
        int needed = bar - (count - first - GROUP) * PAIR;
        uint16_t least = needed > 0 ? needed : 0, reached = 0;
        /* Spelt out, so that compilers vectorize it with the instructions every target has. */
        const uint8_t *const *group = rows + first;
        const uint8_t *a = group[0], *b = group[1], *c = group[2], *d = group[3];
        const uint8_t *e = group[4], *f = group[5], *g = group[6], *h = group[7];
        for (int j = 0; j < width; j++) {
            uint8_t sum = raised(a[j]) + raised(b[j]) + raised(c[j]) + raised(d[j]) + raised(e[j])
                + raised(f[j]) + raised(g[j]) + raised(h[j]) - GROUP * PAIR;
            scores[j] += sum;
            reached |= scores[j] >= least;
        }
        if (!reached)
            return 0;
    }
    return 1;
}

#ifdef HAS_AVX2_PATH
__attribute__((target("avx2"))) static int sum_gains_avx2(
    const uint8_t *const *rows, int count, int width, int bar, uint16_t *scores)
{
    const __m256i pair = _mm256_set1_epi8(PAIR), zero = _mm256_setzero_si256();
    for (int first = 0; first < count; first += GROUP) {
        __m256i best = zero;
        for (int start = 0; start < width; start += 32) {
            __m256i sums = zero, *out = (__m256i *)(scores + start);
            for (int k = 0; k < GROUP; k++) {
                __m256i entries = _mm256_loadu_si256((const __m256i *)(rows[first + k] + start));
                sums = _mm256_add_epi8(sums, _mm256_subs_epu8(entries, pair));
            }
            __m256i low = _mm256_cvtepu8_epi16(_mm256_castsi256_si128(sums));
            __m256i high = _mm256_cvtepu8_epi16(_mm256_extracti128_si256(sums, 1));
            if (first) {
                low = _mm256_add_epi16(low, _mm256_loadu_si256(out));
                high = _mm256_add_epi16(high, _mm256_loadu_si256(out + 1));
            }
            _mm256_storeu_si256(out, low);
            _mm256_storeu_si256(out + 1, high);
            best = _mm256_max_epu16(best, _mm256_max_epu16(low, high));
        }
        int needed = bar - (count - first - GROUP) * PAIR;
        if (needed > 0) {
            __m256i short_by = _mm256_subs_epu16(_mm256_set1_epi16((short)needed), best);
            if (!_mm256_movemask_epi8(_mm256_cmpeq_epi16(short_by, zero)))
                return 0;
        }
    }
    return 1;
}
#endif

static sum_gains_t choose_sum_gains(void)
{
#ifdef HAS_AVX2_PATH
    if (use_avx2())
        return sum_gains_avx2;
#endif
    return sum_gains_plain;
}

#endif
