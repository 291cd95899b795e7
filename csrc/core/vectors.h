/* Whether this processor's vector instructions may be used. Every path gives the same bytes. */
#ifndef BGLAMTOOL_VECTORS_H
#define BGLAMTOOL_VECTORS_H

#include <stdlib.h>
#include <string.h>

#if defined(__x86_64__) && defined(__GNUC__) && !defined(BGLAMTOOL_NO_VECTORS)
#define HAS_AVX2_PATH 1
#include <immintrin.h>
#endif

static inline int use_avx2(void) {
#ifdef HAS_AVX2_PATH
    const char *setting = getenv("BGLAMTOOL_VECTORS");
    return __builtin_cpu_supports("avx2") && !(setting && strcmp(setting, "0") == 0);
#else
    return 0;
#endif
}

#endif
