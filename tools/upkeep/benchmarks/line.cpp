#include "wsnsim/tools/upkeep/benchmarks/line.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>

#include <fmt/core.h>

namespace wsnsim::benchmark {
namespace {

constexpr int kRuns = 3;
using Runs = std::array<Pair, kRuns>;

std::string three_digits(double value) {
  if (value < 10) return fmt::format("{:.2f}", value);
  return fmt::format("{:.{}f}", value, value < 100 ? 1 : 0);
}

std::string time_in_words(double seconds) {
  if (seconds < 1e-3) return three_digits(seconds * 1e6) + " µs";
  return seconds < 1 ? three_digits(seconds * 1e3) + " ms" : three_digits(seconds) + " s";
}

std::string how_often(std::ptrdiff_t met) {
  if (met == 0) return "**no**";
  return met == kRuns ? "yes" : fmt::format("in {} of {}", met, kRuns);
}

std::string median_of(Runs runs, Usage Pair::* side, bool with_memory) {
  std::ranges::sort(runs, {}, [&](const Pair& run) { return (run.*side).seconds; });
  const auto [seconds, megabytes] = runs[kRuns / 2].*side;
  const std::string time = time_in_words(seconds);
  return with_memory ? fmt::format("{}, {:.0f} MB", time, megabytes) : time;
}

}  // namespace

void print_header() {
  std::puts("| Work | wsnsim | Baseline | Ratio | Target | Met |\n|---|---|---|---|---|---|");
}

void print_line(const Line& line, const std::function<Pair()>& run) {
  const bool is_speedup = line.times_faster > 0;
  const bool with_memory = !line.memory.empty();
  Runs runs{};
  std::ranges::generate(runs, run);
  const auto ratio_of = [&](const Pair& each) {
    return is_speedup ? each.baseline.seconds / each.ours.seconds
                      : each.ours.seconds / each.baseline.seconds;
  };
  const auto met = std::ranges::count_if(runs, [&](const Pair& each) {
    const bool is_fast =
        is_speedup ? ratio_of(each) >= line.times_faster : ratio_of(each) <= line.times_the_time;
    return is_fast && (!with_memory || line.memory_holds(each));
  });
  const auto [least, most] = std::ranges::minmax(runs, {}, ratio_of);
  fmt::print("| {} | {} | {}: {} | {}–{}× {} | {}×{} | {} |\n", line.work,
             median_of(runs, &Pair::ours, with_memory), line.baseline,
             median_of(runs, &Pair::baseline, with_memory), three_digits(ratio_of(least)),
             three_digits(ratio_of(most)), is_speedup ? "faster" : "the time",
             is_speedup ? line.times_faster : line.times_the_time,
             with_memory ? ", " + line.memory : "", how_often(met));
  std::fflush(stdout);
}

std::function<Pair()> in_turns(std::function<Usage()> ours, std::function<Usage()> baseline) {
  return [ours = std::move(ours), baseline = std::move(baseline)] {
    constexpr double kLeastSeconds = 4;
    Pair best{};
    double spent_s = seconds_of([&] { best = {ours(), baseline()}; });
    while (spent_s < kLeastSeconds) {
      spent_s += seconds_of([&] {
        best.ours = std::ranges::min(best.ours, ours(), {}, &Usage::seconds);
        best.baseline = std::ranges::min(best.baseline, baseline(), {}, &Usage::seconds);
      });
    }
    return best;
  };
}

double seconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace wsnsim::benchmark
