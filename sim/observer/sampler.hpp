// Turns the nodes' reports into the rows of a trace, and decides when a run has ended.
//
// Nodes run ahead of each other. Row k is taken when the last of them has made its k-th report. It
// has each node's k-th estimate and the steps that led to it, and all that radios and batteries
// have spent by then.
#pragma once

#include <boost/circular_buffer.hpp>

#include "wsnsim/sim/simulate.hpp"
#include "wsnsim/sim/transport/payload.hpp"

namespace wsnsim {

class Sampler {
 public:
  Sampler(const Simulation& simulation, World& world, PayloadPool& payloads);

  void note_role(int node, const Briefing& briefing);
  void note_setup_end(int node);
  // In values, so that they add up exactly.
  void note_handed_over(int node, std::int64_t step_values, std::int64_t transfer_values);
  void note_report(int node, SharedPayload estimate);
  void note_program_end(int node);  // from then on, its last estimate stands
  void note_death(int node);
  // A node has waited in vain for a neighbour during so many iterations.
  void note_give_up(int iterations);

  bool row_is_ready() const { return awaited_ == 0 && queued_ > 0; }
  // A node that goes on and on without the others.
  std::optional<int> runaway() const { return runaway_; }
  bool is_setting_up(int node) const { return nodes_[node].setting_up; }
  bool has_ended(int node) const { return nodes_[node].ended; }
  bool all_rest() const { return awaited_ == 0 && queued_ == 0; }
  std::int64_t reports(int node) const { return nodes_[node].reports; }
  int living() const { return living_; }
  const TraceRow& last_row() const { return row_; }

  // Adds the row that is ready. If the run ends with it, returns how.
  std::optional<RunOutcome> add_row();
  // The limit that the run has reached since the last row, if any.
  std::optional<std::string> limit_between_rows() const;
  // Ends the run now, with a row for the unfinished iteration.
  RunOutcome cut_short(Status status, std::string reason);

 private:
  struct Handed {
    std::int64_t step_values = 0;
    std::int64_t transfer_values = 0;
  };
  struct Report {
    Handed handed{};
    SharedPayload estimate{};
  };
  struct Watched {
    Handed handed;                           // so far
    Report current;                          // as of the last row
    boost::circular_buffer<Report> pending;  // for rows to come
    std::int64_t reports = 0;
    double setup_energy_j = 0;
    bool setting_up = true;
    bool ended = false;
    NodeOutcome role{};
  };
  // The iterations that were spent on neighbours which were then given up.
  struct Delay {
    double energy_j = 0;
    double time_s = 0;
    Costs counted_until{};
    int iterations_to_count = 0;
  };

  bool is_awaited(int node) const;
  Costs costs_of(const Handed& handed, const Tally& tally, int nodes) const;
  double setup_energy_j(int node, double energy_j) const;
  void measure_row();
  void count_delay(const Costs& last_row);
  void thin_trace();
  void reach_time_limit(int) { limit_ = &StopRule::max_time_s; }
  void watch_energy(int);
  std::string limit_in_words(double StopRule::* limit) const;
  std::optional<std::string> limit_at_row(bool or_just_met) const;
  RunOutcome conclude(Status status, std::string reason);

  const Simulation& simulation_;
  World& world_;
  std::vector<Watched> nodes_;
  std::vector<const Vector*> estimates_;
  int living_;
  int awaited_;                         // nodes that the next row waits for
  int queued_ = 0;                      // live nodes with a report for it
  std::int64_t least_step_values_ = 0;  // of the next row
  std::optional<int> runaway_;
  double StopRule::* limit_ = nullptr;  // reached by the clock or the batteries
  TraceRow row_;
  double first_error_ = 0;
  Delay delay_;
  std::vector<TraceRow> trace_;
  std::int64_t stride_ = 1;
};

}  // namespace wsnsim
