#include "wsnsim/topologies/reading/arrays.hpp"

#include <cmath>

#include "wsnsim/topologies/reading/messages.hpp"

namespace wsnsim::files {

void read_array(const Source& source, const ArraySink& sink) {
  const Place place{source.name};
  const auto shape = [&](std::int64_t rows, std::int64_t columns) {
    if (rows == 0 || columns == 0) fail(place, "the matrix is empty");
    sink.shape(rows, columns);
  };
  const auto nonzero = [&](std::int64_t row, std::int64_t column, double value) {
    if (!std::isfinite(value) && !(sink.takes_gaps && std::isnan(value))) {
      fail(place, "the value in row {}, column {} is not finite: {}", row + 1, column + 1, value);
    }
    sink.nonzero(row, column, value);
  };
  switch (source.kind) {
    case Source::Kind::npy: read_npy(source, {shape, nonzero}); break;
    case Source::Kind::sparse_npz: read_sparse_npz(source, {shape, nonzero}); break;
    case Source::Kind::mat: read_mat(source, {shape, nonzero}); break;
    default: read_matrix_market(source, {shape, nonzero});
  }
}

}  // namespace wsnsim::files
