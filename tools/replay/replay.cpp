#include "wsnsim/tools/replay/replay.hpp"

#include <unistd.h>

#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/sim/program/main_stack.hpp"
#include "wsnsim/tools/replay/rerun.hpp"
#include "wsnsim/tools/replay/timeline.hpp"
#include "wsnsim/tools/replay/window.hpp"
#include "wsnsim/tools/results/escape.hpp"
#include "wsnsim/tools/results/output_file.hpp"
#include "wsnsim/tools/results/results.hpp"
#include "wsnsim/tools/search/search.hpp"
#include "wsnsim/tools/study/folder.hpp"
#include "wsnsim/tools/study/single_run.hpp"
#include "wsnsim/tools/study/study.hpp"
#include "wsnsim/tools/study/workers.hpp"

namespace wsnsim {
namespace {

namespace fs = std::filesystem;

constexpr int kMostLines = 100'000;
constexpr std::size_t kMostTraceEvents = 1'000'000;
constexpr std::size_t kMostDrawn = 20'000;
constexpr int kMostRowsDrawn = 50;

void check_timeline(const fs::path& file) {
  const std::vector<std::string> endings{".json", ".svg", ".png", ".pdf"};
  if (std::ranges::count(endings, file.extension().string()) == 0)
    throw InputError("--timeline: expected a name that ends in " + in_words(endings, "or"));
  std::error_code ignored;
  create_directories(absolute(file).parent_path(), ignored);
  if (access(absolute(file).parent_path().c_str(), W_OK) != 0)
    throw InputError("--timeline: cannot write " + file.string());
}

struct Chosen {
  std::int64_t point;
  int algorithm;
  int repetition;
};

Chosen find_run(const Study& study, const std::string& name) {
  std::optional<Chosen> found;
  int points = 0;
  study.for_each_run([&](const Study::Entry& entry, int repetition) {
    const std::string& label = entry.configuration.record.algorithm;
    if (name != std::to_string(entry.configuration.run_id(repetition)) &&
        name != fmt::format("{}:{}", label, repetition) && (name != label || repetition > 1))
      return;
    if (points++ == 0) found = {entry.point, entry.algorithm, repetition};
  });
  if (!found) {
    throw InputError(fmt::format(
        "--replay: this study has no run '{}'. Expected an id, LABEL or LABEL:REPETITION, with the "
        "--set and --sweep of the run's own command; --dry-run lists the runs",
        name));
  }
  if (points > 1)
    log_warning("'{}' runs at {} points; an id picks another than the first", name, points);
  return *found;
}

struct Stored {
  RunRecord run;
  fs::path folder;
  std::string difference;  // between its inputs and today's
};

// From the folder that has the same inputs. Failing that, as when a print was added to a plug-in,
// from the last that has the run.
std::optional<Stored> find_stored(const StudyOptions& options, const Study& study,
                                  std::int64_t id) {
  std::optional<Stored> found;
  const std::string first = options.out.empty() ? default_folder(options) : options.out;
  fs::path folder = first;
  for (int number = 2; exists(folder) && (number == 2 || options.out.empty()); ++number) {
    const Results results(folder, std::span(&id, 1));
    const std::string difference = differing_fact(results.facts(), study.record().facts);
    results.for_each_run(
        [&](const StoredRun& stored) { found = {stored.run, folder, difference}; });
    if (found && found->difference.empty()) break;
    folder = fmt::format("{}-{}", first, number);
  }
  return found;
}

class Replayer final : public ReplaySink {
 public:
  Replayer(const ReplayOptions& options, const Network& network, std::string title,
           std::optional<Stored> stored)
      : options_(options), stored_(std::move(stored)), log_(stdout) {
    std::tie(from_, until_) = parse_window(options.window);
    for (const std::string& id : options.nodes) {
      if (std::ranges::count(network.site.ids, id) == 0)
        throw InputError("--node: the network has no node '" + id + "'");
    }
    timeline_.title = std::move(title);
    timeline_.from = from_;
    timeline_.until = options.timeline.empty() ? from_ : until_;
    timeline_.most_entries = is_drawn() ? kMostDrawn : kMostTraceEvents;
  }

  void begin(std::span<const std::string> ids) override {
    for (int shown = 0; const std::string& id : ids) {
      const bool is_named = options_.nodes.empty() || std::ranges::count(options_.nodes, id) > 0;
      is_logged_.push_back(is_named);
      timeline_.rows.push_back({id, is_named && (!is_drawn() || ++shown <= kMostRowsDrawn)});
      id_width_ = std::max(id_width_, display_width(id));
    }
    fmt::print(log_, "{:>14}  {:<{}}  event\n", "time_s", "node", id_width_);
  }

  std::pair<Time, Time> window() const override { return {from_, timeline_.until}; }

  bool wants(Time time, int node) const override {
    return time >= from_ && (logs(time, node) || keeps(time, node));
  }

  void see_state(int node, RadioState state, Time from, Time until) override {
    if (keeps(from, node)) timeline_.add(node, {from, until, state});
  }

  void see(LogEntry entry) override {
    const auto& [time, node, kind, text, length] = entry;
    if (logs(time, node)) {
      const std::string line = fmt::format("{:>7}.{:06}  {:<{}}  {:<8}  {}", time / kSecond,
                                           time % kSecond / kMicrosecond, timeline_.rows[node].id,
                                           id_width_, kind, one_line(text));
      fmt::print(log_, "{}\n", line.substr(0, line.find_last_not_of(' ') + 1));
      std::fflush(log_);  // a crash must not take the last lines with it
      if (++lines_ == kMostLines)
        log_warning("the log ends after {} lines, at {} s; --window and --node pick others",
                    kMostLines, to_seconds(time));
    }
    if (keeps(time, node)) timeline_.add(std::move(entry));
  }

  void conclude(const RunOutcome& outcome) override {
    bool succeeded = outcome.verdict.status != Status::failed;
    on_main_stack([&] {
      // Nodes that wake together may all fail. The first ends the process.
      if (std::exchange(has_concluded_, true)) return;
      try {
        tell(outcome.verdict);
        if (!options_.timeline.empty()) write_timeline();
      } catch (const std::exception& error) {
        log_message(Severity::error, error.what());
        succeeded = false;
      }
    });
    _exit(std::fflush(nullptr) == 0 && succeeded ? 0 : 1);
  }

 private:
  bool is_drawn() const { return options_.timeline.extension() != ".json"; }
  bool logs(Time time, int node) const {
    return lines_ < kMostLines && time < until_ && is_logged_[node];
  }
  bool keeps(Time time, int node) const {
    return time < timeline_.until && timeline_.rows[node].is_shown;
  }

  void tell(const Verdict& verdict) const {
    const double time_s = verdict.last.costs.time_s;
    if (verdict.status == Status::failed) {
      log_warning("the run failed: {}", verdict.reason);
    } else {
      log_info("the run ended as {} at {} s{}{}", name_of(verdict.status), time_s,
               verdict.reason.empty() ? "" : ": ", verdict.reason);
      if (lines_ == 0 && to_seconds(from_) > time_s) log_warning("that is before the window");
    }
    if (!stored_) return;
    const bool same = ends_alike(stored_->run.verdict, verdict);
    const std::string changed =
        stored_->difference.empty() ? "" : "; " + stored_->difference + " has changed since";
    log_message(same ? Severity::info : Severity::warning,
                fmt::format("it {} the run in {}{}", same ? "ends like" : "differs from",
                            stored_->folder.string(), changed));
  }

  void write_timeline() const {
    if (is_drawn()) {
      draw(timeline_figure(timeline_), options_.timeline);
    } else {
      replace_file(options_.timeline,
                   [&](std::ostream& out) { write_trace_events(timeline_, out); });
    }
    if (timeline_.was_cut)
      log_warning("the timeline is full at {} s; --window and --node pick another part",
                  to_seconds(timeline_.until));
    log_info("wrote {}", options_.timeline.string());
  }

  const ReplayOptions& options_;
  std::optional<Stored> stored_;
  std::FILE* log_;  // the event log takes stdout for the programs
  Time from_ = 0;
  Time until_ = kNever;
  std::vector<bool> is_logged_;
  int id_width_ = 4;
  int lines_ = 0;
  bool has_concluded_ = false;
  Timeline timeline_;
};

}  // namespace

void replay(const StudyOptions& study_options, const ReplayOptions& options) {
  parse_window(options.window);
  if (!options.timeline.empty()) check_timeline(options.timeline);
  Study study(study_options, Study::Purpose::run);
  const auto [point, algorithm, repetition] = find_run(study, options.run);
  Configuration configuration = study.plan().configuration(point, algorithm);
  const std::int64_t id = configuration.run_id(repetition);
  const std::optional<Stored> stored = find_stored(study_options, study, id);
  const std::string title =
      fmt::format("{}, repetition {}", study.describe(configuration.record), repetition);
  log_info("replaying run {}: {}", id, title);

  Instance& instance = study.instance();
  if (configuration.is_searched()) {
    const SearchRecord search =
        stored ? Results(stored->folder).search(configuration.record.id) : SearchRecord();
    if (!search.conclusion) log_info("no tuned values are stored, so it is tuned first");
    const DiscardedOutput discarded;
    configuration = study.plan().configuration(
        point, algorithm,
        search.conclusion ? search.winner()
                          : search_here(study.plan(), point, algorithm, instance));
  }
  instance.select(configuration, repetition);
  Replayer spectator(options, instance.network(), title, stored);
  replay_run(instance, spectator);
}

}  // namespace wsnsim
