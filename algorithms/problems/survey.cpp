#include "wsnsim/algorithms/problems/survey.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/core.h>

#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/topologies/formats/network_readers.hpp"
#include "wsnsim/topologies/reading/source.hpp"
#include "wsnsim/topologies/reading/table.hpp"
#include "wsnsim/topologies/reading/units.hpp"

namespace wsnsim::problems {
namespace {

using files::Role;

class NodeNumbers {
 public:
  explicit NodeNumbers(const std::vector<std::string>& ids) {
    for (const std::string& id : ids) numbers_.emplace(id, numbers_.size());
  }
  int in(const files::Rows& rows, int column) const {
    const auto found = numbers_.find(rows.id(column));
    if (found == numbers_.end())
      fail(rows.place(), "the network has no node {}", files::excerpt(rows.id(column)));
    return found->second;
  }

 private:
  std::map<std::string, int> numbers_;
};

std::map<int, Vector> read_anchors(const std::string& path, const NodeNumbers& numbers,
                                   const TableKeys& keys) {
  const std::string text = files::open_text(path);
  files::Table table(text, {path, 1});
  table.apply(keys, true);
  if (table.columns < 3) files::fail({path}, "expected the columns id, x and y, in metres");
  if (table.find(Role::latitude))
    files::fail({path}, "expected x and y in metres, and not degrees");
  std::vector columns{table.find(Role::x).value_or(1), table.find(Role::y).value_or(2)};
  if (table.find(Role::z) || (table.header.empty() && table.columns == 4))
    columns.push_back(table.find(Role::z).value_or(3));
  const files::Axes axes = files::axes_in(table, columns);
  std::map<int, Vector> anchors;
  for (files::Rows rows(table); rows.next();) {
    const Vector position = Vector::Map(axes.in(rows).data(), std::ssize(columns));
    if (!anchors.emplace(numbers.in(rows, table.find(Role::id).value_or(0)), position).second)
      fail(rows.place(), "this anchor has a position already");
  }
  return anchors;
}

int range_column(const files::Table& table) {
  if (table.columns < 3) files::fail({table.file}, "expected the ids of two nodes and their range");
  if (const auto name = table.keys.take("value_column"))
    return table.column_named(*name, "value_column");
  for (int column = 0; column < std::ssize(table.header); ++column) {
    if (files::has_word(table.header[column], "range distance dist")) return column;
  }
  if (table.columns != 3)
    files::fail({table.file},
                "expected the ids of two nodes and their range in metres, or a column named range");
  return 2;
}

// Several ranges of one pair are averaged.
std::map<std::pair<int, int>, double> read_ranges(const std::string& path,
                                                  const NodeNumbers& numbers,
                                                  const ProblemSite& site, const TableKeys& keys) {
  const std::string text = files::open_text(path);
  files::Table table(text, {path, 1});
  table.apply(keys, true);
  const int column = range_column(table);
  const std::optional<files::Unit> unit = files::unit_of(table, column, {files::Dimension::length});
  table.report_role(column, "range, in " + (unit ? unit->text() : "m"));
  std::map<std::pair<int, int>, int> counts;
  for (const auto& [a, b] : site.links) counts[std::minmax(a, b)] = 0;
  std::map<std::pair<int, int>, double> ranges_m;
  int foreign = 0;
  for (files::Rows rows(table); rows.next();) {
    const int a = numbers.in(rows, table.find(Role::sender).value_or(column == 0 ? 1 : 0));
    const int b = numbers.in(rows, table.find(Role::receiver).value_or(column <= 1 ? 2 : 1));
    if (rows.is_marked_as_gap(column)) continue;
    const double range_m = unit ? unit->to_si(rows.number(column)) : rows.number(column);
    if (range_m < 0) fail(rows.place(), "a range cannot be negative");
    const auto link = counts.find(std::minmax(a, b));
    foreign += link == counts.end();
    if (link != counts.end())
      ranges_m[link->first] += (range_m - ranges_m[link->first]) / ++link->second;
  }
  if (foreign > 0)
    warn_once(
        fmt::format("problem.ranges: left out {} rows, whose nodes are not neighbours", foreign));
  return ranges_m;
}

// Those nearest to points that are evenly spaced along the border of the box around all nodes.
std::map<int, Vector> anchors_near_border(const Matrix& positions, std::int64_t count) {
  if (count >= positions.cols())
    throw ParameterError("anchor_count",
                         fmt::format("expected fewer than the {} nodes", positions.cols()));
  const Eigen::Vector2d low = positions.topRows(2).rowwise().minCoeff();
  const Eigen::Vector2d high = positions.topRows(2).rowwise().maxCoeff();
  const std::array<Eigen::Vector2d, 5> corners{
      low, {high.x(), low.y()}, high, {low.x(), high.y()}, low};
  std::map<int, Vector> anchors;
  for (std::int64_t placed = 0; placed < count; ++placed) {
    const double along = 4.0 * placed / count;
    const auto side = static_cast<std::size_t>(along);
    const Eigen::Vector2d spot =
        corners.at(side) + (along - side) * (corners.at(side + 1) - corners.at(side));
    Vector distances = (positions.topRows(2).colwise() - spot).colwise().norm();
    for (const auto& taken : anchors)
      distances(taken.first) = std::numeric_limits<double>::infinity();
    int nearest = 0;
    distances.minCoeff(&nearest);
    anchors[nearest] = positions.col(nearest);
  }
  return anchors;
}

}  // namespace

Matrix positions_of(const ProblemSite& site) {
  const bool is_flat =
      std::ranges::all_of(site.positions, [](const auto& position) { return position[2] == 0; });
  Matrix positions(is_flat ? 2 : 3, site.positions.size());
  for (Eigen::Index node = 0; node < positions.cols(); ++node)
    positions.col(node) = Vector::Map(site.positions[node].data(), positions.rows());
  return positions;
}

Survey survey_for(const Parameters& parameters, const ProblemContext& context,
                  const ProblemSite& site) {
  const Matrix positions = positions_of(site);
  for (const char* key : {"anchors", "ranges"}) {
    if (!parameters.has(key) && site.positions.empty())
      throw ParameterError(key,
                           "missing; without the nodes' true positions, a file must give them");
  }
  if (parameters.has("anchors") && parameters.given("anchor_count"))
    throw ParameterError("anchor_count", "has no effect with a file of anchors");
  const NodeNumbers numbers(context.node_ids);
  const TableKeys keys(parameters);
  Survey survey;
  survey.anchors = parameters.has("anchors")
                       ? read_anchors(parameters.text("anchors"), numbers, keys)
                       : anchors_near_border(positions, parameters.integer("anchor_count"));
  if (std::ranges::all_of(
          survey.anchors,
          [](const auto& anchor) { return anchor.second.size() == 2 || anchor.second(2) == 0; }) &&
      positions.rows() == 2) {
    for (auto& anchor : survey.anchors) anchor.second.conservativeResize(2);
  }
  if (!site.positions.empty() && survey.anchors.begin()->second.size() != positions.rows())
    throw ParameterError(
        "anchors", "the anchors and the topology's positions must both have heights, or neither");
  if (parameters.has("ranges"))
    survey.ranges_m = read_ranges(parameters.text("ranges"), numbers, site, keys);
  keys.refuse_untaken();
  if (parameters.has("ranges")) return survey;
  Random noise = context.random.branch("noise");
  for (const auto& [a, b] : site.links)
    survey.ranges_m[std::minmax(a, b)] =
        std::max((positions.col(a) - positions.col(b)).norm() +
                     parameters.real("noise_std_m") * noise.normal(),
                 0.0);
  return survey;
}

}  // namespace wsnsim::problems
