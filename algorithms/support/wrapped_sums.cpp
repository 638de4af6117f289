#include "wsnsim/algorithms/support/wrapped_sums.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace wsnsim {
namespace {

constexpr int kWidest = 52;
constexpr int kExponentBias = 128;
constexpr int kChecksumBits = 16;
constexpr int kUnitsPerChangeLog2 = 3;  // rounding stays well below what it disturbs
constexpr double kChangeDecay = 0.8;
constexpr double kOperationsPerValue = 4;

int checksum(const Vector& multiples) {
  std::uint64_t hash = 1;
  for (const double multiple : multiples) {
    hash = (hash ^ std::bit_cast<std::uint64_t>(multiple + 0.0)) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 29;
  }
  return static_cast<int>((hash * 0x9e3779b97f4a7c15) >> (64 - kChecksumBits));
}

int exponent_of(double value) {
  return value > 0 && std::isfinite(value) ? std::ilogb(value) : -kExponentBias;
}

}  // namespace

int WrappedSums::width() const {
  if (messages_ % 64 == 0) return kWidest;
  return std::min(messages_ % 8 == 0 ? bits_ + 8 : bits_, kWidest);
}

void WrappedSums::broadcast(const Vector& sum, double change) {
  ++messages_;
  recent_change_ = std::max(change, kChangeDecay * recent_change_);
  // The widest message then holds the whole sum, with its sign.
  const int finest = exponent_of(sum.cwiseAbs().maxCoeff()) + 3 - kWidest;
  const int exponent =
      std::clamp(std::max(exponent_of(recent_change_) - kUnitsPerChangeLog2, finest),
                 -kExponentBias, kExponentBias - 1);
  const Vector multiples = (sum * std::ldexp(1.0, -exponent)).array().round();
  node_.compute(kOperationsPerValue * static_cast<double>(sum.size()));
  node_.send_integers(node_.neighbors(), multiples, width(),
                      ((exponent + kExponentBias) << kChecksumBits) | checksum(multiples));
}

std::optional<Vector> WrappedSums::decode(const Inbox& inbox, Neighbor sender,
                                          const Vector& prediction) const {
  const int tag = inbox.tag(sender);
  const double unit = std::ldexp(1.0, (tag >> kChecksumBits) - kExponentBias);
  const double modulus = std::ldexp(1.0, width());
  const double trust = width() == kWidest ? 0 : 1 / unit;
  const auto wraps = ((trust * prediction - inbox[sender]) / modulus).array().round();
  const Vector multiples = inbox[sender].array() + modulus * wraps;
  node_.compute(kOperationsPerValue * static_cast<double>(prediction.size()));
  if (checksum(multiples) != tag % (1 << kChecksumBits)) return std::nullopt;
  return unit * multiples;
}

}  // namespace wsnsim
