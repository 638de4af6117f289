#include "wsnsim/algorithms/support/wrapped_estimates.hpp"

#include <algorithm>
#include <cmath>

namespace wsnsim {
namespace {

constexpr int kMostBits = 52;
constexpr int kLargestExponent = 255;  // of the tag's 9 bits
constexpr int kWidthBits = 6;
constexpr double kDecayOfChange = 0.5;
constexpr double kOperationsToWrap = 3;

int exponent_within_tag(double value) {
  return value > 0 ? std::clamp(std::ilogb(value), -kLargestExponent, kLargestExponent)
                   : -kLargestExponent;
}

}  // namespace

Vector WrappedEstimates::broadcast(const Vector& x, std::span<const Vector* const> held) {
  if (last_.size() == 0) last_ = Vector::Zero(x.size());
  recent_change_ = std::max((x - last_).cwiseAbs().maxCoeff(), kDecayOfChange * recent_change_);
  const double size = x.cwiseAbs().maxCoeff();
  double distance = held.empty() ? size : 0;
  for (const Vector* earlier : held)
    distance = std::max(distance, (x - *earlier).cwiseAbs().maxCoeff());
  const int finest = exponent_within_tag(std::max(size, distance)) + 4 - kMostBits;
  const int exponent =
      std::max({exponent_within_tag(recent_change_) - bits_, finest, -kLargestExponent});
  const double unit = std::ldexp(1.0, exponent);
  const int width = std::min(exponent_within_tag(distance / unit + 1) + 2, kMostBits);
  const Vector multiples = (x / unit).array().round();
  node_.compute((kOperationsToWrap + static_cast<double>(held.size())) *
                static_cast<double>(x.size()));
  const int tag =
      ((exponent + kLargestExponent) << (kWidthBits + 1)) | (width << 1) | (held.empty() ? 1 : 0);
  node_.send_integers(node_.neighbors(), multiples, width, tag);
  return last_ = unit * multiples;
}

Vector WrappedEstimates::decode(const Inbox& inbox, Neighbor sender, const Vector& held) const {
  const int tag = inbox.tag(sender);
  const double unit = std::ldexp(1.0, (tag >> (kWidthBits + 1)) - kLargestExponent);
  const double modulus = std::ldexp(1.0, (tag >> 1) % (1 << kWidthBits));
  const double trust = tag % 2 == 1 ? 0 : 1 / unit;
  const Vector wraps = ((trust * held - inbox[sender]) / modulus).array().round();
  node_.compute(kOperationsToWrap * static_cast<double>(held.size()));
  return unit * (inbox[sender] + modulus * wraps);
}

}  // namespace wsnsim
