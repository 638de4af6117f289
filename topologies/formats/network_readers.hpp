// The readers behind read_network_files. Each numbers the nodes as they first appear in its file.
#pragma once

#include <string>
#include <string_view>

#include "wsnsim/topologies/formats/network_files.hpp"
#include "wsnsim/topologies/reading/arrays.hpp"
#include "wsnsim/topologies/reading/table.hpp"

namespace wsnsim::files {

// In the order of link_formats().
enum class LinkFormat { edges, adjacency, links, k7, tossim, graphml, gml, pajek };

// Recognizes the format, unless it is given, and calls one of the readers below.
NetworkDraft read_links(const NetworkFiles& files);

NetworkDraft read_edge_list(const Table& table);
NetworkDraft read_link_table(const Table& table);
NetworkDraft read_gains(const Table& table);
NetworkDraft read_k7(std::string_view text, const std::string& file, bool missing_bursts_are_lost);
NetworkDraft read_adjacency(const Table& table);
NetworkDraft read_adjacency(const Source& array);
NetworkDraft read_graph_file(std::string text, LinkFormat format, const std::string& file);

// Whether each row starts with "gain" or "noise".
bool has_tossim_keywords(const Table& table);
// Whether the first row and the first column list the same nodes.
bool is_labelled_matrix(const Table& table);

// Where a table of pairs has what: by the header's names, else from left to right.
struct PairColumns {
  int sender;
  int receiver;
  std::vector<int> others;
};
PairColumns pair_columns(const Table& table);

// Sites with only ids and positions, or ids and colours.
Site read_positions(const std::string& path);
Site read_colors(const std::string& path);

struct ParentRow {
  std::int64_t line;
  std::string id;
  std::string parent_id;  // empty if the row has none
};
std::vector<ParentRow> read_parents(const std::string& path);

std::optional<int> as_color(double value);  // if it is an integer in range

}  // namespace wsnsim::files
