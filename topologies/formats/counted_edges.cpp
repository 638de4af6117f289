// Edge lists under a line with the number of nodes, of edges, or of both.
#include <algorithm>

#include "wsnsim/topologies/formats/network_readers.hpp"
#include "wsnsim/topologies/formats/roster.hpp"
#include "wsnsim/topologies/reading/cells.hpp"

namespace wsnsim::files {
namespace {

struct Counts {
  std::vector<std::size_t> numbers;
  bool is_one_line = true;
  std::string_view rest{};
  Place rest_place{};
};

// Up to three integers on the first line, or one on each of the first two.
std::optional<Counts> leading_counts(std::string_view text, Place start) {
  Counts counts;
  for (Splitter lines(text, kOneColumn, start); lines.next();) {
    const auto words = words_of(lines.cells()[0], " \t,;|");
    const bool is_first = counts.numbers.empty();
    if (!is_first && (counts.numbers.size() > 1 || words.size() > 1)) {
      counts.rest = text.substr(lines.row_text().data() - text.data());
      counts.rest_place = lines.place();
      return counts;
    }
    if (words.empty() || words.size() > 3) return std::nullopt;
    for (const std::string_view word : words) {
      if (word.size() > 9 || !std::ranges::all_of(word, is_digit)) return std::nullopt;
      counts.numbers.push_back(std::stoul(std::string(word)));
    }
    counts.is_one_line = is_first;
  }
  return std::nullopt;
}

bool has_loop_or_repeat(const NetworkDraft& draft) {
  std::vector<Edge> edges = draft.edges.value_or(std::vector<Edge>());
  std::ranges::sort(edges);
  return std::ranges::adjacent_find(edges) != edges.end() ||
         std::ranges::any_of(edges, [](const Edge& edge) { return edge.a == edge.b; });
}

// Nodes without an edge are known only from the count. They are those of 0 or 1 and up.
bool fill_to_count(Site& site, std::size_t nodes, Place place) {
  if (site.ids.size() >= nodes) return site.ids.size() == nodes;
  check_node_count(nodes, place);
  Roster roster(site.ids);
  const std::size_t first = roster.find("0") ? 0 : 1;
  for (std::size_t id = first; id < first + nodes; ++id) roster.add(std::to_string(id), place);
  if (roster.ids().size() != nodes) return false;
  site.ids = roster.ids();
  return true;
}

}  // namespace

std::optional<NetworkDraft> read_counted_edges(std::string_view text, Place start,
                                               const TableReader& read_table) {
  const std::optional<Counts> counts = leading_counts(text, start);
  if (!counts) return std::nullopt;
  const std::vector<std::size_t>& numbers = counts->numbers;
  const std::size_t nodes = numbers.front(), edges = numbers.back();
  if (numbers.size() == 3 && numbers[1] != nodes) return std::nullopt;
  if (numbers.size() == 2 && nodes > 2) {
    if (auto graph = read_metis(counts->rest, nodes, edges, counts->rest_place)) return graph;
  }
  std::size_t rows = 0;
  for (Splitter lines(counts->rest, kOneColumn, start); lines.next();) ++rows;
  // Two or three numbers on one line are an edge too, unless they are just the counts.
  const bool may_be_edge = numbers.size() > 1 && counts->is_one_line;
  if (may_be_edge && (edges != rows || nodes > 2 * rows || rows < 2)) return std::nullopt;

  const Place place{start.file};
  NetworkDraft draft = read_table(Table(counts->rest, counts->rest_place));
  if (may_be_edge) {
    if (draft.site.ids.size() != nodes || has_loop_or_repeat(draft)) return std::nullopt;
    warn(place,
         "took the first row for the numbers of nodes and edges, which it matches; if it is an "
         "edge, move it down");
    return draft;
  }
  const bool counts_edges = edges == rows;
  if (numbers.size() == 1 && counts_edges) return draft;
  if ((numbers.size() > 1 && !counts_edges) || !fill_to_count(draft.site, nodes, place)) {
    fail(place, "starts with the count {}, but has {} nodes and {} edges",
         counts_edges ? nodes : edges, draft.site.ids.size(), rows);
  }
  return draft;
}

}  // namespace wsnsim::files
