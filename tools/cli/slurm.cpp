#include "wsnsim/tools/cli/slurm.hpp"

#include <algorithm>
#include <chrono>
#include <fstream>
#include <sstream>
#include <thread>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/sim/core/text.hpp"
#include "wsnsim/tools/program.hpp"
#include "wsnsim/tools/results/escape.hpp"
#include "wsnsim/tools/results/output_file.hpp"
#include "wsnsim/tools/results/results.hpp"
#include "wsnsim/tools/results/store.hpp"
#include "wsnsim/tools/study/folder.hpp"
#include "wsnsim/tools/study/study.hpp"

namespace wsnsim {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using Words = std::vector<std::string>;

constexpr std::int64_t kMaxDefaultShards = 16;

// The stores refuse other data and plug-ins by themselves, but they admit an edit that adds runs,
// which would move runs between the shards.
constexpr std::string_view kShardScript = R"(#!/bin/sh
cd {directory} || exit
folder={folder}
if ! cmp -s {scenario} "$folder/scenario.toml"; then
  echo "The scenario has changed since it was submitted, so nothing was run." >&2
  exit 2
fi
shard=$SLURM_ARRAY_TASK_ID
exec {wsnsim} run {scenario}{arguments} \
  --shard "$shard/{shards}" --format csv \
  --out "$folder/shard-$shard" --folder-to "$folder/shard-$shard/finished" >/dev/null
)";

// --partial, because other submissions to the same folder may still be under way.
constexpr std::string_view kMergeScript = R"(#!/bin/sh
cd {folder} || exit
unfinished=
for shard in $(seq {shards}); do
  [ -s "shard-$shard/finished" ] || unfinished="$unfinished $shard"
done
if [ -n "$unfinished" ]; then
  echo "Nothing was merged, because these shards did not finish:$unfinished" >&2
  echo "Their logs are beside this one. The same command submits them again." >&2
  exit 1
fi
exec {wsnsim} merge --partial --out ../.. shard-*/
)";

std::string slurm_output(const Words& words) {
  const auto [succeeded, output] =
      run_program({words, "--slurm works on a machine that can submit jobs, and here " + words[0] +
                              " cannot start"});
  if (!succeeded) throw std::runtime_error(words[0] + " failed");
  return output + "\n";
}

// As `sbatch --parsable` prints it: "12", or "12;cluster".
struct SlurmJob {
  std::string text;

  std::string id() const { return text.substr(0, text.find(';')); }

  // Asking for the id alone is an error once Slurm has forgotten the job.
  bool is_queued() const {
    if (text.empty()) return false;
    Words command{"squeue", "--me", "--all", "--noheader", "--format=%F"};
    if (text != id()) command.push_back("--clusters=" + text.substr(id().size() + 1));
    return ("\n" + slurm_output(command)).find("\n" + id() + "\n") != std::string::npos;
  }
};

void wait_for_job(const SlurmJob& job) {
  constexpr int kMaxFailuresInARow = 5;  // a busy controller times out now and then
  int failures = 0;
  for (auto pause = 250ms;; pause = std::min<std::chrono::milliseconds>(pause * 5 / 4, 30s)) {
    try {
      if (!job.is_queued()) return;
      failures = 0;
    } catch (const std::runtime_error&) {
      if (++failures == kMaxFailuresInARow) throw;
    }
    std::this_thread::sleep_for(pause);
  }
}

void check_sbatch_options(const Words& options) {
  for (const std::string& option : options) {
    if (!option.starts_with('-') || option == "-" || option == "--") {
      throw InputError(fmt::format(
          "--sbatch: expected an option and its value in one word, such as --time=30, got '{}'",
          option));
    }
    const std::string name = option.substr(0, option.starts_with("--") ? option.find('=') : 2);
    if (std::ranges::count(Words{"--array", "-a", "--wrap", "--wait", "-W"}, name) > 0) {
      throw InputError(
          fmt::format("--sbatch: {} cannot be passed on; see --shards and --wait", name));
    }
  }
}

// A tuned configuration counts once, since its repetitions stay together.
int default_shards(const Study& study) {
  std::int64_t pieces = 0;
  study.for_each_run([&](const Study::Entry& entry, int repetition) {
    pieces += repetition == 1 || !entry.configuration.is_searched();
  });
  return static_cast<int>(std::clamp<std::int64_t>(pieces, 1, kMaxDefaultShards));
}

// Notes the study in the folder at once, so that nothing of other inputs can get there first.
fs::path claim_folder(const StudyOptions& options, const StudyRecord& record, int shards) {
  fs::path folder = options.out.empty() ? "results" / options.scenario.stem() : options.out;
  if (absolute(folder).string().find('\\') != std::string::npos) {
    throw InputError("--slurm: Slurm cannot write logs to a path with a backslash, as " +
                     absolute(folder).string() + " is; choose another --out");
  }
  open_store(folder, options.out.empty(), record, {1, shards});
  return folder;
}

struct RunTally {
  std::int64_t stored = 0;
  std::int64_t failed = 0;
};

RunTally tally_runs(const Results& results) {
  RunTally tally;
  results.for_each_run([&](const StoredRun& stored) {
    ++tally.stored;
    tally.failed += stored.run.verdict.status == Status::failed;
  });
  return tally;
}

// The scripts, logs and shards of one command, in a folder of their own inside the results.
class Submission {
 public:
  Submission(const StudyOptions& options, const SlurmOptions& slurm, const StudyRecord& record,
             const fs::path& results, int shards)
      : options_(options),
        slurm_(slurm),
        record_(record),
        shards_(shards),
        folder_(canonical(results) / "slurm" /
                fmt::format("{:016x}-{}", command_id(record), shards)) {}

  const fs::path& folder() const { return folder_; }

  // Returns the job that merges.
  SlurmJob submit() const {
    create_directories(folder_);
    // Two arrays, or an array and a merge, must never have one store open.
    if (SlurmJob merge = last_job("merge"); merge.is_queued()) {
      log_info("this study is in the queue already");
      return merge;
    }
    const SlurmJob array = last_job("shard");
    return submit_merge(array.is_queued() ? array : submit_shards());
  }

 private:
  SlurmJob last_job(const std::string& name) const {
    SlurmJob job;
    std::ifstream(folder_ / (name + ".job")) >> job.text;
    return job;
  }

  void write(const std::string& name, const std::string& text) const {
    replace_file(folder_ / name, [&](std::ostream& out) { out << text; });
  }

  std::string script(std::string_view form) const {
    std::string arguments;
    for (const std::string& word : record_.arguments) arguments += " " + shell_word(word);
    // Without the flag, each shard counts the runs that fit its own node's CPUs and memory.
    if (options_.jobs > 0) arguments += fmt::format(" --jobs {}", options_.jobs);
    return fmt::format(fmt::runtime(form),
                       fmt::arg("directory", shell_word(fs::current_path().string())),
                       fmt::arg("folder", shell_word(folder_.string())),
                       fmt::arg("wsnsim", shell_word(fs::read_symlink("/proc/self/exe").string())),
                       fmt::arg("scenario", shell_word(absolute(options_.scenario).string())),
                       fmt::arg("arguments", arguments), fmt::arg("shards", shards_));
  }

  // Of two like options the last one counts, so the user's come between the defaults and `fixed`.
  SlurmJob sbatch(const std::string& name, const std::string& log, const Words& fixed) const {
    std::string pattern;
    for (const char letter : folder_.string()) pattern.append(letter == '%' ? 2 : 1, letter);
    Words command{"sbatch", "--job-name=wsnsim-" + options_.scenario.stem().string(), "--nodes=1",
                  fmt::format("--output={}/{}", pattern, log)};
    command.insert(command.end(), slurm_.sbatch.begin(), slurm_.sbatch.end());
    command.insert(command.end(), fixed.begin(), fixed.end());
    command.insert(command.end(), {"--parsable", folder_ / (name + ".sh")});
    SlurmJob job;
    std::istringstream lines(slurm_output(command));
    for (std::string line; std::getline(lines, line);) {  // some sites print a notice as well
      const std::string id = SlurmJob{line}.id();
      if (!id.empty() && id.find_first_not_of("0123456789") == std::string::npos) job.text = line;
    }
    if (job.text.empty()) throw std::runtime_error("sbatch gave no job id");
    write(name + ".job", job.text + "\n");
    return job;
  }

  // No job, if only the merge is missing.
  SlurmJob submit_shards() const {
    std::vector<int> missing;
    for (int shard = 1; shard <= shards_; ++shard) {
      const fs::path store = folder_ / fmt::format("shard-{}", shard);
      if (exists(store / "finished") && !is_empty(store / "finished") &&
          tally_runs(Results(store)).failed == 0) {
        continue;
      }
      // From now on it refuses any inputs but today's.
      const Store pinned(store, record_, {shard, shards_});
      missing.push_back(shard);
    }
    if (missing.empty()) return {};
    const std::ifstream scenario(options_.scenario, std::ios::binary);
    replace_file(folder_ / "scenario.toml", [&](std::ostream& out) { out << scenario.rdbuf(); });
    write("shard.sh", script(kShardScript));
    const std::string indices = std::ssize(missing) == shards_
                                    ? fmt::format("1-{}", shards_)
                                    : fmt::format("{}", fmt::join(missing, ","));
    SlurmJob array = sbatch("shard", "shard-%a.log", {"--array=" + indices});
    log_info("submitted {} of {} shards as job {}", missing.size(), shards_, array.id());
    return array;
  }

  // `afterany` also fires for a shard that failed or was cancelled. `singleton` lets the merges
  // into one folder take turns, as they must where file locks do not reach across machines.
  SlurmJob submit_merge(const SlurmJob& array) const {
    write("merge.sh", script(kMergeScript));
    const std::string after = array.text.empty() ? "" : "afterany:" + array.id() + ",";
    const std::uint64_t destination = stable_hash(folder_.parent_path().string());
    try {
      return sbatch("merge", "merge.log",
                    {fmt::format("--job-name=wsnsim-merge-{:08x}", destination >> 32),
                     "--dependency=" + after + "singleton"});
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(fmt::format(
          "{} for the merge; the shards are kept, and the same command tries again", error.what()));
    }
  }

  const StudyOptions& options_;
  const SlurmOptions& slurm_;
  const StudyRecord& record_;
  int shards_;
  fs::path folder_;
};

}  // namespace

SlurmResult run_on_slurm(const StudyOptions& options, const SlurmOptions& slurm) {
  check_sbatch_options(slurm.sbatch);
  const Study study(options, Study::Purpose::run);
  if (!is_regular_file(options.scenario))
    throw InputError("--slurm: the jobs read the scenario again, so it must be a file, not a pipe");
  slurm_output({"sbatch", "--version"});  // before any folder is made
  const int shards = slurm.shards > 0 ? slurm.shards : default_shards(study);
  StudyResult result{claim_folder(options, study.record(), shards)};
  study.for_each_run([&](const Study::Entry& entry, int repetition) {
    result.runs.push_back(entry.configuration.run_id(repetition));
  });

  RunTally tally = tally_runs(Results(result.folder, result.runs));
  if (tally.stored - tally.failed == std::ssize(result.runs)) {
    Store store(result.folder, study.record());
    store.mark_complete();
    store.write_runs_csv();
    log_info("all {} runs are stored already, so nothing was submitted", tally.stored);
    return {result};
  }

  const Submission submission(options, slurm, study.record(), result.folder, shards);
  const SlurmJob merge = submission.submit();
  log_info("job {} will merge the shards into {}; the logs are in {}", merge.id(),
           result.folder.string(), submission.folder().string());
  if (!slurm.wait) return {result, merge.id()};

  wait_for_job(merge);
  tally = tally_runs(Results(result.folder, result.runs));
  if (tally.stored < std::ssize(result.runs)) {
    throw std::runtime_error(
        fmt::format("{} lacks {} of the {} runs; see {}. The same command does what is missing",
                    result.folder.string(), std::ssize(result.runs) - tally.stored,
                    result.runs.size(), (submission.folder() / "merge.log").string()));
  }
  result.failed = tally.failed;
  return {result, merge.id()};
}

}  // namespace wsnsim
