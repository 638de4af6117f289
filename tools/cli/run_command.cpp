#include "wsnsim/tools/cli/run_command.hpp"

#include <charconv>
#include <csignal>
#include <fstream>
#include <iostream>

#include <unistd.h>

#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/tools/results/numbers.hpp"
#include "wsnsim/tools/results/print_table.hpp"
#include "wsnsim/tools/study/study.hpp"

namespace wsnsim {
namespace {

volatile std::sig_atomic_t runs_under_way = 0;
volatile std::sig_atomic_t interrupt_requested = 0;

// While runs are under way, the first signal lets those that have finished be stored.
void on_interrupt(int) {
  if (runs_under_way == 0 || interrupt_requested != 0) _exit(kExitInterrupted);
  interrupt_requested = 1;
}

void parse_shard(const std::string& text, StudyOptions& options) {
  const char* const end = text.data() + text.size();
  const auto index = std::from_chars(text.data(), end, options.shard_index);
  if (index.ec == std::errc() && *index.ptr == '/') {
    const auto count = std::from_chars(index.ptr + 1, end, options.shard_count);
    if (count.ec == std::errc() && count.ptr == end) return;
  }
  throw InputError("--shard: expected I/N, such as 2/8, got '" + text + "'");
}

void list_runs(const RunRequest& request) {
  const Study study(request.study, Study::Purpose::run);
  const std::vector<std::string>& axes = study.record().axes;
  Table table{{{"run"}, {"algorithm", true}, {"repetition"}}};
  for (const std::string& axis : axes) table.columns.push_back({axis});
  table.for_each_row = [&](const RowVisitor& visit) {
    study.for_each_run([&](const Study::Entry& entry, int repetition) {
      const ConfigurationRecord& record = entry.configuration.record;
      Row row{entry.configuration.run_id(repetition), record.algorithm, repetition};
      for (const std::string& axis : axes) {
        row.push_back(record.settings.contains(axis) ? Cell(record.settings.at(axis)) : Cell());
      }
      if (request.format == "table") {
        for (Cell& cell : row) cell = setting_text(cell);  // names, so not to be rounded
      }
      visit(row);
    });
  };
  const auto write_for_programs = request.format == "csv" ? write_csv : write_json;
  (request.format == "table" ? write_aligned : write_for_programs)(table, std::cout);
}

void note_folder(const RunRequest& request, const std::filesystem::path& folder) {
  if (request.folder_to.empty()) return;
  if (!(std::ofstream(request.folder_to) << folder.string() << '\n' << std::flush))
    throw std::runtime_error("cannot write " + request.folder_to.string());
}

int present(const RunRequest& request, const StudyResult& result) {
  note_folder(request, result.folder);
  print_runs(result.folder, result.runs, request.format, std::cout);
  std::cout.flush();
  log_info("results are in {}", result.folder.string());
  return result.failed > 0 ? kExitFailure : 0;
}

int submit(const RunRequest& request) {
  const auto [result, merge_job] = run_on_slurm(request.study, request.slurm);
  if (request.slurm.wait) return present(request, result);
  note_folder(request, result.folder);
  if (!merge_job.empty()) std::cout << merge_job << '\n';
  return 0;
}

}  // namespace

void handle_interrupts() {
  std::signal(SIGINT, on_interrupt);
  std::signal(SIGTERM, on_interrupt);
  std::signal(SIGXFSZ, SIG_IGN);  // so that a file-size limit is an error like a full disk
}

int run_command(RunRequest request) {
  if (!request.shard.empty()) parse_shard(request.shard, request.study);
  if (request.dry_run) {
    list_runs(request);
    return 0;
  }
  if (!request.replay.run.empty()) replay(request.study, request.replay);
  if (request.on_slurm) return submit(request);
  request.study.interrupted = [] {
    runs_under_way = 1;
    return interrupt_requested != 0;
  };
  const StudyResult result = run_study(request.study);
  runs_under_way = 0;
  if (interrupt_requested != 0) {
    log_info("interrupted; the finished runs are in {}, and the same command does the rest",
             result.folder.string());
    return kExitInterrupted;
  }
  return present(request, result);
}

}  // namespace wsnsim
