// Failures that a scenario schedules.
#pragma once

#include <functional>
#include <optional>
#include <span>

namespace wsnsim {

struct World;

// A node dies, or the link between two fails in both directions.
struct Fault {
  int node;
  std::optional<int> other_end{};
  double at_s = 0;
  std::optional<double> until_s{};
};

class FaultSchedule {
 public:
  FaultSchedule(std::span<const Fault> faults, World& world, std::function<void(int node)> kill);

 private:
  void begin(int index);
  void end(int index) { hold_down(faults_[index], -1); }
  void hold_down(const Fault& fault, int change);

  std::span<const Fault> faults_;
  World& world_;
  std::function<void(int)> kill_;
};

}  // namespace wsnsim
