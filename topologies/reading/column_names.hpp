// The names that people give to the columns of network files.
#pragma once

#include <optional>
#include <string_view>

namespace wsnsim::files {

enum class Role {
  sender,
  receiver,
  delivery,
  gain,
  time,
  frequency,
  id,
  x,
  y,
  z,
  latitude,
  longitude,
  color,
  parent
};

// Letter case, spaces and punctuation do not count: "X (m)" is "x_m".
std::optional<Role> role_of(std::string_view column_name);

// Whether a name such as "Time (min)" has one of these words, which are in lower case.
bool has_word(std::string_view column_name, std::string_view words);
bool names_time(std::string_view column_name);

}  // namespace wsnsim::files
