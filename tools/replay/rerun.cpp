#include "wsnsim/tools/replay/rerun.hpp"

#include <filesystem>

#include "wsnsim/sim/core/error.hpp"
#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/tools/study/single_run.hpp"
#include "wsnsim/tools/study/study.hpp"
#include "wsnsim/tools/study/workers.hpp"

namespace wsnsim {
namespace {

namespace fs = std::filesystem;

// While it lasts, paths mean what they did to a command, and its warnings are not given again.
class AsInCommand {
 public:
  explicit AsInCommand(const StudyRecord& study) {
    std::error_code is_gone;  // the files may have moved along with the results
    fs::current_path(study.working_folder, is_gone);
  }
  ~AsInCommand() {
    std::error_code ignored;
    fs::current_path(before_, ignored);
  }
  AsInCommand(const AsInCommand&) = delete;
  AsInCommand& operator=(const AsInCommand&) = delete;

 private:
  fs::path before_ = fs::current_path();
  QuietLog quiet_;
  DiscardedOutput discarded_;
};

StudyOptions options_of(const StudyRecord& study, const fs::path& results_folder) {
  StudyOptions options{
      (exists(fs::path(study.scenario_folder)) ? fs::path(study.scenario_folder) : "") /
      study.scenario_name};
  for (std::size_t word = 0; word + 1 < study.arguments.size(); word += 2) {
    const std::string& flag = study.arguments[word];
    const std::string& value = study.arguments[word + 1];
    if (flag != "--plugin") {
      (flag == "--set" ? options.set : options.sweep).push_back(value);
      continue;
    }
    // Python keeps a copy there of what a notebook has defined.
    const fs::path copy = results_folder / fs::path(value).filename();
    options.plugins.push_back(exists(copy) ? copy : fs::path(value));
  }
  return options;
}

}  // namespace

struct Reruns::Command {
  void load(const fs::path& results_folder) {
    const AsInCommand as_then(record);
    const StudyOptions options = options_of(record, results_folder);
    try {
      study.emplace(parse_scenario(options.scenario, record.scenario_text), options,
                    Study::Purpose::run);
    } catch (const InputError& error) {
      failure = error.what();
      return;
    }
    study->for_each_point([&](const std::vector<Study::Entry>& entries) {
      for (const Study::Entry& entry : entries)
        places[entry.configuration.record.id] = {entry.point, entry.algorithm};
    });
  }

  StudyRecord record;
  std::optional<Study> study{};
  std::string failure{};
  std::map<std::int64_t, std::pair<std::int64_t, int>> places{};  // by configuration
};

Reruns::Reruns(const Results& results) : results_(results) {}

Reruns::~Reruns() = default;

Reruns::Command& Reruns::command_of(const RunRecord& run) {
  if (commands_.empty()) {
    for (StoredCommand& stored : results_.commands())
      commands_.push_back(std::make_unique<Command>(std::move(stored.study)));
  }
  std::string cause = "another version of wsnsim has made it";
  for (const auto& command : commands_) {
    if (!command->study && command->failure.empty()) command->load(absolute(results_.folder()));
    if (command->places.contains(run.configuration)) return *command;
    if (!command->failure.empty()) cause = command->failure;
  }
  throw InputError(fmt::format(
      "run {} must be simulated again for this, and cannot be: {}. Run its scenario anew", run.id,
      cause));
}

RunOutcome Reruns::simulate(const RunRecord& run, const std::optional<SnapshotPlan>& snapshots) {
  Command& command = command_of(run);
  Study& study = *command.study;
  const auto [point, algorithm] = command.places.at(run.configuration);
  const Facts facts = results_.facts();
  const SearchRecord search = results_.search(run.configuration);
  const AsInCommand as_then(command.record);
  const Configuration configuration = study.plan().configuration(
      point, algorithm, search.conclusion ? search.winner() : Candidate());
  study.instance().select(configuration, run.repetition);
  RunOutcome outcome = repeat_run(study.instance(), snapshots);
  if (ends_alike(outcome.verdict, run.verdict)) return outcome;
  const std::string changed = differing_fact(facts, study.record().facts);
  throw InputError(fmt::format(
      "run {} must be simulated again for this, but now ends differently{}. Run its scenario anew",
      run.id, changed.empty() ? "" : ", since " + changed + " has changed"));
}

std::string Reruns::packed(const RunRecord& run, const std::string& name,
                           std::string PackedTables::* table) {
  if (run.verdict.status == Status::failed) return "";
  std::map<std::string, std::string> stored = results_.packed(run.id);
  return stored.contains(name) ? std::move(stored[name]) : simulate(run).packed.*table;
}

std::vector<LinkOutcome> Reruns::links(const RunRecord& run) {
  return unpack_links(packed(run, "links", &PackedTables::links),
                      static_cast<int>(results_.network(run.id).ids.size()));
}

std::vector<NetworkEvent> Reruns::events(const RunRecord& run) {
  return unpack_events(packed(run, "events", &PackedTables::events),
                       static_cast<int>(results_.network(run.id).ids.size()));
}

bool ends_alike(const Verdict& a, const Verdict& b) {
  return a.status == b.status && (a.status == Status::failed ||
                                  (a.last.costs == b.last.costs && a.last.error == b.last.error));
}

std::string differing_fact(const Facts& stored, const Facts& present) {
  for (const auto& [name, fact] : stored) {
    if (present.contains(name) && present.at(name) != fact) return name;
  }
  return "";
}

}  // namespace wsnsim
