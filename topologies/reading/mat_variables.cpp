#include "wsnsim/topologies/reading/mat_variables.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "wsnsim/sim/core/text.hpp"
#include "wsnsim/topologies/reading/bytes.hpp"
#include "wsnsim/topologies/reading/cells.hpp"

namespace wsnsim::files {
namespace {

constexpr std::size_t kMostMatArrays = 1'000'000;

bool is_real_matrix(const matvar_t& variable) {
  return variable.rank == 2 && variable.dims != nullptr && variable.isComplex == 0 &&
         variable.class_type >= MAT_C_SPARSE && variable.class_type <= MAT_C_UINT64;
}

const char* kind_in_words(const matvar_t& variable) {
  switch (variable.class_type) {
    case MAT_C_CELL: return "a cell array";
    case MAT_C_STRUCT: return "a struct";
    case MAT_C_CHAR: return "text";
    default: break;
  }
  if (variable.isComplex != 0) return "complex";
  return variable.rank > 2 ? "more than two dimensions" : "an object";
}

using MatVisitor = std::function<void(const std::string& name, matvar_t&)>;

// Visits the variable and all within it, by the names that MATLAB would use.
void visit_parts(const std::string& name, matvar_t* variable, std::size_t depth, Place place,
                 const MatVisitor& visit) {
  if (variable == nullptr) return;
  check_nesting(depth, place);
  visit(name, *variable);
  if (variable->data == nullptr) return;
  const std::span parts(static_cast<matvar_t**>(variable->data),
                        variable->nbytes / sizeof(matvar_t*));
  const std::size_t fields = Mat_VarGetNumberOfFields(variable);
  for (std::size_t at = 0; variable->class_type == MAT_C_CELL && at < parts.size(); ++at)
    visit_parts(fmt::format("{}{{{}}}", name, at + 1), parts[at], depth + 1, place, visit);
  for (std::size_t at = 0; fields > 0 && at < parts.size(); ++at) {
    const char* field = Mat_VarGetStructFieldnames(variable)[at % fields];
    const std::string index = parts.size() == fields ? "" : fmt::format("({})", at / fields + 1);
    visit_parts(fmt::format("{}{}.{}", name, index, field != nullptr ? field : ""), parts[at],
                depth + 1, place, visit);
  }
}

// Follows the tags of version 5 in bytes that come piece by piece.
class MatTags {
 public:
  MatTags(bool big_endian, Place place) : big_endian_(big_endian), place_(place) {}

  std::uint64_t word(std::string_view tag, int index) const {
    return unsigned_in(tag.substr(4UL * index, 4), big_endian_);
  }

  void start_variable() {
    ends_.clear();
    tag_.clear();
    next_tag_ = offset_;
  }

  void take(std::string_view piece) {
    const std::uint64_t start = offset_;
    check_file_size(offset_ += piece.size(), place_.file);
    while (next_tag_ + tag_.size() < offset_) {
      tag_ += piece.substr(next_tag_ + tag_.size() - start, 8 - tag_.size());
      if (tag_.size() == 8) pass_tag();
    }
  }

 private:
  void pass_tag() {
    while (!ends_.empty() && ends_.back() <= next_tag_) ends_.pop_back();
    next_tag_ += 8;
    if (word(tag_, 0) == MAT_T_MATRIX) {
      ends_.push_back(next_tag_ + word(tag_, 1));
      check_nesting(ends_.size(), place_);
      if (++arrays_ > kMostMatArrays)
        fail(place_, "holds more than the limit of {} arrays", kMostMatArrays);
    } else if (word(tag_, 0) >> 16U == 0) {  // else the data are within the tag
      next_tag_ += (word(tag_, 1) + 7) / 8 * 8;
    }
    tag_.clear();
  }

  bool big_endian_;
  Place place_;
  std::uint64_t offset_ = 0;
  std::uint64_t next_tag_ = 0;
  std::string tag_;
  std::vector<std::uint64_t> ends_;
  std::size_t arrays_ = 0;
};

}  // namespace

matvar_t& choose_matrix(std::span<matvar_t* const> variables, const Source& source) {
  const Place place{source.path};
  std::string wanted = source.part;
  std::erase_if(wanted, is_blank);
  std::vector<std::string> plain, nested, others;
  matvar_t* named = nullptr;
  matvar_t* first = nullptr;
  for (matvar_t* variable : variables) {
    visit_parts(variable->name, variable, 1, place, [&](const std::string& name, matvar_t& part) {
      if (name == wanted) named = &part;
      if (!is_real_matrix(part)) return;
      if (first == nullptr || (&part == variable && plain.empty())) first = &part;
      (&part == variable ? plain : nested).push_back(name);
    });
    if (!is_real_matrix(*variable))
      others.push_back(fmt::format("{} ({})", variable->name, kind_in_words(*variable)));
  }
  if (named != nullptr && is_real_matrix(*named)) return *named;
  if (wanted.empty() && (plain.empty() ? nested : plain).size() == 1) return *first;

  std::vector<std::string> names = plain;
  names.insert(names.end(), nested.begin(), nested.end());
  if (named != nullptr) {
    std::erase_if(names, [&](const std::string& name) { return !name.starts_with(wanted); });
    fail(place, "{} is not a real matrix of two dimensions{}", excerpt(wanted),
         names.empty() ? "" : "; it holds " + some_of(names));
  }
  if (names.empty())
    fail(place, "holds no real matrix{}", others.empty() ? "" : ", only " + some_of(others));
  if (wanted.empty())
    fail(place, "holds {}; choose one, as in '{}:{}'", some_of(names), source.path, names.front());
  fail(place, "has no variable {}; {}", excerpt(wanted),
       nested.empty() ? suggest(wanted, names) : "it holds " + some_of(names));
}

void check_mat_limits(const Source& source) {
  constexpr std::size_t kHeaderBytes = 128;
  std::string_view bytes = source.bytes;
  if (!bytes.starts_with("MATLAB 5") || bytes.size() < kHeaderBytes) return;
  MatTags tags(bytes[kHeaderBytes - 2] == 'M', {source.path});
  for (bytes.remove_prefix(kHeaderBytes); bytes.size() >= 8;) {
    const std::string_view variable = bytes.substr(0, 8 + tags.word(bytes, 1));
    tags.start_variable();
    if (tags.word(bytes, 0) == MAT_T_COMPRESSED) {
      // Damage is left for matio to report.
      inflate_stream(variable.substr(8), [&](std::string_view piece) { tags.take(piece); });
    } else {
      tags.take(variable);
    }
    bytes.remove_prefix(variable.size());
  }
}

}  // namespace wsnsim::files
