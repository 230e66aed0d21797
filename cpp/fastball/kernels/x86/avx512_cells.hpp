// The commonest cells, of one byte and of eight, straight to and from AVX-512's masks.
#pragma once

namespace fastball {
namespace {

inline void pack(const Byte* marks, std::size_t words, Word* out) {
  for (std::size_t w = 0; w < words; ++w) {
    const __m512i bytes = _mm512_loadu_si512(marks + 64 * w);
    out[w] = _mm512_test_epi8_mask(bytes, bytes);
  }
}

inline void unpack(const Word* bits, std::size_t words, Byte* out) {
  for (std::size_t w = 0; w < words; ++w) {
    _mm512_storeu_si512(out + 64 * w, _mm512_maskz_set1_epi8(bits[w], 1));
  }
}

// The bytes that vector `v` has of a line of `bytes` bytes.
inline Word bytes_in(std::size_t v, std::size_t bytes) {
  return 64 * v + 64 < bytes ? ~Word{0} : last_word_mask(bytes);
}

template <std::size_t width>
bool read_masks(const char* cells, std::size_t count, Word one, Word* out) {
  const __m512i ones = width == 1 ? _mm512_set1_epi8(static_cast<char>(one))
                                  : _mm512_set1_epi64(static_cast<long long>(one));
  __m512i stray{};
  if (count != 0) out[words_for(count) - 1] = 0;
  for (std::size_t v = 0; v < words_for(count * width); ++v) {
    const __m512i some = _mm512_maskz_loadu_epi8(bytes_in(v, count * width), cells + 64 * v);
    if constexpr (width == 1) {
      const __mmask64 set = _mm512_cmpeq_epi8_mask(some, ones);
      out[v] = set;
      stray = _mm512_or_si512(stray, _mm512_mask_sub_epi8(some, set, some, ones));
    } else {
      const __mmask8 set = _mm512_cmpeq_epi64_mask(some, ones);
      reinterpret_cast<Byte*>(out)[v] = set;
      stray = _mm512_or_si512(stray, _mm512_mask_sub_epi64(some, set, some, ones));
    }
  }
  return _mm512_test_epi64_mask(stray, stray) == 0;
}

template <std::size_t width>
void write_masks(const Word* bits, std::size_t count, Word one, char* out) {
  for (std::size_t v = 0; v < words_for(count * width); ++v) {
    const __m512i some = width == 1
                             ? _mm512_maskz_set1_epi8(bits[v], static_cast<char>(one))
                             : _mm512_maskz_set1_epi64(reinterpret_cast<const Byte*>(bits)[v],
                                                       static_cast<long long>(one));
    _mm512_mask_storeu_epi8(out + 64 * v, bytes_in(v, count * width), some);
  }
}

}  // namespace
}  // namespace fastball
