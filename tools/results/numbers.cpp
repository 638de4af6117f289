#include "wsnsim/tools/results/numbers.hpp"

#include <charconv>
#include <cmath>

#include <fmt/core.h>

namespace wsnsim {

std::optional<double> number_in(const std::optional<Value>& cell) {
  if (!cell) return std::nullopt;
  if (const auto* real = std::get_if<double>(&*cell)) return *real;
  if (const auto* integer = std::get_if<std::int64_t>(&*cell)) return static_cast<double>(*integer);
  return std::nullopt;
}

std::optional<double> parse_number(std::string_view text) {
  double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc{} || end != text.end()) return std::nullopt;
  return number;
}

std::string rounded(double number) {
  if (!std::isfinite(number)) return fmt::format("{}", number);
  if (std::abs(number) < 9999.5 && (number == std::round(number) || std::abs(number) >= 99.95)) {
    return fmt::format("{:.0f}", number + 0.0);
  }
  const std::string scientific = fmt::format("{:.2e}", number);
  const std::size_t e = scientific.find('e');
  const int exponent = std::stoi(scientific.substr(e + 1));
  if (exponent < -3 || exponent >= 15) {
    return fmt::format("{}e{}", scientific.substr(0, e), exponent);
  }
  if (exponent < 3) return fmt::format("{:.{}f}", number, 2 - exponent);
  const int thousands = exponent / 3;
  return fmt::format("{:.{}f}{}", number / std::pow(1000, thousands), 2 - exponent % 3,
                     "kMGT"[thousands - 1]);
}

std::string rounded_for(std::string_view column, double number) {
  if (column.find("error") == std::string_view::npos || number < 9999.5 || !std::isfinite(number))
    return rounded(number);
  const std::string scientific = fmt::format("{:.2e}", number);
  return fmt::format("{}e{}", scientific.substr(0, 4), std::stoi(scientific.substr(5)));
}

std::string setting_text(const std::optional<Value>& cell) {
  if (!cell) return "";
  const auto* real = std::get_if<double>(&*cell);
  return real != nullptr ? fmt::format("{:g}", *real) : to_text(*cell);
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace wsnsim
