// Matrices in binary files: NumPy's .npy and MATLAB's .mat.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace wsnsim::files {

// A file's bytes, and the variable that "file.mat:A" asked for, if any.
struct Source {
  std::string name;  // as the user wrote it
  std::string path;
  std::string variable;
  std::string bytes;
};

Source open_source(const std::string& name);

// Receives a matrix without it being stored, which a large sparse one could not be.
struct ArraySink {
  std::function<void(std::int64_t rows, std::int64_t columns)> shape;  // called first
  std::function<void(std::int64_t row, std::int64_t column, double value)> nonzero;
};

bool is_array(const Source& source);

// The sink gets at least one row and one column, and only finite values.
void read_array(const Source& source, const ArraySink& sink);

// The two formats behind read_array, which checks what they find.
void read_npy(const Source& source, const ArraySink& sink);
void read_mat(const Source& source, const ArraySink& sink);

}  // namespace wsnsim::files
