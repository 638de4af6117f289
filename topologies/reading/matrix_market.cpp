// NIST's Matrix Market format: a banner, the sizes, then the entries.
#include <cmath>

#include "wsnsim/sim/core/limits.hpp"
#include "wsnsim/topologies/reading/arrays.hpp"
#include "wsnsim/topologies/reading/cells.hpp"
#include "wsnsim/topologies/reading/splitter.hpp"

namespace wsnsim::files {
namespace {

struct Banner {
  bool is_sparse;
  bool has_values;
  int mirror;  // what an entry is multiplied by across the diagonal; 0 if both sides are listed
};

Banner read_banner(std::string_view text, Place place) {
  text.remove_prefix(text.find_first_not_of(" \t\n%"));
  const std::string line = lower_case(take_until(text, '\n'));
  const auto says = [&](const char* word) { return line.find(word) != std::string::npos; };
  if (says("complex") || says("hermitian"))
    fail(place, "the matrix is complex; expected a real one");
  if (!says("coordinate") && !says("array"))
    fail(place, "expected 'coordinate' or 'array' in the Matrix Market banner");
  const int mirror = says("skew") ? -1 : 1;
  return {says("coordinate"), !says("pattern"), says("symmetric") ? mirror : 0};
}

class MarketLines : public Splitter {
 public:
  using Splitter::Splitter;

  void expect(std::size_t numbers) const {
    if (cells().size() != numbers)
      fail(place(), "expected {} number(s), but found {}", numbers, excerpt(row_text()));
  }

  double value(std::size_t at) const {
    const auto number = parse_number(cells()[at]);
    if (!number) fail(place(), "{} is not a number", excerpt(cells()[at]));
    return *number;
  }

  std::int64_t integer(std::size_t at, std::int64_t least, std::int64_t most) const {
    const double number = value(at);
    if (number < least || number > most || number != std::trunc(number))
      fail(place(), "{} is not an integer from {} to {}", excerpt(cells()[at]), least, most);
    return static_cast<std::int64_t>(number);
  }
};

}  // namespace

void read_matrix_market(const Source& source, const ArraySink& sink) {
  const Place place{source.name};
  const Banner banner = read_banner(source.bytes, place);
  MarketLines lines(source.bytes, kBlanks, {source.name, 1});
  if (!lines.next()) fail(place, "the Matrix Market file has no sizes");
  lines.expect(banner.is_sparse ? 3 : 2);
  const std::int64_t rows = lines.integer(0, 0, limits::kDataValues);
  const std::int64_t columns = lines.integer(1, 0, limits::kDataValues);
  if (banner.mirror != 0 && rows != columns) fail(lines.place(), "a symmetric matrix is square");
  std::int64_t entries = banner.mirror == 0 ? rows * columns : rows * (rows + banner.mirror) / 2;
  if (banner.is_sparse) entries = lines.integer(2, 0, limits::kDataValues);
  sink.shape(rows, columns);

  // A full matrix goes column by column, and a symmetric one starts each at the diagonal.
  const int below_diagonal = banner.mirror < 0 ? 1 : 0;
  const auto top_of = [&](std::int64_t column) {
    return banner.mirror == 0 ? 0 : column + below_diagonal;
  };
  std::int64_t row = top_of(0), column = 0;
  for (std::int64_t entry = 0; entry < entries; ++entry, ++row) {
    if (!lines.next()) fail(place, "is cut off after {} of {} entries", entry, entries);
    if (banner.is_sparse) {
      lines.expect(banner.has_values ? 3 : 2);
      row = lines.integer(0, 1, rows) - 1;
      column = lines.integer(1, 1, columns) - 1;
    } else {
      lines.expect(1);
      if (row == rows) row = top_of(++column);
    }
    const double value = banner.has_values ? lines.value(lines.cells().size() - 1) : 1;
    if (value == 0) continue;
    sink.nonzero(row, column, value);
    if (banner.mirror != 0 && row != column) sink.nonzero(column, row, banner.mirror * value);
  }
  if (lines.next()) fail(lines.place(), "has more than the {} entries that it announces", entries);
}

}  // namespace wsnsim::files
