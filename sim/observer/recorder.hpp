// What the programs themselves make measurable: named values, and end-to-end packets.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "wsnsim/sim/core/agenda.hpp"
#include "wsnsim/sim/datagram.hpp"
#include "wsnsim/sim/observer/measures.hpp"

namespace wsnsim {

// It must outlive the packets.
class Recorder {
 public:
  Recorder(const Agenda& agenda, int nodes) : agenda_(agenda), nodes_(nodes) {}

  int column_of(std::string_view name);  // throws std::logic_error for a bad name, or too many
  void record(int node, int column, double value) { columns_[column].by_node[node] = value; }

  Packet begin_packet(int node);
  void end_packet(PacketFate& packet);

  bool is_empty() const { return columns_.empty() && sources_.empty(); }
  Measures of_run() const;
  Measures of_node(int node) const;  // packets count at their source

 private:
  friend struct PacketFate;

  struct Column {
    std::string name;
    std::vector<std::optional<double>> by_node;
  };
  struct Packets {
    std::int64_t arrived = 0;
    std::int64_t lost = 0;
    double latency_sum_s = 0;

    void describe(Measures& measures) const;
  };
  // Latencies within 0.1% of each other share one, so that memory does not grow with a run.
  struct Bin {
    std::int64_t packets = 0;
    Time longest = 0;
  };

  const Agenda& agenda_;
  int nodes_;
  std::vector<Column> columns_;
  std::vector<Packets> sources_;  // by node, from the first packet on
  std::map<int, Bin> latencies_;
};

}  // namespace wsnsim
