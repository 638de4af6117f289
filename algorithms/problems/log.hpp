// Rows with times, dealt to the nodes and to periods.
#pragma once

#include "wsnsim/algorithms/problems/samples.hpp"

namespace wsnsim::problems {

// A row arrives with the first period that starts at its time or later. A node keeps its rows until
// new ones come, and has its first ones from the start. Of rows without a response, which are
// readings, it has only the latest.
class Log {
 public:
  // Readings without owners have a column for each node. Other such rows are dealt in turn. Throws
  // ParameterError.
  Log(const Dataset& dataset, const std::vector<std::string>& node_ids, double period_s);

  double length_s() const { return length_s_; }
  Samples in_period(std::int64_t period) const;
  Samples pooled() const;  // all that ever arrive, as those of one node

 private:
  Samples samples_of(const std::vector<Index>& rows, std::vector<Index> starts) const;
  struct Arrival {
    std::int64_t period;
    Index row;
  };

  void deal_columns(const Dataset& dataset, const std::vector<std::string>& node_ids,
                    std::span<const Arrival> rows);
  void deal_rows(const Dataset& dataset, const std::vector<std::string>& node_ids,
                 std::span<const Arrival> rows);

  Matrix features_;  // a row is a column
  Vector response_;
  std::vector<std::vector<Arrival>> arrivals_;  // by node, in the order of time
  double length_s_;
};

}  // namespace wsnsim::problems
