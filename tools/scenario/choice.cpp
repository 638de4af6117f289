#include "wsnsim/tools/scenario/choice.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "wsnsim/tools/results/numbers.hpp"
#include "wsnsim/tools/scenario/schema.hpp"

namespace wsnsim {
namespace {

namespace fs = std::filesystem;
using Form = Setting::Form;

bool file_exists(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored);
}

// The file that a path names, which may end in ":variable".
std::optional<fs::path> existing_file(const fs::path& path) {
  if (file_exists(path)) return path;
  std::string without_variable = path.string().substr(0, path.string().rfind(':'));
  if (file_exists(without_variable)) return without_variable;
  return std::nullopt;
}

// A path from the command line may also start from the current folder, as the shell completes it.
std::string locate(const std::string& key, const Setting& setting, const fs::path& folder,
                   Choice& choice) {
  const std::string written = setting.text();
  fs::path path = folder / written;
  auto file = existing_file(path);
  if (const auto from_here = existing_file(written);
      from_here && setting.origin.starts_with("--")) {
    if (file && !fs::equivalent(*file, *from_here)) {
      throw ParameterError(
          key, fmt::format("'{}' is both beside the scenario and in the current folder; "
                           "give its full path",
                           written));
    }
    path = written;
    file = from_here;
  }
  if (!file) throw ParameterError(key, fmt::format("there is no file '{}'", path.string()));
  if (!fs::is_regular_file(*file))
    throw ParameterError(key, fmt::format("'{}' is not a file", file->string()));
  choice.files[written] = *file;
  return path;
}

bool asks_for_tuning(const Parameter& parameter, const Setting& setting) {
  return setting.form == Form::best_of || setting.form == Form::tune_within ||
         (parameter.type == Parameter::Type::real && setting.is_value() &&
          setting.text() == "tune");
}

Tunable make_tunable(const Parameter& parameter, const Setting& setting) {
  if (parameter.type != Parameter::Type::real) {
    throw ParameterError(parameter.name, "only real numbers can be tuned; sweep it instead");
  }
  std::vector<double> values;
  values.reserve(setting.list.size());
  for (const Value& value : setting.list)
    values.push_back(std::get<double>(parameter.check(value)));
  if (setting.form == Form::best_of) return {&parameter, std::move(values)};
  if (setting.form == Form::tune_within) {
    if (values.size() != 2 || values[0] <= 0 || values[0] >= values[1]) {
      throw ParameterError(parameter.name, "expected { tune = [low, high] } with 0 < low < high");
    }
    return {.declared = &parameter, .range = {{values[0], values[1]}}};
  }
  if (!parameter.derive && std::get<double>(parameter.default_value.value_or(0.0)) <= 0) {
    throw ParameterError(parameter.name,
                         "has no default to search around; write { tune = [low, high] }");
  }
  return {&parameter};
}

// If the key belongs to other kinds, that is likelier to help than the nearest name.
void refuse_key_of_other_kind(const std::string& schema, const std::string& kind,
                              const std::string& key) {
  if (!section_schema(schema).kinds) return;
  std::vector<std::string> owners;
  for (const KindSchema& other : section_schema(schema).kinds()) {
    if (find_parameter(other.parameters, key) != nullptr) owners.push_back(other.name);
  }
  if (owners.empty()) return;
  std::vector<std::string> own;
  for (const Parameter& parameter : declared_parameters(schema, kind))
    own.push_back(parameter.name);
  throw ParameterError(key,
                       fmt::format("unknown key for {}, which takes {}; it belongs to {}", kind,
                                   own.empty() ? "none" : in_words(own), in_words(owners)));
}

// Likewise if it was put in the wrong section, or set without one.
void refuse_key_of_other_section(const std::string& key) {
  std::vector<std::string> places;
  for (const SectionSchema& section : section_schemas()) {
    bool has_it = find_parameter(section.parameters, key) != nullptr;
    for (const KindSchema& kind : section.kinds ? section.kinds() : std::vector<KindSchema>())
      has_it |= find_parameter(kind.parameters, key) != nullptr;
    if (!has_it) continue;
    places.push_back(section.name.empty() ? key + " above the first section"
                                          : section.name + "." + key);
  }
  if (!places.empty())
    throw ParameterError(key, "unknown key here; did you mean " + in_words(places, "or") + "?");
}

// For text where a number is expected.
void refuse_likely_slip(const std::string& key, const Setting& setting) {
  const std::string text = setting.text();
  const bool in_file = !setting.origin.starts_with("--");
  const char* advice = nullptr;
  if (in_file && parse_number(text)) advice = "leave out the quotes";
  if (!in_file && text.find_first_of(",:") != std::string::npos)
    advice = "for several, use --sweep KEY=A,B,C or --sweep KEY=linear:FROM:TO:COUNT";
  if (advice != nullptr)
    throw ParameterError(key, fmt::format("expected a number, got '{}'; {}", text, advice));
}

// Of a setting that is not tuned.
Value plain_value(const Parameter& parameter, const std::string& key, const Setting& setting,
                  const fs::path& folder, Choice& choice) {
  using Type = Parameter::Type;
  if (parameter.type == Type::names && setting.form == Form::list) {
    const std::string bracketed = setting.text();
    return bracketed.substr(1, bracketed.size() - 2);
  }
  if (!setting.is_value())
    throw ParameterError(key,
                         "expected " + parameter.rule() + ", got a list; lists go under [sweep]");
  if (parameter.type == Type::path) {
    parameter.check(setting.value);
    return locate(key, setting, folder, choice);
  }
  if (parameter.type == Type::integer && setting.form == Form::step_of_range)
    return std::round(std::get<double>(setting.value));
  if (std::holds_alternative<std::string>(setting.value) &&
      (parameter.type == Type::real || parameter.type == Type::integer))
    refuse_likely_slip(key, setting);
  return setting.value;
}

void check_settings(Choice& choice, const std::string& schema, const fs::path& folder) {
  const std::vector<Parameter>& declared = declared_parameters(schema, choice.kind);
  Parameters::Values given;
  for (const auto& [key, setting] : choice.written.settings) {
    if ((key == "kind" && section_schema(schema).kinds) || (key == "label" && !schema.empty())) {
      Parameter::text(key, "").check(setting.is_value() ? setting.value : Value(false));
      continue;
    }
    const Parameter* parameter = find_parameter(declared, key);
    Value& value = given[key] = setting.value;
    if (parameter == nullptr) {
      refuse_key_of_other_kind(schema, choice.kind, key);
      refuse_key_of_other_section(key);
    } else if (asks_for_tuning(*parameter, setting)) {
      if (schema != "algorithm")
        throw ParameterError(key, "only an algorithm's own parameters can be tuned");
      const Tunable& tunable = choice.tunables.emplace_back(make_tunable(*parameter, setting));
      if (parameter->required()) {
        value = tunable.range ? tunable.range->first : tunable.candidates.front();
      } else {
        given.erase(key);
      }
    } else {
      value = plain_value(*parameter, key, setting, folder, choice);
    }
  }
  choice.parameters = Parameters(declared, given);
}

}  // namespace

void Choice::describe(const std::string& prefix, Parameters::Values& values) const {
  const auto name = [&](const std::string& key) {
    return prefix.empty() ? key : prefix + "." + key;
  };
  if (!kind.empty()) values[name("kind")] = kind;
  for (const auto& [key, value] : parameters.values()) {
    const auto setting = written.settings.find(key);
    const bool is_path = setting != written.settings.end() &&
                         std::holds_alternative<std::string>(value) &&
                         files.contains(setting->second.text());
    values[name(key)] = is_path ? setting->second.value : value;
  }
  for (const Tunable& tunable : tunables) {
    values[name(tunable.declared->name)] = written.settings.at(tunable.declared->name).text();
  }
}

std::string Choice::description() const {
  std::string text = kind;
  for (const auto& [key, value] : parameters.values())
    text += fmt::format(" {}={}", key, to_text(value));
  return text + "\n";
}

void Choice::refuse(const std::string& key, const std::string& message) const {
  const auto setting = written.settings.find(key);
  const char* dot = written.name.empty() || key.empty() ? "" : ".";
  wsnsim::refuse(setting == written.settings.end() ? written.origin : setting->second.origin,
                 written.name + dot + key, message);
}

Choice resolve_section(Section section, const std::string& schema, const std::string& kind,
                       const fs::path& folder) {
  Choice choice{std::move(section), kind};
  choice.blame([&] { check_settings(choice, schema, folder); });
  return choice;
}

}  // namespace wsnsim
