#include "wsnsim/tools/run_study.hpp"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <fstream>

#include <sched.h>

#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/sim/radio/pcap_writer.hpp"
#include "wsnsim/tools/results/columns.hpp"
#include "wsnsim/tools/results/results.hpp"
#include "wsnsim/tools/search/search_runner.hpp"
#include "wsnsim/tools/study/folder.hpp"
#include "wsnsim/tools/study/memory.hpp"
#include "wsnsim/tools/study/progress.hpp"
#include "wsnsim/tools/study/study.hpp"
#include "wsnsim/tools/study/workers.hpp"

namespace wsnsim {
namespace {

namespace fs = std::filesystem;
using WallClock = std::chrono::steady_clock;

int count_jobs(const StudyOptions& options, const Study& study) {
  if (options.jobs > 0) return options.jobs;
  cpu_set_t allowed;
  int cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
  // Not every cluster binds a job to the CPUs that it was given.
  if (const char* given = std::getenv("SLURM_CPUS_ON_NODE"))
    cores = static_cast<int>(std::clamp<std::int64_t>(std::strtol(given, nullptr, 10), 1, cores));
  const double fitting = available_bytes() / (2 * study.largest_run_bytes());
  const int jobs = static_cast<int>(std::clamp<double>(fitting, 1, cores));
  if (jobs < cores) log_info("memory is short, so {} of {} cores will be used", jobs, cores);
  return jobs;
}

void check_capture(const fs::path& path, Study& study) {
  study.for_each_point([&](const std::vector<Study::Entry>& entries) {
    if (entries.empty() || entries[0].point > 0) return;
    study.instance().select(entries[0].configuration, 1);
    if (study.instance().network().graph.nodes() >= PcapWriter::kMaxNodes) {
      throw InputError(
          fmt::format("--pcap: short addresses allow fewer than {} nodes", PcapWriter::kMaxNodes));
    }
  });
  if (!std::ofstream(path, std::ios::app))
    throw InputError("--pcap: cannot write " + path.string());
}

void hand_out_runs(const StudyResult& result, const std::function<void(const RunSummary&)>& visit) {
  const Results results(result.folder, result.runs);
  results.for_each_run([&](const StoredRun& stored) {
    const RunRecord& run = stored.run;
    RunSummary summary{run.id, stored.algorithm, run.parameters, run.repetition, {}, run.verdict};
    for (std::size_t axis = 0; axis < stored.axes.size(); ++axis) {
      if (stored.axes[axis]) summary.axes[results.axes()[axis]] = *stored.axes[axis];
    }
    visit(summary);
  });
}

// Hands the missing runs to the workers, and stores what comes back.
class Runner {
 public:
  Runner(const StudyOptions& options, Study& study, Store& store)
      : options_(options),
        study_(study),
        store_(store),
        workers_(study.plan(), study.instance(), count_jobs(options, study),
                 study.largest_run_bytes()) {}

  void run(StudyResult& result) {
    find_missing(result.runs);
    const auto stored = std::ssize(result.runs) - std::ssize(missing_);
    if (stored > 0) log_info("{} of {} runs are stored already", stored, result.runs.size());
    const auto winners = run_searches(searches_, study_, store_, workers_, options_.interrupted);
    result.interrupted = !winners || !run_missing(*winners);
    result.failed = failed_;
    commit();
  }

 private:
  struct Missing {
    std::int64_t point;
    std::int64_t configuration;
    int algorithm;
    int repetition;
    bool captures;
  };

  void find_missing(std::vector<std::int64_t>& all) {
    std::set<std::int64_t> searched;
    study_.for_each_run([&](const Study::Entry& entry, int repetition) {
      const Configuration& configuration = entry.configuration;
      const std::int64_t id = configuration.record.id;
      const bool captures = all.empty() && !options_.pcap.empty();
      if (captures) {
        log_info("{} gets the frames of {}, repetition {}", options_.pcap.string(),
                 study_.describe(configuration.record), repetition);
      }
      all.push_back(configuration.run_id(repetition));
      if (!captures && store_.status(all.back()).value_or(Status::failed) != Status::failed) return;
      if (configuration.is_searched() && searched.insert(id).second)
        searches_.push_back({entry.point, entry.algorithm, id});
      missing_.push_back({entry.point, id, entry.algorithm, repetition, captures});
    });
  }

  // False if it was interrupted.
  bool run_missing(const std::map<std::int64_t, SearchResult>& winners) {
    Progress progress("running", std::ssize(missing_));
    std::size_t started = 0;
    std::size_t done = 0;
    while (done < missing_.size()) {
      if (options_.interrupted && options_.interrupted()) return false;
      while (started < missing_.size() && workers_.has_room(missing_.size() - started)) {
        const auto& [point, id, algorithm, repetition, captures] = missing_[started++];
        const auto [winner, failure] = winners.contains(id) ? winners.at(id) : SearchResult();
        workers_.start({point, algorithm, repetition, winner, std::nullopt,
                        captures ? options_.pcap.string() : "", failure});
      }
      if (WallClock::now() - last_commit_ >= kCommitInterval) commit();
      for (JobResult& result : workers_.collect(kCommitInterval.count())) {
        ++done;
        accept(std::move(result), progress);
      }
      progress.show(static_cast<std::int64_t>(done));
    }
    return true;
  }

  void accept(JobResult result, Progress& progress) {
    const RunRecord& run = result.finished.run;
    std::vector<std::string> messages;
    if (run.verdict.status == Status::failed) {
      ++failed_;
      messages.push_back(
          fmt::format("repetition {} failed: {}", run.repetition, run.verdict.reason));
    }
    if (const Cell warnings = cell_named(run.measures, kWarnings);
        warnings && warned_.insert(run.configuration).second)
      messages.push_back(to_text(*warnings));
    for (const std::string& warning : messages) {
      progress.erase();
      log_warning("{}: {}", study_.describe(result.finished.configuration), warning);
    }
    finished_.push_back(std::move(result.finished));
  }

  void commit() {
    if (finished_.empty()) return;
    study_.check_files_are_unchanged();
    store_.add(finished_);
    finished_.clear();
    last_commit_ = WallClock::now();
  }

  const StudyOptions& options_;
  Study& study_;
  Store& store_;
  Workers workers_;
  std::vector<WantedSearch> searches_;
  std::vector<Missing> missing_;
  std::set<std::int64_t> warned_;  // configurations
  std::vector<FinishedRun> finished_;
  WallClock::time_point last_commit_ = WallClock::now();
  std::int64_t failed_ = 0;
};

}  // namespace

StudyResult run_study(const StudyOptions& options) {
  Study study(options, Study::Purpose::run);
  if (!options.pcap.empty()) check_capture(options.pcap, study);
  StudyResult result{options.out.empty() ? default_folder(options) : options.out};
  const std::unique_ptr<Store> store =
      open_store(result.folder, options.out.empty(), study.record(),
                 {options.shard_index, options.shard_count});
  Runner(options, study, *store).run(result);
  if (!result.interrupted) store->mark_complete();
  store->write_runs_csv();
  if (options.on_run) hand_out_runs(result, options.on_run);
  return result;
}

}  // namespace wsnsim
