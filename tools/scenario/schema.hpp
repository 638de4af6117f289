// Which sections a scenario has, and which kinds and keys each takes.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "wsnsim/sim/core/parameters.hpp"

namespace wsnsim {

struct KindSchema {
  std::string name;
  std::string summary;
  std::vector<Parameter> parameters;
};

struct SectionSchema {
  std::string name;  // empty for the keys above the first section
  std::string summary;
  std::string default_kind{};           // empty if one must be chosen, or if it has no kinds
  std::vector<Parameter> parameters{};  // that it has whatever its kind
  std::function<std::vector<KindSchema>()> kinds{};
};

const std::vector<SectionSchema>& section_schemas();
const SectionSchema& section_schema(std::string_view name);

// The kind's parameters and the section's own. Throws ParameterError for an unknown kind.
const std::vector<Parameter>& declared_parameters(const std::string& section,
                                                  const std::string& kind);

// Null if there is none of that name.
const Parameter* find_parameter(const std::vector<Parameter>& declared, const std::string& name);

}  // namespace wsnsim
