/* What Cython cannot say: bit tricks, and AVX2 loops with their portable twins.
 * The processor is asked when a kernel loads. GENOINDEX_PORTABLE=1 forces the twins. */
#ifndef GENOINDEX_INTRINSICS_H
#define GENOINDEX_INTRINSICS_H

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__ || UINTPTR_MAX != UINT64_MAX
#error "genoindex needs a 64-bit little-endian processor"
#endif

#define LOW_BITS 0x5555555555555555ULL /* of each pair */
#define prefetch(address) __builtin_prefetch(address)
#define stream(address) __builtin_prefetch(address, 0, 2) /* to L2, which takes more at once */
#define leading_zeros(word) __builtin_clzll(word)
#define trailing_zeros(word) __builtin_ctzll(word)
#define swap_bytes(word) __builtin_bswap64(word)

static int has_avx2;

static inline uint64_t load_word(const uint8_t *bytes) {
    uint64_t word;
    memcpy(&word, bytes, 8);
    return word;
}

static inline void store_word(uint8_t *bytes, uint64_t word) { memcpy(bytes, &word, 8); }

#ifdef __x86_64__
#include <immintrin.h>
#define AVX2 __attribute__((target("avx2"), unused)) static
/* Compiles a function, and all that it calls, once more for processors with AVX2. */
#define MODERN __attribute__((target("avx2,bmi,bmi2,popcnt"), flatten)) static
#define LOAD(bytes) _mm256_loadu_si256((const __m256i *)(bytes))
#define LOOKUP(bytes) _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)(bytes)))

__attribute__((constructor)) static void ask_processor(void) {
    const char *portable = getenv("GENOINDEX_PORTABLE");
    __builtin_cpu_init();
    has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("popcnt") &&
               __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
               !(portable && *portable == '1');
}

static inline int popcount(uint64_t word) {
    if (__builtin_expect(!has_avx2, 0)) return __builtin_popcountll(word);
    /* volatile, or the compiler may run the instruction ahead of the test above */
    __asm__ volatile("popcnt %0, %0" : "+r"(word) : : "cc");
    return (int)word;
}

AVX2 int64_t encode_avx2(const uint8_t *letters, int64_t size, uint8_t *codes) {
    /* A, C, G, T and N differ in their low four bits. */
    static const uint8_t upper[16] = {32, 'A', 32, 'C', 'T', 32, 32, 'G',
                                      32, 32,  32, 32,  32,  32, 'N', 32};
    static const uint8_t masks[16] = {0, 1, 0, 2, 8, 0, 0, 4, 0, 0, 0, 0, 0, 0, 15, 0};
    const __m256i case_bit = _mm256_set1_epi8(32);
    int64_t at = 0;
    for (; at + 32 <= size; at += 32) {
        __m256i block = LOAD(letters + at);
        __m256i lower = _mm256_srli_epi16(_mm256_and_si256(block, case_bit), 1);
        uint32_t known = (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(
            _mm256_shuffle_epi8(LOOKUP(upper), block), _mm256_andnot_si256(case_bit, block)));
        _mm256_storeu_si256((__m256i *)(codes + at),
                            _mm256_or_si256(_mm256_shuffle_epi8(LOOKUP(masks), block), lower));
        if (~known) return at + __builtin_ctz(~known);
    }
    return at;
}

#define PROBE(k)                                                                        \
    _mm256_and_si256(                                                                   \
        _mm256_shuffle_epi8(low##k, _mm256_and_si256(LOAD(text##k + at), nibble)),      \
        _mm256_shuffle_epi8(high##k,                                                    \
                            _mm256_and_si256(_mm256_srli_epi16(LOAD(text##k + at), 4), nibble)))

AVX2 int64_t probe_avx2(const uint8_t *text, int64_t at, int64_t end, const int64_t *offsets,
                        const uint8_t *nibbles, int probes, uint8_t *copies) {
    const __m256i nibble = _mm256_set1_epi8(15);
    const __m256i low0 = LOOKUP(nibbles), high0 = LOOKUP(nibbles + 16);
    const __m256i low1 = LOOKUP(nibbles + 32), high1 = LOOKUP(nibbles + 48);
    const __m256i low2 = LOOKUP(nibbles + 64), high2 = LOOKUP(nibbles + 80);
    const uint8_t *text0 = text + offsets[0], *text1 = text + offsets[1];
    const uint8_t *text2 = text + offsets[2];
    for (; at + 32 <= end; at += 32) {
        __m256i alive = _mm256_and_si256(PROBE(0), PROBE(1));
        if (probes > 2) alive = _mm256_and_si256(alive, PROBE(2));
        stream(text + at + 4096); /* the hardware stops at each page's end */
        if (!_mm256_testz_si256(alive, alive)) {
            _mm256_storeu_si256((__m256i *)copies, alive);
            break;
        }
    }
    return at;
}
#else
#define MODERN static
#define popcount(word) __builtin_popcountll(word)
#define encode_avx2(letters, size, codes) 0
#define probe_avx2(text, at, end, offsets, nibbles, probes, copies) 0
#endif

#endif
