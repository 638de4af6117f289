// Written here, as igraph's writer renames the nodes and rounds numbers to 15 digits.
#include <algorithm>
#include <fstream>
#include <stdexcept>

#include <fmt/core.h>

#include "wsnsim/topologies/formats/network_files.hpp"

namespace wsnsim {
namespace {

std::string graphml_escaped(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    switch (letter) {
      case '&': escaped += "&amp;"; break;
      case '<': escaped += "&lt;"; break;
      case '>': escaped += "&gt;"; break;
      case '"': escaped += "&quot;"; break;
      default: escaped += letter;
    }
  }
  return escaped;
}

struct GraphmlAttribute {
  const char* name;
  const char* type;
  std::vector<std::string> values;  // by node; empty where it has none
};

// Measurements go on their sender, since they have a direction and need not be between neighbours.
std::vector<GraphmlAttribute> graphml_attributes(const Site& site) {
  std::vector<GraphmlAttribute> attributes;
  const auto add = [&](const char* name, const char* type) -> std::vector<std::string>& {
    attributes.push_back({name, type, std::vector<std::string>(site.nodes())});
    return attributes.back().values;
  };
  const auto add_by_node = [&](const char* name, const char* type, const auto& values, auto text) {
    std::ranges::transform(values, add(name, type).begin(), text);
  };
  for (const auto& [axis, name] : {std::pair(0, "x"), std::pair(1, "y"), std::pair(2, "z")}) {
    add_by_node(name, "double", site.positions,
                [axis = axis](const Position& at) { return fmt::format("{}", at[axis]); });
  }
  add_by_node("color", "int", site.colors, [](int color) { return std::to_string(color); });
  add_by_node("noise_dbm", "double", site.noise_dbm,
              [](std::optional<double> dbm) { return dbm ? fmt::format("{}", *dbm) : ""; });
  for (const auto& [name, field] : {std::pair("delivery_to", &Measurement::delivery),
                                    std::pair("gain_db_to", &Measurement::gain_db)}) {
    auto& lists = add(name, "string");
    for (const Measurement& link : site.measurements) {
      if (link.*field)
        lists[link.from] += fmt::format("{} {}\n", *(link.*field), site.ids[link.to]);
    }
  }
  std::erase_if(attributes, [](const GraphmlAttribute& attribute) {
    return std::ranges::all_of(attribute.values, &std::string::empty);
  });
  return attributes;
}

}  // namespace

void write_graphml(const Network& network, const std::filesystem::path& path) {
  const auto attributes = graphml_attributes(network.site);
  std::vector<std::string> ids(network.site.nodes());
  std::ranges::transform(network.site.ids, ids.begin(), graphml_escaped);

  std::ofstream file(path, std::ios::binary);
  file << "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
          "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n";
  for (const auto& [name, type, values] : attributes) {
    file << fmt::format(R"(  <key id="{0}" for="node" attr.name="{0}" attr.type="{1}"/>)", name,
                        type)
         << '\n';
  }
  file << "  <graph edgedefault=\"undirected\">\n";
  for (std::size_t node = 0; node < ids.size(); ++node) {
    file << "    <node id=\"" << ids[node] << "\">";
    for (const auto& [name, type, values] : attributes) {
      if (values[node].empty()) continue;
      file << "<data key=\"" << name << "\">" << graphml_escaped(values[node]) << "</data>";
    }
    file << "</node>\n";
  }
  for (const auto& [a, b] : network.graph.edges()) {
    file << "    <edge source=\"" << ids[a] << "\" target=\"" << ids[b] << "\"/>\n";
  }
  file << "  </graph>\n</graphml>\n";
  file.close();
  if (!file) throw std::runtime_error("cannot write " + path.string());
}

}  // namespace wsnsim
