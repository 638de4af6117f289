// Recognizes the format of a file of links from its content.
#include <algorithm>
#include <cmath>

#include "wsnsim/sim/core/text.hpp"
#include "wsnsim/topologies/formats/network_readers.hpp"
#include "wsnsim/topologies/formats/roster.hpp"
#include "wsnsim/topologies/reading/bytes.hpp"
#include "wsnsim/topologies/reading/cells.hpp"

namespace wsnsim {

std::vector<std::string> link_formats() {
  return {"edges", "adjacency", "links", "k7", "tossim", "graphml", "gml", "pajek"};
}

namespace files {
namespace {

LinkFormat format_named(const std::string& name, Place place) {
  const auto names = link_formats();
  const auto found = std::ranges::find(names, name);
  if (found == names.end())
    fail(place, "unknown format {}; {}", excerpt(name), suggest(name, names));
  return static_cast<LinkFormat>(found - names.begin());
}

// The formats that are not plain tables announce themselves in their first lines.
std::optional<LinkFormat> announced_format(std::string_view text) {
  Splitter lines(text, kOneColumn, {"", 1});
  std::string start;  // in lower case and without blanks
  for (int seen = 0; seen < 20 && lines.next(); ++seen) {
    std::string line = lower_case(lines.row_text().substr(0, 1000));
    std::erase_if(line, is_blank);
    if (line.starts_with("*vertices") || line.starts_with("*network")) return LinkFormat::pajek;
    start += line;
  }
  if (start.starts_with('{')) return LinkFormat::k7;
  if (start.starts_with('<')) return LinkFormat::graphml;
  if (start.find("graph[") != std::string::npos) return LinkFormat::gml;
  return std::nullopt;
}

// Square, and either without loops or of zeros and ones. Cells that are not numbers are left for
// the reader to refuse.
bool may_be_adjacency(const Table& table) {
  bool binary = true;
  bool hollow = true;
  std::int64_t numbers = 0;
  std::int64_t row = 0;
  for (Rows rows(table, ShortRows::admit); rows.next(); ++row) {
    if (row == table.columns) return false;
    for (int column = 0; column < table.columns; ++column) {
      const auto value = parse_number(rows.cell(column));
      if (!value || !std::isfinite(*value)) continue;
      ++numbers;
      binary = binary && (*value == 0 || *value == 1);
      hollow = hollow && (*value == 0 || column != row);
    }
  }
  return row == table.columns && 4 * numbers >= 3 * row * row && (binary || hollow);
}

// A link table has ratios, and measures some pair both ways. An edge list with weights need not.
LinkFormat format_of_triples(const Table& table) {
  Roster roster;
  std::vector<Edge> pairs;
  bool has_fraction = false;
  std::int64_t negatives = 0;
  std::optional<std::pair<Place, double>> no_ratio;
  for (Rows rows(table, ShortRows::admit); rows.next();) {
    if (rows.cell(2).ends_with('%')) return LinkFormat::links;
    if (rows.is_short()) continue;
    const auto value = parse_number(rows.cell(2));
    if (!value || !std::isfinite(*value)) continue;  // for the reader to refuse
    if (!no_ratio && (*value < 0 || *value > 1)) no_ratio = {rows.place(), *value};
    has_fraction |= *value > 0 && *value < 1;
    negatives += *value < -1;
    pairs.push_back({roster.add(normalized_id(rows.cell(0)), rows.place()),
                     roster.add(normalized_id(rows.cell(1)), rows.place())});
    check_link_count(pairs.size(), rows.place());
  }
  if (2 * negatives > std::ssize(pairs)) return LinkFormat::tossim;
  if (no_ratio) {
    fail(no_ratio->first,
         "{} is not a delivery ratio from 0 to 1; mend it, or set `format` to "
         "\"edges\" to ignore the third column, or to \"tossim\" for gains in dB",
         no_ratio->second);
  }
  std::erase_if(pairs, [](const Edge& pair) { return pair.a == pair.b; });
  std::ranges::sort(pairs);
  const auto has_reverse = [&](const Edge& pair) {
    return std::ranges::binary_search(pairs, Edge{pair.b, pair.a});
  };
  const auto two_way = std::ranges::count_if(pairs, has_reverse);
  if (two_way > 0 && (has_fraction || two_way == std::ssize(pairs))) return LinkFormat::links;
  fail({table.file, table.body_line},
       "the third column may be a weight or a delivery ratio; set `format` to \"edges\" to ignore "
       "it, or to \"links\"");
}

// Whether these columns hold remarks, which cannot be measurements.
bool has_no_numbers(const Table& table, const std::vector<int>& columns) {
  const auto starts_as_number = [](std::string_view cell) {
    return cell.substr(0, 2).find_first_of("0123456789") != std::string_view::npos;
  };
  for (Rows rows(table, ShortRows::admit); !columns.empty() && rows.next();) {
    if (std::ranges::any_of(columns, [&](int at) { return starts_as_number(rows.cell(at)); }))
      return false;
  }
  return true;
}

LinkFormat format_of_table(const Table& table) {
  if (has_tossim_keywords(table)) return LinkFormat::tossim;
  if (is_labelled_matrix(table)) return LinkFormat::adjacency;
  const bool names_pairs = table.find(Role::sender) && table.find(Role::receiver);
  if (table.find(Role::delivery)) return LinkFormat::links;
  if (table.find(Role::gain)) return LinkFormat::tossim;
  if (!names_pairs && may_be_adjacency(table)) {
    if (table.columns > 3) return LinkFormat::adjacency;
    fail({table.file, table.body_line},
         "a square table this small may be a matrix or a list of pairs; set `format` to "
         "\"adjacency\", \"edges\" or \"links\"");
  }
  const PairColumns columns = pair_columns(table);
  if (has_no_numbers(table, columns.others)) {
    for (const int column : columns.others)
      warn({table.file}, "ignored {}", table.describe(column));
    return LinkFormat::edges;
  }
  const bool in_order = columns.sender == 0 && columns.receiver == 1;
  if (table.columns == 3 && table.header_line == 0 && in_order) return format_of_triples(table);
  if (table.header_line == 0) {
    fail({table.file, table.body_line},
         "has {} rows of {} columns, and does not look like an adjacency matrix; add a header "
         "with sender, receiver and delivery, or set `format` to \"edges\" or \"adjacency\"",
         table.count_rows(), table.columns);
  }
  if (!names_pairs && table.columns > 3) {
    fail({table.file, table.header_line},
         "expected a header with sender, receiver and delivery, or a square matrix whose rows and "
         "columns have the same nodes in the same order");
  }
  fail({table.file, table.header_line},
       "cannot tell what {} means; name it delivery or gain_db, or set `format` to \"edges\" to "
       "ignore it, or to \"links\", \"tossim\" or \"adjacency\"",
       table.describe(columns.others.back()));
}

}  // namespace

NetworkDraft read_links(const NetworkFiles& files) {
  const std::string& source = *files.links;
  std::optional<LinkFormat> format;
  if (files.format) format = format_named(*files.format, {source});
  Source opened = open_source(source);
  if (is_array(opened)) {
    if (format.value_or(LinkFormat::adjacency) != LinkFormat::adjacency) {
      fail({source}, "a binary matrix can only have the `format` \"adjacency\"");
    }
    return read_adjacency(opened);
  }
  std::string text = decode_text(std::move(opened.bytes), source);
  if (!format) format = announced_format(text);
  if (format == LinkFormat::k7) return read_k7(text, source, files.missing_bursts_are_lost);
  if (format >= LinkFormat::graphml) return read_graph_file(std::move(text), *format, source);

  const Table table(text, {source, 1});
  switch (format ? *format : format_of_table(table)) {
    case LinkFormat::adjacency: return read_adjacency(table);
    case LinkFormat::links: return read_link_table(table);
    case LinkFormat::tossim: return read_gains(table);
    default: return read_edge_list(table);
  }
}

}  // namespace files
}  // namespace wsnsim
