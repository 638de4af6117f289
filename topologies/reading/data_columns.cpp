#include "wsnsim/topologies/reading/data_columns.hpp"

#include <algorithm>

#include "wsnsim/sim/core/text.hpp"
#include "wsnsim/topologies/reading/cells.hpp"
#include "wsnsim/topologies/reading/data_lookalikes.hpp"

namespace wsnsim::files {
namespace {

// A name in the header wins over a number, and the exact letter case over another.
int column_named(const std::string& name, const char* key, const std::vector<std::string>& header,
                 std::int64_t columns, Place place) {
  for (const bool exactly : {true, false}) {
    const auto matches = [&](const std::string& other) {
      return exactly ? other == name : lower_case(other) == lower_case(name);
    };
    const auto count = std::ranges::count_if(header, matches);
    if (count > 1) fail(place, "`{}` {} is the name of {} columns", key, excerpt(name), count);
    if (count == 1) return std::ranges::find_if(header, matches) - header.begin();
  }
  if (!is_integer(name)) {
    fail(place, "`{}` {} is not the name of a column; {}", key, excerpt(name),
         header.empty() ? "there is no header, so give its number" : suggest(name, header));
  }
  const double number = *parse_number(name);
  if (number < 1 || number > columns) {
    fail(place, "`{}` is {}, but the columns are numbered 1 to {}", key, name, columns);
  }
  return static_cast<int>(number) - 1;
}

}  // namespace

DataColumns::DataColumns(const DataRequest& request, int columns, Place place) {
  if (request.is_timed)
    fail(place, "data that keep coming need a text table, with a column of times");
  choose(request, nullptr, columns, place);
}

DataColumns::DataColumns(const DataRequest& request, const Table& table) {
  const Place place{table.file};
  if (request.is_timed) {
    const std::optional<int> column =
        request.time_column
            ? column_named(*request.time_column, "time_column", table.header, table.columns, place)
            : TimeColumn::find(table);
    if (!column) fail(place, "has no column that looks like a time; set `time_column`");
    time.emplace(table, *column);
  }
  choose(request, &table, table.columns, place);
}

void DataColumns::choose(const DataRequest& request, const Table* table, int columns, Place place) {
  const std::vector<std::string> header =
      table != nullptr ? table->header : std::vector<std::string>();
  std::vector<const char*> uses(columns, nullptr);  // the key that has taken each
  for (int column = 0; time && column < columns; ++column) {
    if (time->includes(column)) uses[column] = "time_column";
  }
  const auto take = [&](const std::string& name, const char* key) {
    const int column = column_named(name, key, header, columns, place);
    if (uses[column] == key) fail(place, "`{}` has {} twice", key, excerpt(name));
    if (uses[column] != nullptr)
      fail(place, "`{}` and `{}` are the same column", key, uses[column]);
    uses[column] = key;
    return column;
  };
  if (request.node_column) owner = take(*request.node_column, "node_column");
  if (request.target && request.response == Response::none)
    fail(place, "`target` is set, but this problem has no response");
  if (request.target) target = take(*request.target, "target");
  for (const std::string& name : request.features) features.push_back(take(name, "features"));
  for (const std::string& name : request.ignore) take(name, "ignore");

  std::vector<int> rest;
  for (int column = 0; column < columns; ++column) {
    if (uses[column] == nullptr) rest.push_back(column);
  }
  if (!target && request.response != Response::none) {
    if (rest.empty()) fail(place, "has {} column(s), which leaves none for the target", columns);
    target = rest.back();
    rest.pop_back();
  }
  // pandas and R leave the name of their row numbers empty.
  if (features.empty() && header.size() > 1 && header[0].empty() && std::erase(rest, 0) > 0)
    warn(place, "ignored column 1, which has no name and so holds row numbers");
  if (features.empty() && table != nullptr && rest.size() > 1)
    std::erase_if(rest, [&](int column) { return only_labels_rows(*table, column); });
  if (features.empty()) features = std::move(rest);
  if (features.empty())
    fail(place, "has {} column(s), which leaves none for the features", columns);
  places_.assign(columns, -1);
  for (int index = 0; const int column : features) places_[column] = index++;
}

}  // namespace wsnsim::files
