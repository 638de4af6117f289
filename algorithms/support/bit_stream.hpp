// Fields of any width, packed into bytes.
#pragma once

#include <cstdint>

#include "wsnsim/sim/datagram.hpp"

namespace wsnsim {

class BitWriter {
 public:
  void put(std::uint64_t value, int bits) {
    for (int bit = 0; bit < bits; ++bit, ++size_) {
      if (size_ % 8 == 0) bytes_.push_back(0);
      bytes_.back() |= ((value >> bit) & 1U) << (size_ % 8);
    }
  }
  Bytes take() { return std::move(bytes_); }

 private:
  Bytes bytes_;
  std::size_t size_ = 0;
};

class BitReader {
 public:
  explicit BitReader(const Bytes& bytes) : bytes_(bytes) {}

  std::uint64_t get(int bits) {
    std::uint64_t value = 0;
    for (int bit = 0; bit < bits; ++bit, ++place_)
      value |= std::uint64_t{(bytes_.at(place_ / 8) >> (place_ % 8)) & 1U} << bit;
    return value;
  }
  void skip(std::size_t bits) { place_ += bits; }

 private:
  const Bytes& bytes_;
  std::size_t place_ = 0;
};

}  // namespace wsnsim
