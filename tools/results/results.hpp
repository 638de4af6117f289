// Reads a results folder. It sees the runs that were stored when it was opened, and holds no lock
// between calls or while a visitor works, so a slow reader never holds up a running study.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "wsnsim/tools/results/columns.hpp"
#include "wsnsim/tools/results/provenance.hpp"
#include "wsnsim/tools/results/search_records.hpp"

namespace wsnsim {

using Cell = std::optional<Value>;

inline Cell cell_named(const Measures& measures, std::string_view name) {
  const auto found = measures.find(name);
  return found == measures.end() ? Cell() : Cell(found->second);
}

struct StoredRun {
  RunRecord run;
  std::string algorithm{};
  Target target{};
  std::vector<Cell> axes{};  // as Results::axes()

  Cell tuned(const std::string& name) const {
    return run.tuned.contains(name) ? Cell(run.tuned.at(name)) : Cell();
  }
  Cell measure(std::string_view name) const { return cell_named(run.measures, name); }
};

// Whether an axis tells contestants apart, as "algorithm.rho" does. All others make up the point
// that they meet at. Each algorithm may have its own MAC and transport, so those make points only
// if some algorithm ran with several of their values.
bool is_contestant_axis(std::string_view key, bool varies_for_an_algorithm);

// "rho" for "algorithm.rho" and for "algorithm.LABEL.rho". Other keys stay whole.
std::string parameter_of(const std::string& key, const std::string& label);

class Results {
 public:
  // All runs, or those named. `more_axes` are settings to treat as axes, as another folder does.
  // Throws InputError if the folder holds no results.
  explicit Results(const std::filesystem::path& folder,
                   std::optional<std::span<const std::int64_t>> run_ids = std::nullopt,
                   const std::vector<std::string>& more_axes = {});
  Results(Results&&) noexcept;
  ~Results();

  // Keeps the runs that meet conditions such as "channel.loss=0,0.1": any value of each key. A key
  // is an axis, `algorithm`, `repetition` or `run`. Throws InputError for any other, and if no run
  // is left.
  void keep_where(const std::vector<std::string>& conditions);

  const std::filesystem::path& folder() const { return folder_; }
  const std::vector<std::string>& axes() const { return axes_; }
  bool tells_contestants_apart(std::size_t axis) const { return of_contestants_[axis]; }
  const Labels& labels() const { return labels_; }
  const std::vector<std::string>& tuned_names() const { return tuned_names_; }
  // These columns, and then each recorded.NAME that any run has.
  std::vector<std::string> with_recorded(std::span<const char* const> columns) const;
  // A label's place in the scenario file; after all others if it has none.
  std::size_t place_of(const std::string& section, const std::string& label) const;
  Facts facts() const;
  std::vector<StoredCommand> commands() const;
  void warn_if_unfinished() const;

  // By point, contestant and repetition, however the runs were stored. Memory stays flat.
  void for_each_run(const std::function<void(const StoredRun&)>& visit) const;

  // The configurations that have trials: those of the runs, in their order, and then those that
  // have no run yet, unless some runs were chosen.
  std::vector<std::int64_t> searches() const;
  SearchRecord search(std::int64_t configuration) const;

  Cell setting(std::int64_t configuration, const std::string& key) const;
  Parameters::Values settings(std::int64_t configuration) const;
  NetworkRecord network(std::int64_t run) const;
  std::vector<TraceRow> trace(std::int64_t run) const;
  std::vector<NodeOutcome> nodes(std::int64_t run) const;
  // By row and by node, up to the last that has any.
  std::vector<Measures> trace_measures(std::int64_t run) const;
  std::vector<Measures> node_measures(std::int64_t run) const;
  std::vector<std::vector<double>> estimates(std::int64_t run) const;
  std::map<std::string, std::string> packed(std::int64_t run) const;  // see FinishedRun
  std::size_t dimension(std::int64_t run) const;  // of its estimates; 0 without any

 private:
  struct Queries;
  std::vector<StoredRun> read_page(std::int64_t first) const;
  Cell cell_of(const StoredRun& stored, const std::string& key) const;  // a key of keep_where
  bool wanted(const StoredRun& stored) const;
  std::string stored_values_in_words() const;

  std::filesystem::path folder_;
  std::vector<std::string> axes_;
  std::vector<bool> of_contestants_;  // by axis
  Labels labels_;
  std::vector<std::string> tuned_names_;
  std::vector<std::string> recorded_names_;
  std::map<std::string, std::vector<std::string>> conditions_;
  std::int64_t runs_ = 0;
  bool has_all_runs_;
  std::unique_ptr<sqlite::Database> database_;
  std::unique_ptr<Queries> queries_;
};

}  // namespace wsnsim
