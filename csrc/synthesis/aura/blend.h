/* The weighted mean of several blocks of pixels. All paths add in the same order, to the same bytes. */
#include "patches.h"

enum { MOST_LAYERS = PATCH * PATCH / 4 };

/* One patch's view of a block: its pixels, and its taper from the block's first row and column.
   `across` has each value four times over. */
typedef struct {
    const void *pixels;
    const float *down, *across;
    float weight;
} Layer;

/* A block's side is 2 or 4. Lines are measured in values. */
typedef void (*BlendBytes)(const Layer *, int count, int side, ptrdiff_t line, uint8_t *out, ptrdiff_t out_line);

static void plain_blend_bytes(const Layer *layers, int count, int side, ptrdiff_t line, uint8_t *out,
                              ptrdiff_t out_line) {
    for (int y = 0; y < side; y++)
        for (int x = 0; x < 4 * side; x += 8) {
            float sums[8] = {0}, totals[8] = {0};
            for (const Layer *layer = layers; layer < layers + count; layer++) {
                const uint8_t *pixels = (const uint8_t *)layer->pixels + y * line + x;
                for (int i = 0; i < 8; i++) {
                    float weight = layer->weight * layer->down[y] * layer->across[x + i];
                    totals[i] += weight;
                    sums[i] += weight * pixels[i];
                }
            }
            for (int i = 0; i < 8; i++)
                out[y * out_line + x + i] = (uint8_t)(int)(sums[i] / totals[i] + 0.5f);
        }
}

#ifdef HAS_AVX2_PATH
__attribute__((target("avx2"))) static void avx2_blend_bytes(
    const Layer *layers, int count, int side, ptrdiff_t line, uint8_t *out, ptrdiff_t out_line) {
    const Layer *end = layers + count;
    for (int y = 0; y < side; y++)
        for (int x = 0; x < 4 * side; x += 8) {
            __m256 sums = _mm256_setzero_ps(), totals = sums;
            for (const Layer *layer = layers; layer < end; layer++) {
                const uint8_t *pixels = (const uint8_t *)layer->pixels + y * line + x;
                __m256i values = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)pixels));
                __m256 weights = _mm256_mul_ps(_mm256_set1_ps(layer->weight * layer->down[y]),
                                               _mm256_loadu_ps(layer->across + x));
                totals = _mm256_add_ps(totals, weights);
                sums = _mm256_add_ps(sums, _mm256_mul_ps(weights, _mm256_cvtepi32_ps(values)));
            }
            __m256i means = _mm256_cvttps_epi32(
                _mm256_add_ps(_mm256_div_ps(sums, totals), _mm256_set1_ps(0.5f)));
            __m128i words =
                _mm_packs_epi32(_mm256_castsi256_si128(means), _mm256_extracti128_si256(means, 1));
            _mm_storel_epi64((__m128i *)(out + y * out_line + x), _mm_packus_epi16(words, words));
        }
}
#endif

static inline BlendBytes choose_blend_bytes(void) {
#ifdef HAS_AVX2_PATH
    if (use_avx2()) return avx2_blend_bytes;
#endif
    return plain_blend_bytes;
}

static void blend_floats(const Layer *layers, int count, int side, int channels, ptrdiff_t line, float *out,
                         ptrdiff_t out_line) {
    for (int y = 0; y < side; y++)
        for (int x = 0; x < side; x++) {
            float weights[MOST_LAYERS], total = 0;
            for (int k = 0; k < count; k++)
                total += weights[k] = layers[k].weight * layers[k].down[y] * layers[k].across[4 * x];
            for (int c = x * channels; c < (x + 1) * channels; c++) {
                float sum = 0;
                for (int k = 0; k < count; k++)
                    sum += weights[k] * ((const float *)layers[k].pixels)[y * line + c];
                out[y * out_line + c] = sum / total;
            }
        }
}
