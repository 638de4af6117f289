// The coordinates in a TSPLIB file (Reinelt 1991).
#include <cmath>

#include "wsnsim/topologies/formats/network_readers.hpp"
#include "wsnsim/topologies/formats/roster.hpp"
#include "wsnsim/topologies/reading/cells.hpp"
#include "wsnsim/topologies/reading/libsvm.hpp"

namespace wsnsim::files {
namespace {

// Its GEO writes 48 degrees and 30 minutes as 48.30.
double degrees_of_minutes(double written) {
  return std::trunc(written) + (written - std::trunc(written)) * 100 / 60;
}

}  // namespace

NetworkDraft read_tsplib(std::string_view text, Place place) {
  std::string kind;
  std::optional<double> announced;
  for (place.line = 1;; ++place.line) {
    if (text.empty()) fail({place.file}, "this TSPLIB file has no NODE_COORD_SECTION");
    std::string_view line = take_until(text, '\n');
    const std::string key = lower_case(trimmed(take_until(line, ':')));
    if (key == "node_coord_section") break;
    if (key == "edge_weight_type") kind = lower_case(trimmed(line));
    if (key == "dimension") announced = parse_number(trimmed(line));
  }
  NetworkDraft draft{.coordinates =
                         kind.starts_with("geo") ? Coordinates::degrees : Coordinates::metres};
  Roster roster;
  for (Splitter rows(text, kBlanks, {place.file, place.line + 1});
       rows.next() && !is_word(rows.cells()[0]);) {
    const auto& cells = rows.cells();
    if (cells.size() != 3 && cells.size() != 4)
      fail(rows.place(), "expected a node and its coordinates, but found {}",
           excerpt(rows.row_text()));
    roster.add_new(checked_id(cells[0], rows.place()), rows.place());
    Position& position = draft.site.positions.emplace_back();
    for (std::size_t axis = 0; axis + 1 < cells.size(); ++axis)
      position[axis] = finite_number(cells[axis + 1], rows.place());
    if (kind == "geo")
      position = {degrees_of_minutes(position[0]), degrees_of_minutes(position[1])};
    if (kind.starts_with("geo")) std::swap(position[0], position[1]);
  }
  const auto nodes = static_cast<double>(roster.ids().size());
  if (nodes == 0 || announced.value_or(nodes) != nodes)
    fail({place.file}, "has {} nodes, but its DIMENSION is {}", nodes, announced.value_or(1));
  draft.site.ids = roster.ids();
  return draft;
}

}  // namespace wsnsim::files
