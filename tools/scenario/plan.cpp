#include "wsnsim/tools/scenario/plan.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "wsnsim/sim/core/limits.hpp"
#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/tools/scenario/defaults.hpp"
#include "wsnsim/tools/scenario/schema.hpp"

namespace wsnsim {
namespace {

// Algorithms are compared at each point and faults all happen, so repeating those makes no axis.
bool can_be_axis(const std::string& section) {
  return section != "algorithm" && section != "fault";
}

std::vector<std::string> labels_of(const std::vector<Section>& sections) {
  std::vector<std::string> labels(sections.size());
  std::ranges::transform(sections, labels.begin(), &Section::label);
  return labels;
}

void check_labels(const std::vector<Section>& sections) {
  std::set<std::string> seen;
  for (const Section& section : sections) {
    const std::string label = section.label();
    const bool lacks_kind =
        section_schema(section.name).kinds && !section.settings.contains("label");
    if (label.empty() && (sections.size() > 1 || section.settings.contains("label"))) {
      refuse(section.origin, section.name + (lacks_kind ? ".kind" : ".label"),
             "missing; each repeated section needs a kind or a label to be known by");
    }
    if (!seen.insert(label).second) {
      refuse(section.origin, section.name + ".label",
             fmt::format("'{}' is taken by an earlier [[{}]]; give each its own label", label,
                         section.name));
    }
  }
}

// False also for an unknown kind, which is reported when the section is checked.
bool declares(const std::string& section, const std::string& kind, const std::string& key) {
  try {
    return find_parameter(declared_parameters(section, kind), key) != nullptr;
  } catch (const ParameterError&) {
    return false;
  }
}

bool any_declares(const std::string& section, const std::vector<std::string>& kinds,
                  const std::string& key) {
  return std::ranges::any_of(kinds,
                             [&](const std::string& kind) { return declares(section, kind, key); });
}

// Several, if the kind is searched.
std::vector<std::string> possible_kinds(const Section& section, const std::string& default_kind) {
  const auto kind = section.settings.find("kind");
  if (kind == section.settings.end() || !section_schema(section.name).kinds) return {default_kind};
  std::vector<std::string> kinds;
  for (const Value& each : kind->second.alternatives()) kinds.push_back(to_text(each));
  return kinds;
}

void leave_out_keys_of_other_kinds(Section& section, const std::string& kind,
                                   const std::vector<std::string>& possible) {
  for (const auto& [key, setting] : Settings(section.settings)) {
    if (!declares(section.name, kind, key) && any_declares(section.name, possible, key))
      section.left_out.insert(section.settings.extract(key));
  }
}

// Moves an algorithm's "mac.kind" and the like out of it.
Settings take_overrides(Section& algorithm, const std::string& section) {
  Settings overrides;
  std::erase_if(algorithm.settings, [&](const auto& entry) {
    if (!entry.first.starts_with(section + ".")) return false;
    overrides[entry.first.substr(section.size() + 1)] = entry.second;
    return true;
  });
  return overrides;
}

bool changes_kind(const Section& section, const Settings& overrides) {
  const std::string written = kind_of(section, "", {});
  return !written.empty() && overrides.contains("kind") && overrides.at("kind").text() != written;
}

// A run is never listed under a kind that it did not use.
std::string label_as_run(const Section& section, const Settings& overrides) {
  if (!changes_kind(section, overrides)) return section.label();
  const std::string kind = overrides.at("kind").text();
  return section.settings.contains("label") ? fmt::format("{} as {}", section.label(), kind) : kind;
}

std::vector<std::string> labels_in(const Setting& setting) {
  std::vector<std::string> labels;
  for (const Value& label : setting.is_value() ? std::vector{setting.value} : setting.list)
    labels.push_back(to_text(label));
  return labels;
}

// "--set algorithm=LABEL" keeps only that one.
void keep_labels(std::vector<Section>& sections, const Axis& axis) {
  const std::vector<std::string> labels = labels_of(sections);
  std::set<std::string> kept;
  for (const Setting& label : axis.values) {
    if (std::ranges::count(labels, label.text()) == 0 || axis.key == "fault") {
      refuse(label.origin, axis.key,
             fmt::format("no section has the label '{}'; {}. For a kind, set {}.kind", label.text(),
                         suggest(label.text(), labels), axis.key));
    }
    kept.insert(label.text());
  }
  std::erase_if(sections, [&](const Section& section) { return !kept.contains(section.label()); });
}

bool is_key_of_stack(const std::string& key) {
  return key.starts_with("mac.") || key.starts_with("transport.") || key.starts_with("routing.");
}

// Whoever writes --set is apt to forget what an algorithm sets for itself in the file.
void warn_if_overridden(const Axis& axis, const std::string& key, const Settings& overrides) {
  const Setting& asked = axis.values.front();
  const auto own = overrides.find(key);
  if (asked.origin != "--set" || own == overrides.end() || own->second.origin.starts_with("--") ||
      own->second.text() == asked.text())
    return;
  warn_once(
      fmt::format("--set {0} does not change the algorithm at {1}, which has its own value; "
                  "--set algorithm.{0} does",
                  axis.key, own->second.origin));
}

}  // namespace

Plan::Plan(Scenario scenario) : scenario_(std::move(scenario)) {
  for (const auto& [name, sections] : scenario_.sections) {
    if (name != "fault") check_labels(sections);
    const bool labelled =
        sections.size() > 1 || (sections.size() == 1 && sections[0].settings.contains("label"));
    if (labelled && can_be_axis(name)) labelled_.insert(name);
  }
  add_points();
  for (const Axis& axis : scenario_.axes) {
    if (!scenario_.sections.contains(axis.key) && axis.key != "point") add_axis(axis);
  }
  for (const Axis& axis : scenario_.axes) {
    if (scenario_.sections.contains(axis.key)) keep_labels(scenario_.sections[axis.key], axis);
  }
  std::ranges::stable_sort(changes_, {},
                           [](const Change& change) { return change.label.has_value(); });
  count_points();
}

// Their keys come before those of the axes, which so win.
void Plan::add_points() {
  std::vector<Section>& points = scenario_.points;
  std::set<std::string> seen;
  for (const Section& point : points) {
    if (!point.settings.contains("label") || !seen.insert(point.label()).second)
      refuse(point.origin, "point.label", "each [[point]] needs a label of its own");
  }
  if (const auto chosen = std::ranges::find(scenario_.axes, "point", &Axis::key);
      chosen != scenario_.axes.end())
    keep_labels(points, *chosen);
  const std::vector<std::string> algorithms = labels_of(scenario_.sections["algorithm"]);
  for (const Section& point : points) {
    for (const auto& [key, setting] : point.settings) {
      if (key == "algorithm") {
        for (const std::string& label : labels_in(setting)) {
          if (std::ranges::count(algorithms, label) == 0)
            refuse(setting.origin, key,
                   fmt::format("no section has the label '{}'; {}", label,
                               suggest(label, algorithms)));
        }
      } else if (key == "title" || key == "repetitions" || scenario_.sections.contains(key)) {
        refuse(setting.origin, key,
               "cannot be set by a point; expected a key such as channel.kind");
      } else if (key != "label") {
        add_axis({key, {setting}}, &point);
      }
    }
  }
}

const Section* Plan::listed_point(const Point& point) const {
  return scenario_.points.empty() ? nullptr : &scenario_.points[point.at(&scenario_.points)];
}

bool Plan::runs_at(std::int64_t point, int algorithm) const {
  const Section* listed = listed_point(point_at(point));
  if (listed == nullptr || !listed->settings.contains("algorithm")) return true;
  return std::ranges::count(labels_in(listed->settings.at("algorithm")),
                            scenario_.sections.at("algorithm")[algorithm].label()) > 0;
}

void Plan::add_axis(const Axis& axis, const Section* of_point) {
  const std::string& origin = axis.values.front().origin;
  if (axis.key == "title" || axis.key == "repetitions") {
    if (axis.values.size() > 1) refuse(origin, axis.key, "cannot be swept");
    scenario_.top.settings[axis.key] = axis.values.front();
    return;
  }
  const std::size_t dot = axis.key.find('.');
  Change change{axis, "", std::nullopt, axis.key, of_point};
  if (dot != std::string::npos) {
    change.section = axis.key.substr(0, dot);
    change.key = axis.key.substr(dot + 1);
    if (!scenario_.sections.contains(change.section)) {
      std::vector<std::string> names;
      names.reserve(scenario_.sections.size());
      for (const auto& entry : scenario_.sections) names.push_back(entry.first);
      refuse(origin, axis.key, "unknown section; " + suggest(change.section, names));
    }
    // The longest label wins, since a label may hold a dot.
    for (const std::string& label : labels_of(scenario_.sections[change.section])) {
      if (!change.key.starts_with(label + ".") || label.size() < change.label.value_or("").size())
        continue;
      change.label = label;
    }
    if (change.label) change.key.erase(0, change.label->size() + 1);
  }
  if (change.key == "label" && change.section != "algorithm")
    refuse(origin, axis.key, "can only be written in the file");
  changes_.push_back(std::move(change));
}

void Plan::count_points() {
  const Choice top = resolve_section(scenario_.top, "", "", {});
  repetitions_ = static_cast<int>(top.parameters.integer("repetitions"));
  double points = 1;
  for (const Change& change : changes_) points *= static_cast<double>(change.axis.values.size());
  for (const std::string& name : labelled_)
    points *= static_cast<double>(scenario_.sections[name].size());
  points *= static_cast<double>(std::max<std::size_t>(scenario_.points.size(), 1));
  if (const double runs = points * repetitions_ * algorithms(); runs > limits::kRuns) {
    top.refuse("repetitions",
               fmt::format(
                   "with the sweep and the algorithms this gives {:.0f} runs, past the limit of {}",
                   runs, limits::kRuns));
  }
  points_ = static_cast<std::int64_t>(points);
}

std::string Plan::title() const {
  const auto title = scenario_.top.settings.find("title");
  if (title != scenario_.top.settings.end()) return title->second.text();
  return scenario_.path == "-" ? "" : scenario_.path.stem().string();
}

int Plan::algorithms() const {
  return std::max(static_cast<int>(scenario_.sections.at("algorithm").size()), 1);
}

std::vector<std::string> Plan::columns() const {
  std::vector<std::string> columns(labelled_.begin(), labelled_.end());
  if (!scenario_.points.empty()) columns.insert(columns.begin(), "point");
  for (const Change& change : changes_) {
    if (change.of_point == nullptr) columns.push_back(change.axis.key);
  }
  return columns;
}

// Repeated sections change slowest, so that successive points mostly share their network.
Plan::Point Plan::point_at(std::int64_t index) const {
  Point point;
  const auto take = [&](const void* axis, std::size_t size) {
    point.places[axis] = index % size;
    index /= static_cast<std::int64_t>(size);
  };
  for (const Change& change : changes_) take(&change, change.axis.values.size());
  for (const std::string& name : labelled_) take(&name, scenario_.sections.at(name).size());
  if (!scenario_.points.empty()) take(&scenario_.points, scenario_.points.size());
  return point;
}

Section Plan::section_at(const std::string& name, const Point& point) const {
  const std::vector<Section>& sections = scenario_.sections.at(name);
  if (sections.empty()) return {name, scenario_.top.origin};
  return sections[labelled_.contains(name) ? point.at(&*labelled_.find(name)) : 0];
}

// An algorithm that insists on a kind takes the section that is named after it, if there is one.
Section Plan::radio_section_at(const std::string& name, const Point& point,
                               const Settings& overrides) const {
  Section section = section_at(name, point);
  if (!changes_kind(section, overrides)) return section;
  const std::vector<Section>& sections = scenario_.sections.at(name);
  const auto named = std::ranges::find(sections, overrides.at("kind").text(), &Section::label);
  return named == sections.end() ? section : *named;
}

// A change goes to each section that has its key. One that changes the kind leaves behind the keys
// that were written for another kind of this study.
void Plan::apply_changes(Section& section, const Point& point, const std::string& default_kind,
                         const Settings& overrides) const {
  const std::string label = section.label();
  const auto applies = [&](const Change& change) {
    return change.section == section.name && change.label.value_or(label) == label &&
           holds_at(change, point);
  };
  std::vector<std::string> kinds{kind_of(section, default_kind, point.candidate)};
  if (section.name == "transport" && !section.settings.contains("kind"))
    kinds = {"reliable", "best-effort"};
  for (const Change& change : changes_) {
    if (!applies(change) || change.key != "kind" || !section_schema(section.name).kinds) continue;
    for (const Setting& kind : change.axis.values) kinds.push_back(kind.text());
    section.settings["kind"] = change.axis.values[point.at(&change)];
    change.used = true;
  }
  if (overrides.contains("kind")) section.settings["kind"] = overrides.at("kind");
  const std::vector<std::string> possible = possible_kinds(section, default_kind);
  std::erase_if(section.settings, [&](const auto& entry) {
    return !any_declares(section.name, possible, entry.first) &&
           any_declares(section.name, kinds, entry.first);
  });

  for (const Change& change : changes_) {
    if (!applies(change)) continue;
    if (!change.label) warn_if_overridden(change.axis, change.key, overrides);
    const bool overrides_radio = section.name == "algorithm" && is_key_of_stack(change.key);
    const bool relabels = section.name == "algorithm" && change.key == "label";
    if (!overrides_radio && !relabels && !any_declares(section.name, possible, change.key))
      continue;
    section.settings[change.key] = change.axis.values[point.at(&change)];
    change.used = true;
  }
  for (const auto& [key, setting] : overrides) section.settings[key] = setting;
  if (possible.size() > 1)
    leave_out_keys_of_other_kinds(section, kind_of(section, default_kind, point.candidate),
                                  possible);
}

Choice Plan::resolve(Section section, const Point& point, const std::string& default_kind,
                     const Settings& overrides) const {
  const Settings before = section.name == "transport" ? section.settings : Settings();
  apply_changes(section, point, default_kind, overrides);
  // Likewise `bits`, where the encoding is changed to one that has none.
  const auto encoding = section.settings.find("encoding");
  if (section.name == "transport" && encoding != section.settings.end() &&
      encoding->second.is_value() && encoding->second.text() != "fixed" &&
      encoding->second.text() != "delta" &&
      (!before.contains("encoding") || before.at("encoding").origin != encoding->second.origin)) {
    section.settings.erase("bits");
  }
  const std::string name = section.name;
  const std::string kind = kind_of(section, default_kind, point.candidate);
  return resolve_section(std::move(section), name, kind, scenario_.path.parent_path(),
                         point.candidate);
}

// The columns of the axes show what was searched, so that all algorithms stay at one point.
Configuration Plan::configuration(std::int64_t point_index, int algorithm,
                                  const Candidate& candidate) const {
  Point point = point_at(point_index);
  Configuration as_written = configuration_at(point, algorithm);
  if (candidate.empty()) return as_written;
  point.candidate = candidate;
  Configuration made = configuration_at(point, algorithm);
  made.record.id = as_written.record.id;
  made.record.settings = made.settings_of_candidate();
  for (const std::string& column : columns()) {
    if (const auto value = as_written.record.settings.find(column);
        value != as_written.record.settings.end())
      made.record.settings[column] = value->second;
  }
  return made;
}

Configuration Plan::configuration_at(const Point& point, int algorithm) const {
  const auto usual = [&](const std::string& name, const Settings& overrides = {}) {
    return resolve(section_at(name, point), point, section_schema(name).default_kind, overrides);
  };
  const auto is_written = [&](const std::string& name) {
    return !scenario_.sections.at(name).empty() ||
           std::ranges::any_of(changes_, [&](const Change& change) {
             return change.section == name && holds_at(change, point);
           });
  };
  Configuration made;
  made.top = resolve(scenario_.top, point, "");
  made.topology = usual("topology");
  if (is_written("problem")) made.problem = usual("problem");
  made.channel = usual("channel");
  made.hardware = usual("hardware");
  if (is_written("churn")) made.churn = usual("churn");
  if (is_written("mobility")) made.mobility = usual("mobility");
  if (is_written("traffic")) made.traffic = usual("traffic");
  made.stop = usual("stop");
  made.tune = usual("tune");

  Settings mac, transport, routing;
  if (is_written("algorithm")) {
    const std::vector<Section>& all = scenario_.sections.at("algorithm");
    Section section = all.empty() ? section_at("algorithm", point) : all[algorithm];
    apply_changes(section, point, "", {});
    for (const auto& [key, setting] : section.settings) {
      if (is_key_of_stack(key)) made.overriding_keys.push_back(key);
    }
    mac = take_overrides(section, "mac");
    transport = take_overrides(section, "transport");
    routing = take_overrides(section, "routing");
    const std::string kind = kind_of(section, "", {});
    made.algorithm = resolve_section(std::move(section), "algorithm", kind,
                                     scenario_.path.parent_path(), point.candidate);
  }
  const Section mac_section = radio_section_at("mac", point, mac);
  made.mac = resolve(mac_section, point, section_schema("mac").default_kind, mac);
  const Section transport_section = radio_section_at("transport", point, transport);
  made.transport = resolve(transport_section, point, made.default_transport(), transport);

  std::vector<Section> faults = scenario_.sections.at("fault");
  if (faults.empty() && is_written("fault")) faults.push_back(section_at("fault", point));
  for (Section& fault : faults) {
    apply_changes(fault, point, "", {});
    made.add_fault(std::move(fault), point.candidate);
  }
  made.add_node_hardware(scenario_.path.parent_path(), point.candidate);
  for (const std::string& name : labelled_) made.labels[name] = section_at(name, point).label();
  if (labelled_.contains("mac")) made.labels["mac"] = label_as_run(mac_section, mac);
  if (labelled_.contains("transport"))
    made.labels["transport"] = label_as_run(transport_section, transport);
  if (const Section* listed = listed_point(point)) made.labels["point"] = listed->label();
  resolve_defaults(made);
  const Section routing_section = radio_section_at("routing", point, routing);
  made.routing = resolve(routing_section, point, made.default_routing(), routing);
  if (labelled_.contains("routing"))
    made.labels["routing"] = label_as_run(routing_section, routing);
  made.complete_record();
  return made;
}

void Plan::check_axes_were_used() const {
  for (const Change& change : changes_) {
    const bool may_be_left_out = change.of_point != nullptr && change.section == "algorithm" &&
                                 std::ranges::count(scenario_.axes, "algorithm", &Axis::key) > 0;
    if (change.used || may_be_left_out) continue;
    const Setting& first = change.axis.values.front();
    Point point = point_at(0);
    if (change.of_point != nullptr)
      point.places[&scenario_.points] = change.of_point - scenario_.points.data();
    Section section = change.section.empty() ? scenario_.top : section_at(change.section, point);
    if (change.label) {
      const std::vector<Section>& sections = scenario_.sections.at(change.section);
      const auto labelled = std::ranges::find(sections, *change.label, &Section::label);
      if (labelled == sections.end()) continue;  // left out by a choice of labels
      section = *labelled;
    } else if (const std::size_t dot = change.key.rfind('.'); dot != std::string::npos) {
      const std::string label = change.key.substr(0, dot);
      refuse(first.origin, change.axis.key,
             fmt::format("no [[{}]] has the label '{}'; {}", change.section, label,
                         suggest(label, labels_of(scenario_.sections.at(change.section)))));
    }
    // Checking the key on its own gives the usual message, with the nearest name.
    const std::string default_kind = change.section == "transport"
                                         ? configuration(0, 0).transport.kind
                                         : section_schema(change.section).default_kind;
    apply_changes(section, point, default_kind, {});
    const std::string kind = kind_of(section, default_kind, {});
    resolve_section({change.section, first.origin, {{change.key, first}}}, change.section, kind,
                    {});
    refuse(first.origin, change.axis.key, "has no effect on any run");
  }
}

}  // namespace wsnsim
