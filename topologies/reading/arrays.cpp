#include "wsnsim/topologies/reading/arrays.hpp"

#include <cmath>
#include <filesystem>

#include "wsnsim/topologies/reading/bytes.hpp"
#include "wsnsim/topologies/reading/cells.hpp"
#include "wsnsim/topologies/reading/messages.hpp"

namespace wsnsim::files {
namespace {

bool has_mat_extension(std::string_view path) {
  const std::string lower = lower_case(path);
  return lower.ends_with(".mat") || lower.ends_with(".mat.gz");
}

bool is_npy(const Source& source) { return source.bytes.starts_with("\x93NUMPY"); }

// Version 4 has no signature, but starts with a small 32-bit number, as no text does.
bool is_mat(const Source& source) {
  const std::string_view bytes = source.bytes;
  if (bytes.starts_with("MATLAB ") && bytes.substr(7).find(" MAT-file") == 3) return true;
  return has_mat_extension(source.path) &&
         bytes.substr(0, 4).find(std::string_view("\0\0", 2)) != std::string_view::npos;
}

}  // namespace

Source open_source(const std::string& name) {
  Source source{name, name, {}, {}};
  const std::size_t colon = name.rfind(':');
  std::error_code ignored;
  if (colon != std::string::npos && has_mat_extension(name.substr(0, colon)) &&
      !std::filesystem::exists(name, ignored)) {
    source.path = name.substr(0, colon);
    source.variable = name.substr(colon + 1);
  }
  source.bytes = read_bytes(source.path);
  if (!source.variable.empty() && !is_mat(source)) {
    fail({source.path}, "is not a binary MATLAB file, so it has no variable {}; save it with -v7",
         excerpt(source.variable));
  }
  return source;
}

bool is_array(const Source& source) { return is_npy(source) || is_mat(source); }

void read_array(const Source& source, const ArraySink& sink) {
  const Place place{source.name};
  const auto shape = [&](std::int64_t rows, std::int64_t columns) {
    if (rows == 0 || columns == 0) fail(place, "the matrix is empty");
    sink.shape(rows, columns);
  };
  const auto nonzero = [&](std::int64_t row, std::int64_t column, double value) {
    if (!std::isfinite(value)) {
      fail(place, "the value in row {}, column {} is not finite: {}", row + 1, column + 1, value);
    }
    sink.nonzero(row, column, value);
  };
  (is_npy(source) ? read_npy : read_mat)(source, {shape, nonzero});
}

}  // namespace wsnsim::files
