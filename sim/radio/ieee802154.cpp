#include "wsnsim/sim/radio/ieee802154.hpp"

#include <array>
#include <cmath>

namespace wsnsim::ieee802154 {
namespace {

// From here on the longest frame's chance of an error is lost in rounding.
constexpr double kFlawlessSinr = 4.6;

}  // namespace

double bit_error_rate(double sinr) {
  double sum = 0;
  double signed_binomial = -16;  // (-1)^k C(16, k)
  for (int k = 2; k <= 16; ++k) {
    signed_binomial = -signed_binomial * (17 - k) / k;
    sum += signed_binomial * std::exp(20 * sinr * (1.0 / k - 1));
  }
  return sum / 30;
}

double log_bit_survival(double sinr) {
  return sinr >= kFlawlessSinr ? 0 : std::log1p(-bit_error_rate(sinr));
}

// A cubic through the four nearest points.
double tabled_log_bit_survival(double sinr) {
  constexpr int kSteps = 2048;
  constexpr double kStep = kFlawlessSinr / kSteps;
  if (sinr >= kFlawlessSinr) return 0;
  static const auto kTable = [] {
    std::array<double, kSteps + 4> table{};
    for (int point = 0; point < std::ssize(table); ++point)
      table[point] = std::log1p(-bit_error_rate((point - 1) * kStep));
    return table;
  }();
  const double place = sinr * (1 / kStep);
  const int step = static_cast<int>(place);
  const double t = place - step;
  const double* y = &kTable[step];
  return (t * (t - 1) * ((t + 1) * y[3] - (t - 2) * y[0]) * (1.0 / 6)) +
         ((t + 1) * (t - 2) * ((t - 1) * y[1] - t * y[2]) * 0.5);
}

}  // namespace wsnsim::ieee802154
