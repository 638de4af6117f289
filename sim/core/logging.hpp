// All messages to the user go through here, so that only one file compiles spdlog's templates.
#pragma once

#include <string>
#include <utility>

#include <fmt/core.h>

namespace wsnsim {

enum class Severity { info, warning, error };

void log_message(Severity severity, const std::string& message);

template <class... Arguments>
void log_info(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  log_message(Severity::info, fmt::format(format, std::forward<Arguments>(arguments)...));
}

template <class... Arguments>
void log_warning(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  log_message(Severity::warning, fmt::format(format, std::forward<Arguments>(arguments)...));
}

// For doubts about an input that a study meets again at each point and repetition. Of messages with
// the same topic, only the first is given.
void warn_once(const std::string& message, const std::string& topic = "");

// Gives messages the form of the command's: "wsnsim: warning: ...".
void log_to_standard_error();

// While it lasts, only errors are logged.
class QuietLog {
 public:
  QuietLog();
  ~QuietLog();
  QuietLog(const QuietLog&) = delete;
  QuietLog& operator=(const QuietLog&) = delete;

 private:
  int level_before_;
};

}  // namespace wsnsim
