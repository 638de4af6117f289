// XML, through Expat. Only the elements that are open are kept.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "wsnsim/topologies/reading/messages.hpp"

namespace wsnsim::files {

// Names have no prefix of a namespace.
struct XmlElement {
  std::string name;
  std::vector<std::pair<std::string, std::string>> attributes{};
  std::string text{};  // its own, without that of its children

  std::string_view attribute(std::string_view wanted) const;  // empty if it has none
};

// An element that has just ended, within those that are still open.
struct XmlPath {
  std::span<const XmlElement> elements;  // from the root on
  Place place;

  const XmlElement& last() const { return elements.back(); }
  const XmlElement& parent() const { return elements[elements.size() - 2]; }
  bool ends_with(std::string_view names) const;  // such as "row/c/v"
};

// Of text in UTF-8, whatever it declares. Throws InputError, also for entities and deep nesting.
void walk_xml(std::string_view text, std::string_view file,
              const std::function<void(const XmlPath&)>& at_end);

}  // namespace wsnsim::files
