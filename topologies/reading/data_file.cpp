#include "wsnsim/topologies/reading/data_file.hpp"

#include <algorithm>

#include <unistd.h>

#include "wsnsim/sim/core/limits.hpp"
#include "wsnsim/sim/core/text.hpp"
#include "wsnsim/topologies/reading/arrays.hpp"
#include "wsnsim/topologies/reading/bytes.hpp"
#include "wsnsim/topologies/reading/cells.hpp"
#include "wsnsim/topologies/reading/labels.hpp"
#include "wsnsim/topologies/reading/libsvm.hpp"
#include "wsnsim/topologies/reading/table.hpp"

namespace wsnsim {
namespace files {
namespace {

Matrix zero_matrix(std::int64_t rows, std::int64_t columns, Place place) {
  const double values = static_cast<double>(rows) * columns;
  if (values > limits::kDataValues) {
    fail(place, "{} rows of {} values are more than the limit of {} values", rows, columns,
         limits::kDataValues);
  }
  const double memory = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  try {
    if (values * sizeof(double) > memory) throw std::bad_alloc();
    return Matrix::Zero(rows, columns);
  } catch (const std::bad_alloc&) {
    fail(place, "{} rows of {} values do not fit in memory", rows, columns);
  }
}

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

// Which column of a file goes where.
struct DataColumns {
  DataColumns() = default;
  DataColumns(const DataRequest& request, const std::vector<std::string>& header, int columns,
              Place place) {
    if (request.node_column) {
      owner = column_named(*request.node_column, "node_column", header, columns, place);
    }
    if (request.response == Response::none) {
      if (request.target) fail(place, "`target` is set, but this problem has no response");
    } else if (request.target) {
      target = column_named(*request.target, "target", header, columns, place);
      if (target == owner) fail(place, "`target` and `node_column` are the same column");
    } else {
      target = columns - (owner == columns - 1 ? 2 : 1);
    }
    // pandas and R leave the name of their row numbers empty.
    if (header.size() > 1 && header[0].empty() && owner != 0 && target != 0) {
      warn(place, "ignored column 1, which has no name and so holds row numbers");
      ignored = 0;
    }
    features = columns - owner.has_value() - target.has_value() - ignored.has_value();
    if (features < 1) fail(place, "has {} column(s), which leaves none for the features", columns);
  }

  bool is_feature(int column) const {
    return column != owner && column != target && column != ignored;
  }
  int feature_index(int column) const {
    const auto is_before = [&](std::optional<int> other) { return other && *other < column; };
    return column - is_before(owner) - is_before(target) - is_before(ignored);
  }

  std::optional<int> owner;
  std::optional<int> target;
  std::optional<int> ignored;
  int features = 0;
};

// "9,5" on every line is one column from a spreadsheet with decimal commas, or two of integers.
void check_lone_decimal_commas(const Table& table) {
  if (table.delimiter != ',' || table.columns != 2 || !table.header.empty()) return;
  const bool has_one_name = is_word(table.title) && table.title.find(' ') == std::string_view::npos;
  std::optional<std::pair<Place, std::string_view>> suspect;
  for (Rows rows(table); rows.next();) {
    if (!is_integer(rows.cell(0)) || !is_integer(rows.cell(1)) || !parse_number(rows.text()))
      return;
    const std::string_view second = rows.cell(1);
    const bool looks_decimal = has_one_name || rows.cell(0) == "-0" || second.size() > 5 ||
                               (second.size() > 1 && second.starts_with('0'));
    if (looks_decimal && !suspect) suspect = {rows.place(), rows.text()};
  }
  constexpr const char* kRemedy =
      "write a decimal comma as a point, or name both columns in a header";
  if (suspect) {
    fail(suspect->first, "{} may be one number or two; {}", excerpt(suspect->second), kRemedy);
  }
  warn({table.file, table.body_line}, "read two columns of integers; {}", kRemedy);
}

// Headers and ids that would pass for numbers.
void warn_of_lookalikes(const Table& table, const DataColumns& columns) {
  for (int column = 0; column < std::ssize(table.header); ++column) {
    if (columns.is_feature(column) && role_of(table.header[column]) == Role::id) {
      warn({table.file, table.header_line},
           "took {} for data; if it says which node has the row, "
           "set `node_column`",
           table.describe(column));
    }
  }
  Rows rows(table);
  if (table.header_line != 0 || table.columns < 2 || !rows.next()) return;
  for (int column = 0; column < table.columns; ++column) {
    if (rows.cell(column) != std::to_string(column)) return;
  }
  warn(rows.place(), "took {} for data; if it numbers the columns, remove it",
       excerpt(rows.text()));
}

// In a single column, an empty row cannot be told from a missing value.
void warn_of_gaps(const Table& table) {
  std::int64_t expected_line = table.body_line;
  for (Rows rows(table); table.columns == 1 && rows.next(); ++expected_line) {
    if (rows.place().line == expected_line) continue;
    warn({table.file, expected_line}, "skipped this line; check that no value is missing from it");
    return;
  }
}

Dataset dataset_of_table(const Table& table, const DataRequest& request) {
  const Place place{table.file};
  check_lone_decimal_commas(table);
  const DataColumns columns(request, table.header, table.columns, place);
  warn_of_lookalikes(table, columns);
  warn_of_gaps(table);
  const std::int64_t count = table.count_rows();
  Dataset data{zero_matrix(count, columns.features, place)};
  if (columns.target) data.response.resize(count);
  Labels labels;
  Rows rows(table);
  for (std::int64_t row = 0; rows.next(); ++row) {
    for (int column = 0, feature = 0; column < table.columns; ++column) {
      if (columns.is_feature(column)) data.features(row, feature++) = rows.number(column);
    }
    if (columns.owner) data.owners.push_back(rows.id(*columns.owner));
    if (request.response == Response::number) data.response[row] = rows.number(*columns.target);
    if (request.response == Response::label) {
      data.response[row] = labels.add(rows.cell(*columns.target), rows.place());
    }
  }
  if (request.response == Response::label) data.response *= labels.orientation(place);
  return data;
}

Dataset dataset_of_array(const Source& source, const DataRequest& request) {
  const Place place{source.name};
  Dataset data;
  DataColumns columns;
  const auto shape = [&](std::int64_t rows, std::int64_t width) {
    if (width > limits::kDataValues) fail(place, "has more than {} values", limits::kDataValues);
    columns = DataColumns(request, {}, width, place);
    data.features = zero_matrix(rows, columns.features, place);
    if (columns.target) data.response = Vector::Zero(rows);
    if (columns.owner) data.owners.assign(rows, "0");
  };
  const auto nonzero = [&](std::int64_t row, int column, double value) {
    if (column == columns.target) {
      data.response[row] = value;
    } else if (column == columns.owner) {
      data.owners[row] = normalized_id(fmt::format("{}", value));
    } else {
      data.features(row, columns.feature_index(column)) = value;
    }
  };
  read_array(source, {shape, nonzero});
  if (request.response == Response::label) {
    Labels labels;
    for (double& label : data.response) label = labels.add(fmt::format("{}", label), place);
    data.response *= labels.orientation(place);
  }
  return data;
}

Dataset dataset_of_libsvm(std::string_view text, const DataRequest& request) {
  const Place place{request.source};
  if (request.response == Response::none) {
    fail(place, "a LIBSVM file has a response, but only a table of numbers is expected here");
  }
  if (request.target || request.node_column) {
    fail(place, "a LIBSVM file has no columns for `target` or `node_column` to choose");
  }
  Dataset data;
  const auto shape = [&](std::int64_t rows, std::int64_t columns) {
    data.features = zero_matrix(rows, columns, place);
  };
  const auto nonzero = [&](std::int64_t row, std::int64_t column, double value) {
    data.features(row, column) = value;
  };
  const auto responses = read_libsvm(text, request.source, {shape, nonzero});
  data.response.resize(std::ssize(responses));
  Labels labels;
  const bool has_labels = request.response == Response::label;
  std::ranges::transform(responses, data.response.data(), [&](const LibsvmResponse& response) {
    return has_labels ? labels.add(response.text, response.place)
                      : finite_number(response.text, response.place);
  });
  if (has_labels) data.response *= labels.orientation(place);
  return data;
}

}  // namespace
}  // namespace files

Dataset read_dataset(const DataRequest& request) {
  files::Source source = files::open_source(request.source);
  if (files::is_array(source)) return files::dataset_of_array(source, request);
  const std::string text = files::decode_text(std::move(source.bytes), source.path);
  if (files::is_libsvm(text)) return files::dataset_of_libsvm(text, request);
  return files::dataset_of_table(files::Table(text, {source.path, 1}), request);
}

Matrix read_matrix(const std::string& source) {
  return read_dataset({source, Response::none}).features;
}

Vector read_vector(const std::string& source) {
  const Matrix matrix = read_matrix(source);
  if (matrix.rows() > 1 && matrix.cols() > 1) {
    files::fail({source}, "has {} rows and {} columns; expected one row or one column",
                matrix.rows(), matrix.cols());
  }
  return Eigen::Map<const Vector>(matrix.data(), matrix.size());
}

}  // namespace wsnsim
