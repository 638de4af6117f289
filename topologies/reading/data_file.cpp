#include "wsnsim/topologies/reading/data_file.hpp"

#include <algorithm>

#include <unistd.h>

#include "wsnsim/sim/core/limits.hpp"
#include "wsnsim/topologies/reading/arrays.hpp"
#include "wsnsim/topologies/reading/bytes.hpp"
#include "wsnsim/topologies/reading/cells.hpp"
#include "wsnsim/topologies/reading/data_columns.hpp"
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
    if (columns.place_among_features(column) >= 0 && role_of(table.header[column]) == Role::id) {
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

bool lacks_more_than_features(const Rows& rows, const DataColumns& columns) {
  return columns.time->is_missing_in(rows) ||
         (columns.owner && is_missing(rows.cell(*columns.owner))) ||
         (columns.target && is_missing(rows.cell(*columns.target)));
}

void finish_log(const Table& table, const DataColumns& columns, Dataset& data) {
  const std::int64_t kept = std::ssize(data.times_s);
  if (kept == 0) fail({table.file}, "has no row with a time, a node and a target");
  if (kept < data.features.rows())
    warn({table.file}, "dropped {} of {} rows, which lack a time, a node or a target",
         data.features.rows() - kept, data.features.rows());
  data.features.conservativeResize(kept, Eigen::NoChange);
  if (columns.target) data.response.conservativeResize(kept);
  const double earliest_s = std::ranges::min(data.times_s);
  for (double& time_s : data.times_s) time_s -= earliest_s;
  if (table.header.empty()) return;
  for (const int column : columns.features)
    data.feature_names.push_back(normalized_id(table.header[column]));
}

Dataset dataset_of_table(const Table& table, const DataRequest& request) {
  const Place place{table.file};
  check_lone_decimal_commas(table);
  DataColumns columns(request, table);
  if (!columns.time) {
    warn_of_lookalikes(table, columns);
    warn_of_gaps(table);
  }
  const ShortRows short_rows = columns.time ? ShortRows::admit : ShortRows::refuse;
  const std::int64_t count = table.count_rows(short_rows);
  Dataset data{zero_matrix(count, std::ssize(columns.features), place)};
  if (columns.target) data.response.resize(count);
  Labels labels;
  std::int64_t row = 0;
  for (Rows rows(table, short_rows); rows.next();) {
    if (columns.time && lacks_more_than_features(rows, columns)) continue;
    if (columns.time) data.times_s.push_back(columns.time->seconds(rows));
    for (int feature = 0; const int column : columns.features) {
      const bool is_gap = columns.time && is_missing(rows.cell(column));
      data.features(row, feature++) =
          is_gap ? std::numeric_limits<double>::quiet_NaN() : rows.number(column);
    }
    if (columns.owner) data.owners.push_back(rows.id(*columns.owner));
    if (request.response == Response::number) data.response[row] = rows.number(*columns.target);
    if (request.response == Response::label) {
      data.response[row] = labels.add(rows.cell(*columns.target), rows.place());
    }
    ++row;
  }
  if (columns.time) finish_log(table, columns, data);
  if (request.response == Response::label) data.response *= labels.orientation(place);
  return data;
}

Dataset dataset_of_array(const Source& source, const DataRequest& request) {
  const Place place{source.name};
  Dataset data;
  DataColumns columns;
  const auto shape = [&](std::int64_t rows, std::int64_t width) {
    if (width > limits::kDataValues) fail(place, "has more than {} values", limits::kDataValues);
    columns = DataColumns(request, width, place);
    data.features = zero_matrix(rows, std::ssize(columns.features), place);
    if (columns.target) data.response = Vector::Zero(rows);
    if (columns.owner) data.owners.assign(rows, "0");
  };
  const auto nonzero = [&](std::int64_t row, int column, double value) {
    if (column == columns.target) {
      data.response[row] = value;
    } else if (column == columns.owner) {
      data.owners[row] = normalized_id(fmt::format("{}", value));
    } else if (const int feature = columns.place_among_features(column); feature >= 0) {
      data.features(row, feature) = value;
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
  if (request.target || request.node_column || request.is_timed || !request.features.empty() ||
      !request.ignore.empty()) {
    fail(place, "a LIBSVM file has no columns for `target`, `node_column` or the like to choose");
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
