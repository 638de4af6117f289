// The keys `standardize` and `intercept`, for data in raw units.
#pragma once

#include "wsnsim/algorithms/problems/samples.hpp"

namespace wsnsim::problems {

// Where a linear model's offset comes from.
enum class Offset { intercept_key, own_subtracted };

std::vector<Parameter> scaling_keys(Offset offset);

class Scaling {
 public:
  // Takes means and deviations from `samples`. Throws ParameterError, and warns if the columns call
  // for a key that is not set.
  Scaling(const Samples& samples, const Parameters& parameters, Response response, Offset offset);

  Samples apply(Samples samples) const;

 private:
  bool adds_ones_;
  Vector means_;
  std::shared_ptr<const Units> units_;
};

}  // namespace wsnsim::problems
