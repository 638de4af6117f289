// What a store knows of its study apart from the runs: facts, axes, labels, commands and shards.
// Call these within a transaction.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "wsnsim/tools/results/records.hpp"
#include "wsnsim/tools/results/sqlite.hpp"

namespace wsnsim {

using Facts = std::map<std::string, std::string>;
using Labels = std::map<std::string, std::vector<std::string>>;  // by section

struct StoredShard {
  Shard shard;
  bool complete = false;
};

struct StoredCommand {
  StudyRecord study;  // without the facts and the axes, which belong to the whole folder
  std::vector<StoredShard> shards{};
};

// Throws StudyConflict if a fact that both have differs. `newcomer` names the source of `added`.
void check_facts(const Facts& held, const std::string& holder, const Facts& added,
                 const std::string& newcomer);

Facts read_facts(const sqlite::Database& database);
// With `more`, in the order of a scenario's sections, which puts "algorithm.rho" and its like last.
std::vector<std::string> read_axes(const sqlite::Database& database,
                                   const std::vector<std::string>& more = {});
// The order of the scenario with the most labels, then those that only other scenarios have.
Labels read_labels(const sqlite::Database& database);
std::vector<StoredCommand> read_commands(const sqlite::Database& database);

std::int64_t command_id(const StudyRecord& study);
void write_facts_and_axes(const sqlite::Database& database, const Facts& facts,
                          const std::vector<std::string>& axes);
void write_command(const sqlite::Database& database, const StudyRecord& study, StoredShard shard);

// "shards 2 and 4 of 5 are missing", or nothing if they make up a whole command.
std::string shard_gaps(const std::vector<StoredShard>& shards);

// "wsnsim run field.toml --set seed=2", quoted for a shell.
std::string command_line(const StudyRecord& study);

}  // namespace wsnsim
