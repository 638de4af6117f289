// The two classes of a column of labels.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "wsnsim/topologies/reading/messages.hpp"

namespace wsnsim::files {

// The lower number, or the name that is first in the alphabet, is -1. So the order of the rows
// does not matter, and "no", "false" and "negative" are what one expects.
class Labels {
 public:
  // -1 for the class seen first and 1 for the other. Throws InputError for a third.
  double add(std::string_view label, Place place);

  // What to multiply those by, once all are added. Throws InputError if there was only one class.
  double orientation(Place place) const;

 private:
  struct Class {
    std::optional<double> number;
    std::string name;  // in lower case; empty for a number
    std::string spelling;
  };

  std::vector<Class> classes_;
};

}  // namespace wsnsim::files
