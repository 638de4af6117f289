#include "wsnsim/tools/results/transports.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "wsnsim/sim/core/text.hpp"

namespace wsnsim {

void TransportsUsed::add(const std::string& algorithm, const std::string& transport_kind) {
  auto use = std::ranges::find(uses_, algorithm, &Use::algorithm);
  if (use == uses_.end()) use = uses_.insert(use, {algorithm});
  (transport_kind == "reliable" ? use->reliable : use->best_effort) = true;
}

std::string TransportsUsed::note() const {
  if (std::ranges::none_of(uses_, &Use::reliable) || std::ranges::none_of(uses_, &Use::best_effort))
    return "";
  std::vector<std::string> always, sometimes;
  for (const Use& use : uses_) {
    if (use.best_effort) (use.reliable ? sometimes : always).push_back(use.algorithm);
  }
  std::vector<std::string> parts;
  if (!always.empty()) parts.push_back("for " + in_words(always));
  if (!sometimes.empty()) {
    const bool is_the_rest = always.size() + sometimes.size() == uses_.size();
    parts.push_back(always.empty() && is_the_rest
                        ? "at some points"
                        : "at some points for " +
                              (is_the_rest ? "the others" : in_words(sometimes)));
  }
  return fmt::format("The transport is best-effort {}, and otherwise reliable.",
                     fmt::join(parts, " and "));
}

}  // namespace wsnsim
