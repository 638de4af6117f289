// One line of the benchmark: three runs of some work beside its baseline, as a row of a table.
#pragma once

#include <functional>
#include <string>

namespace wsnsim::benchmark {

struct Usage {
  double seconds;
  double megabytes = 0;  // resident, in the largest of a command's processes
};

struct Pair {
  Usage ours;
  Usage baseline;
};

struct Line {
  std::string work;
  std::string baseline;
  // One of these two is the target.
  double times_faster = 0;
  double times_the_time = 0;
  // A further target, which the row shows with the memory.
  std::string memory{};
  std::function<bool(const Pair&)> memory_holds{};
};

void print_header();
void print_line(const Line& line, const std::function<Pair()>& run);

// A run in which the two take turns, ours first, so that both meet the same machine. Short work is
// repeated, and its least time counts, which is the nearest to an undisturbed machine.
std::function<Pair()> in_turns(std::function<Usage()> ours, std::function<Usage()> baseline);

double seconds_of(const std::function<void()>& work);

}  // namespace wsnsim::benchmark
