// Files that hold a matrix: NumPy's, SciPy's, MATLAB's and Matrix Market's.
#pragma once

#include <cstdint>
#include <functional>

#include "wsnsim/topologies/reading/source.hpp"

namespace wsnsim::files {

// Receives a matrix without it being stored, which a large sparse one could not be.
struct ArraySink {
  std::function<void(std::int64_t rows, std::int64_t columns)> shape;  // called first
  std::function<void(std::int64_t row, std::int64_t column, double value)>
      nonzero;              // entries add up
  bool takes_gaps = false;  // as NaN
};

// The sink gets at least one row and one column, and no value that is not finite but for gaps.
void read_array(const Source& source, const ArraySink& sink);

// The formats behind read_array, which checks what they find.
void read_npy(const Source& source, const ArraySink& sink);
void read_sparse_npz(const Source& source, const ArraySink& sink);
void read_mat(const Source& source, const ArraySink& sink);
void read_matrix_market(const Source& source, const ArraySink& sink);

}  // namespace wsnsim::files
