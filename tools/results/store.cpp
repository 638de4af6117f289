#include "wsnsim/tools/results/store.hpp"

#include "wsnsim/tools/results/database_format.hpp"
#include "wsnsim/tools/results/provenance.hpp"
#include "wsnsim/tools/results/run_writer.hpp"

namespace wsnsim {

struct Store::Connection {
  StudyRecord study;
  Shard shard;
  std::unique_ptr<sqlite::Database> database;
  RunWriter writer{*database};
  sqlite::Statement status{*database, "SELECT status FROM runs WHERE run = ?"};
  sqlite::Statement tuned{*database,
                          "SELECT name, value FROM tuned WHERE run = ("
                          "SELECT run FROM runs JOIN tuned USING (run) WHERE configuration = ? "
                          "ORDER BY repetition LIMIT 1)"};
};

Store::Store(const std::filesystem::path& folder, const StudyRecord& study, Shard shard)
    : connection_(new Connection{study, shard, open_or_create_results(folder)}) {
  const sqlite::Database& database = *connection_->database;
  const sqlite::Transaction transaction(database, sqlite::Transaction::write);
  check_facts(read_facts(database), folder.string(), study.facts, "this command");
  write_facts_and_axes(database, study.facts, study.axes);
  write_command(database, study, {.shard = shard});
  transaction.commit();
}

Store::~Store() = default;

std::optional<Status> Store::status(std::int64_t run) const {
  std::optional<std::string> name;
  for (auto& query = connection_->status.start(run); query.step();) query.get(name);
  if (!name) return std::nullopt;
  return stored_status(*connection_->database, *name);
}

std::optional<std::map<std::string, double>> Store::tuned(std::int64_t configuration) const {
  std::map<std::string, double> values;
  for (auto& query = connection_->tuned.start(configuration); query.step();) {
    std::string name;
    query.get(name);
    query.get(values[name]);
  }
  if (values.empty()) return std::nullopt;
  return values;
}

void Store::add(std::span<const FinishedRun> runs) { connection_->writer.add(runs); }

void Store::mark_complete() {
  const sqlite::Transaction transaction(*connection_->database, sqlite::Transaction::write);
  write_command(*connection_->database, connection_->study, {connection_->shard, true});
  transaction.commit();
}

void Store::write_runs_csv() { replace_runs_csv(*connection_->database); }

}  // namespace wsnsim
