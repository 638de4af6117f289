#include "wsnsim/topologies/reading/messages.hpp"

#include <algorithm>

#include "wsnsim/sim/core/error.hpp"
#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/sim/core/text.hpp"
#include "wsnsim/topologies/reading/cells.hpp"
#include "wsnsim/topologies/reading/file_report.hpp"

namespace wsnsim::files {
namespace {

int mutings = 0;

std::string located(Place place, const std::string& message) {
  if (place.line == 0) return fmt::format("{}: {}", place.file, message);
  return fmt::format("{}:{}: {}", place.file, place.line, message);
}

}  // namespace

void throw_input_error(Place place, const std::string& message) {
  throw InputError(located(place, message));
}

MutedWarnings::MutedWarnings() { ++mutings; }
MutedWarnings::~MutedWarnings() { --mutings; }

void log_warning(Place place, const std::string& message) {
  if (mutings > 0) return;
  log_message(Severity::warning, located(place, message));
  report_note(place.file,
              place.line == 0 ? message : fmt::format("line {}: {}", place.line, message));
}

std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(shown, is_control, ' ');
  return fmt::format("'{}{}'", shown, length < text.size() ? "..." : "");
}

std::string some_of(const std::vector<std::string>& names) {
  std::vector<std::string> shown;
  for (std::size_t at = 0; at < std::min<std::size_t>(names.size(), 12); ++at) {
    const std::string quoted = excerpt(names[at]);
    shown.push_back(quoted.substr(1, quoted.size() - 2));
  }
  if (names.size() > shown.size())
    shown.push_back(fmt::format("{} more", names.size() - shown.size()));
  return in_words(shown);
}

}  // namespace wsnsim::files
