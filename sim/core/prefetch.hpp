// In a large network, most time goes into waiting for memory. Asking for all of a node's
// neighbours at once lets those waits overlap.
#pragma once

#include <cstddef>

namespace wsnsim {

inline constexpr std::size_t kCacheLineBytes = 64;

template <std::size_t Bytes = kCacheLineBytes>
void prefetch(const void* address) {
  for (std::size_t offset = 0; offset < Bytes; offset += kCacheLineBytes)
    __builtin_prefetch(static_cast<const char*>(address) + offset);
  asm volatile("");  // or GCC drops the calls of any function that does nothing but prefetch
}

}  // namespace wsnsim
