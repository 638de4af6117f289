// MATLAB's .mat files, through matio.
#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <memory>
#include <span>
#include <stdexcept>
#include <vector>

#include <matio.h>
#include <unistd.h>

#include "wsnsim/sim/core/limits.hpp"
#include "wsnsim/topologies/reading/arrays.hpp"
#include "wsnsim/topologies/reading/mat_variables.hpp"
#include "wsnsim/topologies/reading/messages.hpp"

namespace wsnsim::files {
namespace {

using MatFile = std::unique_ptr<mat_t, decltype(&Mat_Close)>;
using MatVariable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

// matio reports some damage only in its log, and goes on with what it has.
thread_local std::string matio_complaint;

// A template, since the message is a char* before matio 1.5.27, and const from then on.
template <class Text>
void note_matio_complaint(int level, Text message) {
  if (level <= (MATIO_LOG_LEVEL_WARNING) && matio_complaint.empty()) matio_complaint = message;
}

void check_matio(bool succeeded, Place place) {
  if (succeeded && matio_complaint.empty()) return;
  fail(place, "the MATLAB file is damaged or cut off{}",
       matio_complaint.empty() ? "" : fmt::format(": {}", excerpt(matio_complaint)));
}

// matio opens only paths, so a packed file is unpacked into one that lasts until it is open.
MatFile open_mat(const Source& source) {
  if (!source.is_unpacked) return {Mat_Open(source.path.c_str(), MAT_ACC_RDONLY), Mat_Close};
  std::string path = std::filesystem::temp_directory_path() / "wsnsim-XXXXXX";
  const int descriptor = mkstemp(path.data());
  if (descriptor < 0) throw std::runtime_error("cannot create " + path);
  close(descriptor);
  const bool written = (std::ofstream(path, std::ios::binary) << source.bytes).flush().good();
  MatFile file(written ? Mat_Open(path.c_str(), MAT_ACC_RDONLY) : nullptr, Mat_Close);
  std::filesystem::remove(path);
  if (!written) throw std::runtime_error("cannot unpack " + source.path + " into " + path);
  return file;
}

// Without their values. All are visited, as only that shows whether the file is cut off: matio
// fills in the values that are missing without a word.
std::vector<MatVariable> list_variables(mat_t* file, Place place) {
  std::vector<MatVariable> variables;
  while (MatVariable variable{Mat_VarReadNextInfo(file), Mat_VarFree}) {
    // MATLAB keeps the state of objects in a matrix without a name.
    if (variable->name != nullptr && *variable->name != '\0')
      variables.push_back(std::move(variable));
  }
  check_matio(true, place);
  return variables;
}

void check_mat_size(const matvar_t& variable, Place place) {
  const std::size_t rows = variable.dims[0];
  const std::size_t columns = variable.dims[1];
  const double dense_bytes =
      variable.class_type == MAT_C_SPARSE
          ? 0
          : static_cast<double>(rows) * columns * Mat_SizeOfClass(variable.class_type);
  if (std::max(rows, columns) > limits::kDataValues || dense_bytes > limits::kFileBytes) {
    fail(place, "a matrix of {} by {} is past the limit of {} GiB", rows, columns,
         limits::kFileBytes >> 30);
  }
}

template <typename Value>
double mat_value(const void* values, std::size_t index) {
  return static_cast<double>(static_cast<const Value*>(values)[index]);
}

auto mat_decoder(matio_types type, Place place) {
  switch (type) {
    case MAT_T_DOUBLE: return &mat_value<double>;
    case MAT_T_SINGLE: return &mat_value<float>;
    case MAT_T_INT8: return &mat_value<std::int8_t>;
    case MAT_T_UINT8: return &mat_value<std::uint8_t>;
    case MAT_T_INT16: return &mat_value<std::int16_t>;
    case MAT_T_UINT16: return &mat_value<std::uint16_t>;
    case MAT_T_INT32: return &mat_value<std::int32_t>;
    case MAT_T_UINT32: return &mat_value<std::uint32_t>;
    case MAT_T_INT64: return &mat_value<std::int64_t>;
    case MAT_T_UINT64: return &mat_value<std::uint64_t>;
    default: fail(place, "the matrix does not hold numbers");
  }
}

void send_sparse(const matvar_t& variable, const ArraySink& sink, Place place) {
  const auto& sparse = *static_cast<const mat_sparse_t*>(variable.data);
  check_matio(sparse.jc != nullptr && sparse.njc == variable.dims[1] + 1, place);
  const std::span starts(sparse.jc, sparse.njc);
  check_matio(starts.front() == 0 && std::ranges::is_sorted(starts), place);
  if (starts.back() == 0) return;
  check_matio(starts.back() <= std::min(sparse.nir, sparse.ndata) && sparse.ir != nullptr &&
                  sparse.data != nullptr,
              place);
  const auto decode = mat_decoder(variable.data_type, place);
  for (std::size_t column = 0; column < variable.dims[1]; ++column) {
    for (std::size_t i = starts[column]; i < starts[column + 1]; ++i) {
      check_matio(sparse.ir[i] < variable.dims[0], place);
      const double value = decode(sparse.data, i);
      if (value != 0) sink.nonzero(sparse.ir[i], column, value);
    }
  }
}

void send_dense(const matvar_t& variable, const ArraySink& sink, Place place) {
  const auto decode = mat_decoder(variable.data_type, place);
  const std::size_t rows = variable.dims[0];
  const std::size_t count = rows * variable.dims[1];
  check_matio(variable.nbytes >= count * Mat_SizeOf(variable.data_type), place);
  for (std::size_t i = 0; i < count; ++i) {
    const double value = decode(variable.data, i);
    if (value != 0) sink.nonzero(i % rows, i / rows, value);
  }
}

}  // namespace

void read_mat(const Source& source, const ArraySink& sink) {
  const Place place{source.name};
  matio_complaint.clear();
  Mat_LogInitFunc("wsnsim", note_matio_complaint);
  check_mat_limits(source);
  const MatFile file = open_mat(source);
  check_matio(file != nullptr, place);
  const std::vector<MatVariable> variables = list_variables(file.get(), {source.path});
  std::vector<matvar_t*> listed(variables.size());
  std::ranges::transform(variables, listed.begin(), &MatVariable::get);
  matvar_t* const variable = &choose_matrix(listed, source);

  check_mat_size(*variable, place);
  const bool is_empty = variable->dims[0] == 0 || variable->dims[1] == 0;
  if (!is_empty) {
    const int status = Mat_VarReadDataAll(file.get(), variable);
    check_matio(status == 0 && variable->data != nullptr, place);
  }
  // A sparse matrix of version 4 shows its true shape only now.
  check_mat_size(*variable, place);
  sink.shape(variable->dims[0], variable->dims[1]);
  if (is_empty) return;
  (variable->class_type == MAT_C_SPARSE ? send_sparse : send_dense)(*variable, sink, place);
}

}  // namespace wsnsim::files
