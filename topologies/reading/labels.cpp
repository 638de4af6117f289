#include "wsnsim/topologies/reading/labels.hpp"

#include <cmath>
#include <tuple>

#include "wsnsim/topologies/reading/cells.hpp"

namespace wsnsim::files {

double Labels::add(std::string_view label, Place place) {
  auto number = parse_number(label);
  std::string name = number ? "" : lower_case(label);
  // A sign keeps its name too, so that a dash among -1 and 1 is a third class.
  if (label == "-" || label == "+") number = label == "-" ? -1 : 1;
  if (number ? !std::isfinite(*number) : is_missing(label) && name != "none") {
    fail(place, "the label {} is missing or not finite", excerpt(label));
  }
  for (std::size_t i = 0; i < classes_.size(); ++i) {
    if (classes_[i].number == number && classes_[i].name == name) return i == 0 ? -1 : 1;
  }
  if (classes_.size() == 2) {
    fail(place, "the label {} is a third class after {} and {}; expected two", excerpt(label),
         excerpt(classes_[0].spelling), excerpt(classes_[1].spelling));
  }
  if (!classes_.empty() && classes_[0].number.has_value() != number.has_value()) {
    fail(place, "the labels {} and {} mix a number and a name", excerpt(classes_[0].spelling),
         excerpt(label));
  }
  classes_.push_back({number, std::move(name), std::string(label)});
  return classes_.size() == 1 ? -1 : 1;
}

double Labels::orientation(Place place) const {
  const Class& first = classes_.front();
  const Class& second = classes_.back();
  if (classes_.size() == 1) {
    fail(place, "every label is {}; expected two classes", excerpt(first.spelling));
  }
  return std::tie(first.number, first.name) < std::tie(second.number, second.name) ? 1 : -1;
}

}  // namespace wsnsim::files
