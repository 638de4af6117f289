// Numbers as people read them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "wsnsim/sim/core/parameters.hpp"

namespace wsnsim {

std::optional<double> number_in(const std::optional<Value>& cell);  // a flag is none
std::optional<double> parse_number(std::string_view text);

// Three digits or a whole number: "1.23e-5", "0.0123", "1234", "12.3k", "4.56M", "inf".
std::string rounded(double number);
// The same, but an error has no unit to put a prefix on: "3.88e11".
std::string rounded_for(std::string_view column, double number);
// A value of an axis, to six digits; nothing for none.
std::string setting_text(const std::optional<Value>& cell);
// "1 run", "2 runs".
std::string counted(std::size_t count, std::string_view noun);

}  // namespace wsnsim
