#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/sim/core/text.hpp"
#include "wsnsim/tools/results/database_format.hpp"
#include "wsnsim/tools/results/results.hpp"
#include "wsnsim/tools/results/run_writer.hpp"
#include "wsnsim/tools/results/search_rows.hpp"
#include "wsnsim/tools/results/store.hpp"

namespace wsnsim {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMergeBatchRows = 100'000;

// What a folder says of its study.
struct Part {
  fs::path folder;
  Facts facts;
  std::vector<std::string> axes;
  std::vector<StoredCommand> commands;
};

Part read_part(const fs::path& folder) {
  const auto database = open_results(folder);
  const sqlite::Transaction transaction(*database, sqlite::Transaction::read);
  if (database->integer("SELECT quick_check = 'ok' FROM pragma_quick_check") != 1) {
    throw InputError(fmt::format("{}: damaged", database->file().string()));
  }
  return {folder, read_facts(*database), read_axes(*database), read_commands(*database)};
}

void check_one_study(const std::vector<Part>& parts) {
  std::map<std::string, const Part*> first_holder;
  for (const Part& part : parts) {
    std::set<const Part*> earlier;
    for (const auto& [name, value] : part.facts) {
      earlier.insert(first_holder.try_emplace(name, &part).first->second);
    }
    for (const Part* other : earlier) {
      check_facts(other->facts, other->folder.string(), part.facts, part.folder.string());
    }
  }
}

void check_complete(const std::vector<Part>& parts) {
  std::map<std::int64_t, StoredCommand> commands;
  for (const Part& part : parts) {
    for (const StoredCommand& command : part.commands) {
      auto& shards = commands.try_emplace(command_id(command.study), StoredCommand{command.study})
                         .first->second.shards;
      shards.insert(shards.end(), command.shards.begin(), command.shards.end());
    }
  }
  std::string gaps;
  for (const auto& [id, command] : commands) {
    if (const std::string gap = shard_gaps(command.shards); !gap.empty()) {
      gaps += fmt::format("\n  {}: {}", command_line(command.study), gap);
    }
  }
  if (!gaps.empty()) {
    throw InputError("the study is not complete; --partial merges what there is" + gaps);
  }
}

void copy_searches(const Results& results, const sqlite::Database& destination) {
  for (const std::int64_t configuration : results.searches()) {
    const sqlite::Transaction transaction(destination, sqlite::Transaction::write);
    write_search(destination, results.search(configuration));
    transaction.commit();
  }
}

void copy_runs(const Results& results, RunWriter& writer) {
  std::vector<FinishedRun> batch;
  std::size_t rows = 0;
  results.for_each_run([&](const StoredRun& stored) {
    const std::int64_t id = stored.run.id;
    const FinishedRun& run = batch.emplace_back(FinishedRun{
        {stored.run.configuration, stored.algorithm, results.settings(stored.run.configuration)},
        stored.run,
        results.network(id),
        results.trace(id),
        results.nodes(id),
        results.estimates(id),
        {results.trace_measures(id), results.node_measures(id)},
        results.packed(id)});
    rows += 1 + run.configuration.settings.size() + run.network.edges.size() + run.trace.size();
    for (const auto& estimate : run.estimates) rows += 1 + estimate.size();
    if (rows < kMergeBatchRows) return;
    writer.add(batch);
    batch.clear();
    rows = 0;
  });
  writer.add(batch);
}

}  // namespace

void merge_results(std::span<const fs::path> folders, const fs::path& destination, bool partial) {
  std::vector<Part> parts;
  std::vector<std::string> empty;
  for (const fs::path& folder : folders) {
    if (holds_results(folder)) {
      parts.push_back(read_part(folder));
    } else {
      empty.push_back(folder.string());
    }
  }
  const std::size_t sources = parts.size();
  if (holds_results(destination)) parts.push_back(read_part(destination));
  check_one_study(parts);
  if (!partial) check_complete(parts);
  if (sources == 0 || (!partial && !empty.empty())) {
    throw InputError("no results to merge in " + in_words(empty));
  }
  if (!empty.empty()) log_warning("no results to merge in {}", in_words(empty));

  const auto database = open_or_create_results(destination);
  const auto record = [&](const Part& part, bool copied) {
    const sqlite::Transaction transaction(*database, sqlite::Transaction::write);
    check_facts(read_facts(*database), destination.string(), part.facts, part.folder.string());
    write_facts_and_axes(*database, part.facts, part.axes);
    for (const auto& [study, shards] : part.commands) {
      for (const auto& [shard, complete] : shards) {
        write_command(*database, study, {shard, complete && copied});
      }
    }
    transaction.commit();
  };
  RunWriter writer(*database);
  for (const Part& part : std::span(parts).first(sources)) {
    if (equivalent(part.folder, destination)) continue;
    record(part, false);  // so that an interrupted merge does not pass for a complete one
    const Results results(part.folder);
    copy_searches(results, *database);
    copy_runs(results, writer);
    record(part, true);
  }
  replace_runs_csv(*database);
}

}  // namespace wsnsim
