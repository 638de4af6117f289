#include "wsnsim/sim/core/logging.hpp"

#include <array>
#include <set>

#include <spdlog/pattern_formatter.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

namespace wsnsim {
namespace {

// Plain information has no prefix.
class LevelPrefix final : public spdlog::custom_flag_formatter {
 public:
  void format(const spdlog::details::log_msg& message, const std::tm&,
              spdlog::memory_buf_t& line) override {
    if (message.level == spdlog::level::warn) line.append(std::string_view("warning: "));
    if (message.level == spdlog::level::err) line.append(std::string_view("error: "));
  }
  std::unique_ptr<custom_flag_formatter> clone() const override {
    return std::make_unique<LevelPrefix>();
  }
};

}  // namespace

void log_message(Severity severity, const std::string& message) {
  constexpr std::array kLevels{spdlog::level::info, spdlog::level::warn, spdlog::level::err};
  spdlog::default_logger_raw()->log(spdlog::source_loc(), kLevels.at(static_cast<int>(severity)),
                                    spdlog::string_view_t(message));
}

void warn_once(const std::string& message, const std::string& topic) {
  static std::set<std::string> given;
  if (given.insert(topic.empty() ? message : topic).second) log_message(Severity::warning, message);
}

void log_to_standard_error() {
  auto formatter = std::make_unique<spdlog::pattern_formatter>();
  formatter->add_flag<LevelPrefix>('*').set_pattern("wsnsim: %*%v");
  spdlog::set_default_logger(spdlog::stderr_logger_st("wsnsim"));
  spdlog::set_formatter(std::move(formatter));
}

QuietLog::QuietLog() : level_before_(spdlog::get_level()) { spdlog::set_level(spdlog::level::err); }

QuietLog::~QuietLog() { spdlog::set_level(static_cast<spdlog::level::level_enum>(level_before_)); }

}  // namespace wsnsim
