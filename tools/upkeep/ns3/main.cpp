// Plays one case of CSMA traffic on the radio that this program is linked with.
#include <charconv>
#include <cmath>
#include <cstdio>
#include <span>
#include <stdexcept>
#include <string_view>

#include <fmt/core.h>

#include "wsnsim/sim/radio/ieee802154.hpp"
#include "wsnsim/tools/upkeep/ns3/workload.hpp"

namespace wsnsim::validation {
namespace {

constexpr const char* kUsage =
    "usage: broadcast|unicast NODES COLUMNS SPACING_M RANGE_M FRAME_BYTES FRAMES LOAD SEED\n"
    "         prints the percentages sent and delivered, and the path loss in dB over SPACING_M\n"
    "       timing NODES FRAMES\n"
    "         prints the frames sent on an 8-neighbour grid, and the wall seconds they took";

constexpr int kMaxNodes = 30'000;  // each needs a 15-bit address
constexpr int kMaxFrames = 1'000'000;

template <class Number>
Number number(std::string_view name, std::string_view text, Number low, Number high) {
  Number value{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error == std::errc{} && end == text.end() && value >= low && value <= high) return value;
  throw std::invalid_argument(
      fmt::format("{}: expected a number from {} to {}, not '{}'", name, low, high, text));
}

void print_delivery(std::span<char*> arguments, bool unicast) {
  const double spacing_m = number("SPACING_M", arguments[2], 1.0, 1e4);
  const Case chosen{
      .nodes = number("NODES", arguments[0], 2, kMaxNodes),
      .columns = number("COLUMNS", arguments[1], 1, kMaxNodes),
      .spacing_m = spacing_m,
      .range_m = number("RANGE_M", arguments[3], spacing_m, 1e4),
      .frame_bytes = number("FRAME_BYTES", arguments[4], 16, ieee802154::kMaxFrameBytes),
      .frames = number("FRAMES", arguments[5], 1, kMaxFrames),
      .load = number("LOAD", arguments[6], 1e-3, 100.0),
      .seed = number<std::uint32_t>("SEED", arguments[7], 1, 1'000'000),
      .unicast = unicast};
  const Workload workload = make_workload(chosen);
  double intended = 0;
  for (int node = 0; node < chosen.nodes; ++node) {
    intended += static_cast<double>(workload.arrivals[node].size() *
                                    (unicast ? 1 : workload.neighbors[node].size()));
  }
  const Counts counts = play(workload);
  fmt::print("{:.3f} {:.3f} {:.3f}\n", 100 * static_cast<double>(counts.sent) / chosen.frames,
             100 * static_cast<double>(counts.received) / intended,
             kReferenceLossDb + 10 * kPathLossExponent * std::log10(spacing_m));
}

void print_timing(std::span<char*> arguments) {
  const int nodes = number("NODES", arguments[0], 2, kMaxNodes);
  const Counts counts =
      play(make_workload({.nodes = nodes,
                          .columns = static_cast<int>(std::ceil(std::sqrt(nodes))),
                          .spacing_m = 90,
                          .range_m = 130,
                          .frame_bytes = 23,  // one float64
                          .frames = number("FRAMES", arguments[1], 1, kMaxFrames),
                          .load = 0.1,
                          .seed = 1}));
  fmt::print("{} {:.6f}\n", counts.sent, counts.wall_s);
}

void dispatch(std::span<char*> words) {
  const std::string_view mode = words.size() > 1 ? words[1] : "";
  if (words.size() == 10 && (mode == "broadcast" || mode == "unicast")) {
    print_delivery(words.subspan(2), mode == "unicast");
  } else if (words.size() == 4 && mode == "timing") {
    print_timing(words.subspan(2));
  } else {
    throw std::invalid_argument(kUsage);
  }
}

}  // namespace
}  // namespace wsnsim::validation

int main(int count, char** words) {
  try {
    wsnsim::validation::dispatch({words, words + count});
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return dynamic_cast<const std::invalid_argument*>(&error) != nullptr ? 2 : 1;
  }
}
