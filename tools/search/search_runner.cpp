#include "wsnsim/tools/search/search_runner.hpp"

#include <chrono>
#include <list>

#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/tools/search/search.hpp"
#include "wsnsim/tools/study/checks.hpp"
#include "wsnsim/tools/study/progress.hpp"

namespace wsnsim {
namespace {

class SearchRunner {
 public:
  SearchRunner(const std::vector<WantedSearch>& wanted, Study& study, Store& store,
               Workers& workers)
      : wanted_(wanted),
        study_(study),
        store_(store),
        workers_(workers),
        progress_("searching", 100 * std::ssize(wanted)) {}

  std::optional<std::map<std::int64_t, SearchResult>> run(
      const std::function<bool()>& is_interrupted) {
    while (winners_.size() < wanted_.size()) {
      if (is_interrupted && is_interrupted()) {
        commit();
        return std::nullopt;
      }
      while (workers_.has_room(1) && (!waiting_.empty() || begun_ < wanted_.size())) start_a_job();
      if (running_.empty()) continue;
      if (std::chrono::steady_clock::now() - last_commit_ >= kCommitInterval) commit();
      for (JobResult& result : workers_.collect(kCommitInterval.count())) accept(std::move(result));
      auto done = static_cast<double>(winners_.size());
      for (const Running& each : running_) done += each.search.share_done();
      progress_.show(static_cast<std::int64_t>(100 * done));
    }
    return winners_;
  }

 private:
  struct Running {
    Running(const WantedSearch& which, Study& study)
        : wanted(which),
          search(study.plan(), which.point, which.algorithm, study.instance()),
          unsaved{search.space().as_written().record} {}

    WantedSearch wanted;
    Search search;
    SearchRecord unsaved;
    std::map<std::pair<int, int>, TrialRun> stored;  // by trial and instance
    int unanswered = 0;
  };

  void start_a_job() {
    if (waiting_.empty()) {
      begin(wanted_[begun_++]);
      return;
    }
    workers_.start(waiting_.front());
    waiting_.pop_front();
  }

  // A trial may have failed for a passing reason, so a search that has one begins anew.
  void begin(const WantedSearch& wanted) {
    SearchRecord stored = store_.search(wanted.configuration);
    const auto failed = std::ranges::count(stored.runs, name_of(Status::failed), &TrialRun::status);
    if (stored.conclusion && failed < std::ssize(stored.runs)) {
      winners_[wanted.configuration] = {stored.winner()};
      return;
    }
    Running& running = running_.emplace_back(wanted, study_);
    if (failed > 0) store_.forget_search(wanted.configuration);
    for (TrialRun& run : failed > 0 ? std::span<TrialRun>() : stored.runs)
      running.stored[{run.trial, run.instance}] = std::move(run);
    ask(running);
  }

  void ask(Running& running) {
    while (running.unanswered == 0) {
      const std::vector<TrialRequest> requests = running.search.next_runs();
      if (requests.empty()) {
        conclude(running);
        return;
      }
      for (const TrialRequest& request : requests) {
        if (auto stored = running.stored.extract({request.trial, request.instance})) {
          running.search.record(std::move(stored.mapped()));
          continue;
        }
        ++running.unanswered;
        waiting_.push_back({running.wanted.point, running.wanted.algorithm, request.repetition,
                            running.search.candidate(request.trial), request});
      }
    }
  }

  void accept(JobResult result) {
    Running& running = *std::ranges::find(
        running_, std::pair(result.job.point, result.job.algorithm),
        [](const Running& each) { return std::pair(each.wanted.point, each.wanted.algorithm); });
    running.unsaved.candidates[result.trial.trial] = result.job.candidate;
    running.unsaved.runs.push_back(result.trial);
    running.search.record(std::move(result.trial));
    if (--running.unanswered == 0) ask(running);
  }

  void conclude(Running& running) {
    commit();
    progress_.erase();
    try {
      winners_[running.wanted.configuration] = {announce(running, running.search.conclude())};
    } catch (const InputError& error) {
      winners_[running.wanted.configuration] = {.failure = error.what()};
    }
    running_.remove_if([&](const Running& each) { return &each == &running; });
  }

  Candidate announce(const Running& running, const SearchConclusion& conclusion) {
    const Candidate& winner = running.search.candidate(conclusion.ranking.front());
    const Configuration chosen = running.search.space().configuration(winner);
    store_.add(SearchRecord{.configuration = chosen.record, .conclusion = conclusion});
    const std::string name = study_.describe(chosen.record);
    if (!running.search.space().has_only_parameters()) {
      log_info("{}: {}", name, conclusion.summary);
      study_.instance().select(chosen, 1);
      check_run(study_.instance());  // for its warnings
    }
    if (!conclusion.warnings.empty()) log_warning("{}: {}", name, conclusion.warnings);
    return winner;
  }

  void commit() {
    study_.check_files_are_unchanged();
    for (Running& running : running_) {
      if (running.unsaved.runs.empty()) continue;
      store_.add(running.unsaved);
      running.unsaved.runs.clear();
      running.unsaved.candidates.clear();
    }
    last_commit_ = std::chrono::steady_clock::now();
  }

  const std::vector<WantedSearch>& wanted_;
  Study& study_;
  Store& store_;
  Workers& workers_;
  Progress progress_;
  std::size_t begun_ = 0;
  std::list<Running> running_;
  std::deque<Job> waiting_;
  std::map<std::int64_t, SearchResult> winners_;
  std::chrono::steady_clock::time_point last_commit_ = std::chrono::steady_clock::now();
};

}  // namespace

std::optional<std::map<std::int64_t, SearchResult>> run_searches(
    const std::vector<WantedSearch>& wanted, Study& study, Store& store, Workers& workers,
    const std::function<bool()>& is_interrupted) {
  return SearchRunner(wanted, study, store, workers).run(is_interrupted);
}

}  // namespace wsnsim
