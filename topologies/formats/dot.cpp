// Graphviz's DOT, through its own cgraph.
#include <algorithm>
#include <memory>

#include <cgraph.h>

#include "wsnsim/topologies/formats/network_readers.hpp"
#include "wsnsim/topologies/formats/roster.hpp"
#include "wsnsim/topologies/reading/bytes.hpp"
#include "wsnsim/topologies/reading/cells.hpp"

namespace wsnsim::files {
namespace {

constexpr double kMostDotEdges = 2'000'000;  // cgraph takes some 300 bytes for each

bool is_dot_letter(char letter) {
  return is_letter(letter) || is_digit(letter) || letter == '_' || letter == '.';
}

// A word, a quoted or HTML string, a comment, an edge's operator, or a single character.
std::string_view take_dot_token(std::string_view& text) {
  std::size_t end = 1;
  if (text.starts_with("/*")) {
    end = std::min(text.find("*/", 2), text.size()) + 2;
  } else if (text.starts_with("//") || text.starts_with('#')) {
    end = text.find('\n');
  } else if (text.starts_with("--") || text.starts_with("->")) {
    end = 2;
  } else if (text.starts_with('"')) {
    while (end < text.size() && text[end] != '"') end += text[end] == '\\' ? 2 : 1;
    ++end;
  } else if (text.starts_with('<')) {
    for (int open = 1; open > 0 && end < text.size(); ++end)
      open += (text[end] == '<') - (text[end] == '>');
  } else if (is_dot_letter(text[0])) {
    end = std::ranges::find_if_not(text, is_dot_letter) - text.begin();
  }
  const std::string_view token = text.substr(0, end);
  text.remove_prefix(token.size());
  return token;
}

// `{a b} -- {c d}` is four edges, so a short file can ask for any number. This counts them, or
// somewhat more, before cgraph makes them.
class DotBudget {
 public:
  explicit DotBudget(Place place) : place_(place) {}

  void take(std::string_view token) {
    if (token == "[" || token == "]") in_attributes_ = token == "[";
    if (in_attributes_) return;
    if (token == "--" || token == "->") {
      left_ = operand_;
    } else if (token == "{") {
      // A subgraph with a name may have nodes from before.
      groups_.push_back({left_, words_since_subgraph_ == 1 ? 0 : words_});
      check_nesting(groups_.size(), place_);
      left_ = operand_ = 0;
      words_since_subgraph_ = 2;
    } else if (token == "}" && !groups_.empty()) {
      left_ = groups_.back().left;
      operand_ = words_ - groups_.back().words_before;
      edges_ += left_ * operand_;
      groups_.pop_back();
    } else if (lower_case(token.substr(0, 9)) == "subgraph") {
      words_since_subgraph_ = 0;
    } else if (is_dot_letter(token[0]) || token[0] == '"' || token[0] == '<') {
      take_word();
    } else if (token != "," && token != ":" && token != "+") {
      return;
    }
    previous_ = token;
    if (edges_ > kMostDotEdges)
      fail(place_, "has more than the limit of {} edges for DOT; save an edge list", kMostDotEdges);
  }

 private:
  void take_word() {
    if (++words_since_subgraph_ == 1 || previous_ == ":" || previous_ == "+") return;
    if (previous_ != ",") operand_ = 0;
    if (previous_ != "," && !previous_.starts_with('-')) left_ = 0;
    ++words_;
    ++operand_;
    edges_ += left_;
  }

  struct Group {
    double left;
    double words_before;
  };

  Place place_;
  std::vector<Group> groups_;
  std::string_view previous_;
  bool in_attributes_ = false;
  std::int64_t words_since_subgraph_ = 2;
  double words_ = 0;
  double left_ = 0;  // nodes before the last operator
  double operand_ = 0;
  double edges_ = 0;
};

thread_local std::string cgraph_complaint;

int note_cgraph_complaint(
    char* message) {  // NOLINT(readability-non-const-parameter): cgraph's type
  if (cgraph_complaint.size() < 200) cgraph_complaint += message;
  return 0;
}

// cgraph reads one graph, and would keep what follows for its next caller.
std::string only_graph(std::string_view text, Place place) {
  DotBudget budget(place);
  std::string_view rest = text;
  int open = 0;
  bool has_ended = false;
  while (!rest.empty()) {
    const std::string_view token = take_dot_token(rest);
    if (std::string_view(" \t\n/#;").find(token[0]) != std::string_view::npos) continue;
    if (has_ended) fail(place, "has {} after its graph; expected one graph", excerpt(token));
    budget.take(token);
    open += (token == "{") - (token == "}");
    has_ended = token == "}" && open == 0;
    if (has_ended) text.remove_suffix(rest.size());
  }
  if (!has_ended) fail(place, "the DOT graph is cut off");
  return std::string(text);
}

}  // namespace

NetworkDraft read_dot(std::string_view text, Place place) {
  check_parsed_whole(text.size(), "DOT", place);
  cgraph_complaint.clear();
  agseterrf(note_cgraph_complaint);
  agreadline(1);
  const std::unique_ptr<Agraph_t, int (*)(Agraph_t*)> graph(
      agmemread(only_graph(text, place).c_str()), agclose);
  // "1a" is two nodes to cgraph, with only a warning.
  if (!graph || !cgraph_complaint.empty()) {
    std::ranges::replace_if(cgraph_complaint, is_control, ' ');
    fail(place, "cannot be read as DOT: {}", trimmed(cgraph_complaint));
  }
  Roster roster;
  Agraph_t* const whole = graph.get();
  for (Agnode_t* node = agfstnode(whole); node != nullptr; node = agnxtnode(whole, node))
    roster.add_new(checked_id(agnameof(node), place), place);
  if (roster.ids().empty()) fail(place, "has no nodes");
  std::vector<Edge> edges;
  int from = 0;
  for (Agnode_t* node = agfstnode(whole); node != nullptr; node = agnxtnode(whole, node), ++from) {
    for (Agedge_t* edge = agfstout(whole, node); edge != nullptr; edge = agnxtout(whole, edge))
      edges.push_back({from, roster.add(normalized_id(agnameof(aghead(edge))), place)});
  }
  return {{roster.ids()}, std::move(edges)};
}

}  // namespace wsnsim::files
