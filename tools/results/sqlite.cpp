#include "wsnsim/tools/results/sqlite.hpp"

#include <algorithm>
#include <stdexcept>
#include <system_error>

#include <fmt/core.h>
#include <sqlite3.h>

#include "wsnsim/sim/core/error.hpp"
#include "wsnsim/sim/core/logging.hpp"

namespace wsnsim::sqlite {
namespace {

constexpr int kLockPollMs = 10;
constexpr int kLockWarningMs = 20'000;
constexpr int kLockPatienceMs = 600'000;

// SQLite's own handler backs off to 100 ms, which starves one of many busy writers.
int wait_for_lock(void* database, int attempts) {
  if (attempts == kLockWarningMs / kLockPollMs) {
    log_warning("waiting for another program to release {}",
                static_cast<const Database*>(database)->file().string());
  }
  sqlite3_sleep(std::min(attempts + 1, kLockPollMs));
  return attempts < kLockPatienceMs / kLockPollMs;
}

}  // namespace

Database::Database(const std::filesystem::path& file, bool create)
    : file_(file), handle_(nullptr, sqlite3_close_v2) {
  // Readers too ask for write access, to undo what a killed writer left; SQLite falls back to
  // reading where it gets none. An absolute path is never taken for a "file:" URI.
  const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | (create ? SQLITE_OPEN_CREATE : 0);
  sqlite3* opened = nullptr;
  const int code = sqlite3_open_v2(absolute(file).c_str(), &opened, flags, nullptr);
  handle_.reset(opened);
  if (code != SQLITE_OK) fail();
  sqlite3_busy_handler(opened, wait_for_lock, this);
}

void Database::execute(const std::string& statements) const {
  if (sqlite3_exec(handle(), statements.c_str(), nullptr, nullptr, nullptr) != SQLITE_OK) fail();
}

std::int64_t Database::integer(const std::string& query) const {
  std::int64_t value = 0;
  if (Statement statement(*this, query); statement.step()) statement.get(value);
  return value;
}

bool Database::changed_a_row() const { return sqlite3_changes(handle()) > 0; }

void Database::fail() const {
  const std::string name = file_.string();
  const int code = sqlite3_errcode(handle());
  std::string cause = sqlite3_errmsg(handle());
  if (code == SQLITE_NOTADB || code == SQLITE_CORRUPT || code == SQLITE_ERROR) {
    throw InputError(fmt::format("{}: damaged, or not a results file ({})", name, cause));
  }
  if (code == SQLITE_FULL) cause = "the disk is full";
  if (const int number = sqlite3_system_errno(handle());
      number != 0 && (code == SQLITE_IOERR || code == SQLITE_CANTOPEN)) {
    cause += fmt::format(" ({})", std::generic_category().message(number));
  }
  if (code == SQLITE_FULL || code == SQLITE_IOERR) cause += "; the runs stored before are kept";
  throw std::runtime_error(fmt::format("{}: {}", name, cause));
}

Statement::Statement(const Database& database, const std::string& sql)
    : database_(&database), handle_(nullptr, sqlite3_finalize) {
  sqlite3_stmt* prepared = nullptr;
  if (sqlite3_prepare_v2(database.handle(), sql.c_str(), -1, &prepared, nullptr) != SQLITE_OK) {
    database.fail();
  }
  handle_.reset(prepared);
}

void Statement::reset() {
  sqlite3_reset(handle_.get());
  sqlite3_clear_bindings(handle_.get());
  next_ = 0;
}

bool Statement::step() {
  const int code = sqlite3_step(handle_.get());
  if (code != SQLITE_ROW && code != SQLITE_DONE) database_->fail();
  next_ = 0;
  return code == SQLITE_ROW;
}

void Statement::put_integer(std::int64_t value) {
  if (sqlite3_bind_int64(handle_.get(), ++next_, value) != SQLITE_OK) database_->fail();
}

void Statement::put(double value) {
  if (sqlite3_bind_double(handle_.get(), ++next_, value) != SQLITE_OK) database_->fail();
}

void Statement::put(const std::string& value) {
  if (sqlite3_bind_text64(handle_.get(), ++next_, value.data(), value.size(), SQLITE_TRANSIENT,
                          SQLITE_UTF8) != SQLITE_OK) {
    database_->fail();
  }
}

void Statement::put(const Blob& value) {
  if (sqlite3_bind_blob64(handle_.get(), ++next_, value.bytes.data(), value.bytes.size(),
                          SQLITE_TRANSIENT) != SQLITE_OK)
    database_->fail();
}

void Statement::put(const Value& value) {
  std::visit([this](const auto& held) { this->put(held); }, value);
}

bool Statement::at_null() const { return sqlite3_column_type(handle_.get(), next_) == SQLITE_NULL; }

std::int64_t Statement::take_integer() { return sqlite3_column_int64(handle_.get(), next_++); }

void Statement::take(double& value) { value = sqlite3_column_double(handle_.get(), next_++); }

void Statement::take(std::string& value) {
  const unsigned char* text = sqlite3_column_text(handle_.get(), next_);
  value.assign(text, text + sqlite3_column_bytes(handle_.get(), next_++));
}

void Statement::take(Value& value) {
  switch (sqlite3_column_type(handle_.get(), next_)) {
    case SQLITE_INTEGER: value = take_integer(); break;
    case SQLITE_FLOAT: take(value.emplace<double>()); break;
    default: take(value.emplace<std::string>());
  }
}

// A writer takes its lock at once: two that first read and then write would deadlock.
Transaction::Transaction(const Database& database, Kind kind) : database_(&database) {
  database.execute(kind == write ? "BEGIN IMMEDIATE" : "BEGIN");
}

Transaction::~Transaction() {
  if (sqlite3_get_autocommit(database_->handle()) == 0) {
    sqlite3_exec(database_->handle(), "ROLLBACK", nullptr, nullptr, nullptr);
  }
}

void Transaction::commit() const { database_->execute("COMMIT"); }

}  // namespace wsnsim::sqlite
