// For doubts about an input that a study meets again at each point and repetition.
#pragma once

#include <set>
#include <string>

#include <spdlog/spdlog.h>

namespace wsnsim {

// Of messages with the same topic, only the first is given.
inline void warn_once(const std::string& message, const std::string& topic = "") {
  static std::set<std::string> given;
  if (given.insert(topic.empty() ? message : topic).second) spdlog::warn("{}", message);
}

}  // namespace wsnsim
