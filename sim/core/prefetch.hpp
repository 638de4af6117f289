// In a large network, most time goes into waiting for memory. Asking for all of a node's
// neighbours at once lets those waits overlap.
#pragma once

#include <cstddef>

namespace wsnsim {

inline constexpr std::size_t kCacheLineBytes = 64;

// It is inlined at once, since GCC drops calls of functions that do nothing but prefetch.
template <std::size_t Bytes = kCacheLineBytes>
[[gnu::always_inline]] inline void prefetch(const void* address) {
  for (std::size_t offset = 0; offset < Bytes; offset += kCacheLineBytes)
    __builtin_prefetch(static_cast<const char*>(address) + offset);
}

}  // namespace wsnsim
