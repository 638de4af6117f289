// Two ways to send a vector of n values in few bits, each with |Q(v) - v|^2 <= (1 - quality) |v|^2
// on average.
//
//   top-k   the k largest magnitudes as float32, and their places as a list or a mask
//   QSGD    |v| as float32, and each value rounded at random to one of 2 s + 1 levels
//           (Alistarh, Grubic, Li, Tomioka and Vojnovic 2017), all times the quality
#pragma once

#include "wsnsim/sim/core/parameters.hpp"
#include "wsnsim/sim/node.hpp"

namespace wsnsim {

class Compression {
 public:
  static std::vector<Parameter> parameters();
  explicit Compression(const Parameters& p);  // throws ParameterError

  double quality(Eigen::Index size) const;
  std::int64_t bits(Eigen::Index size) const;
  Vector compress(const Vector& values, Node& node) const;  // the node pays

 private:
  Eigen::Index kept(Eigen::Index size) const {
    return std::min(k_.value_or((size + 9) / 10), size);
  }

  bool is_top_k_;
  std::optional<Eigen::Index> k_;
  double levels_;
};

}  // namespace wsnsim
