#include "wsnsim/tools/figures/gnuplot.hpp"

#include <stdexcept>

#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/tools/program.hpp"

namespace wsnsim::figures {

std::string gnuplot_string(std::string_view text) {
  std::string literal = "\"";
  for (const unsigned char byte : text) {
    // Backticks and macros are expanded before escapes are read, so octal hides them.
    const bool special = byte < ' ' || std::string_view("\"'\\`@").find(byte) != std::string::npos;
    literal += special ? fmt::format("\\{:03o}", byte) : std::string(1, byte);
  }
  return literal + '"';
}

void run_gnuplot(const std::filesystem::path& script, const std::filesystem::path& draft) {
  // With "./", the name is never an option or a pipe.
  const auto [succeeded, said] =
      run_program({.words = {"gnuplot", "--default-settings", "-e",
                             "draft = " + gnuplot_string("./" + draft.filename().string()),
                             "./" + script.filename().string()},
                   .if_missing = "cannot start gnuplot (on Debian, install gnuplot-nox)",
                   .folder = absolute(script).parent_path(),
                   .captures_errors = true});
  if (!succeeded) {
    throw std::runtime_error(fmt::format("gnuplot failed on {}: {}", script.string(), said));
  }
  // In the C locale, which scripts often set, it always says this. No figure has angles.
  const bool harmless =
      said.ends_with("failed to convert degree sign") && said.find('\n') == std::string::npos;
  if (!said.empty() && !harmless) log_warning("gnuplot: {}", said);
}

}  // namespace wsnsim::figures
