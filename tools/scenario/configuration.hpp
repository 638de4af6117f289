// One algorithm at one point of a study, with every section resolved.
#pragma once

#include "wsnsim/tools/results/records.hpp"
#include "wsnsim/tools/scenario/choice.hpp"

namespace wsnsim {

// A scenario that is only inspected may have no problem or algorithm; their kind is then empty.
struct Configuration {
  // A section about some nodes: one node's hardware, its death, or the failure of a link.
  struct AboutNodes {
    Choice choice;
    std::vector<std::string> ids;
  };

  ConfigurationRecord record;
  Choice top, topology, problem, algorithm, channel, mac, transport, hardware, stop, tune;
  std::optional<Choice> churn, mobility;
  std::vector<AboutNodes> node_hardware;
  std::vector<AboutNodes> faults;

  std::vector<const Choice*> sections() const;
  // Whether the algorithm has this key that all have, and its kind has not made it its own.
  bool has_common_key(const std::string& key) const;
  bool thins_links() const {
    return has_common_key("links") && algorithm.parameters.text("links") == "sparse";
  }
  bool data_change() const;
  bool network_changes() const;  // nodes may return, or they move
  // Solves are repeated until the run ends, and not just often enough to estimate a lifetime.
  bool plays_solves() const;
  bool sets_up_by_protocol() const;
  std::int64_t run_id(int repetition) const;

  // The steps by which a Plan completes it. They throw InputError.
  std::string default_transport() const;
  void add_fault(Section fault);
  void add_node_hardware(const std::filesystem::path& folder);
  void complete_record();
};

}  // namespace wsnsim
