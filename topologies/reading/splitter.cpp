#include "wsnsim/topologies/reading/splitter.hpp"

#include <algorithm>

#include "wsnsim/sim/core/limits.hpp"
#include "wsnsim/topologies/reading/cells.hpp"

namespace wsnsim::files {
namespace {

constexpr std::size_t kMostColumns = limits::kDimension + 2;  // with a response and a node

// A spreadsheet's #N/A is a missing value, which must not take its row with it.
bool starts_with_hash_comment(std::string_view text) {
  return text.starts_with('#') && !is_missing(text.substr(0, text.find_first_of(",;|\t \n")));
}

}  // namespace

std::optional<std::string_view> comment_in(std::string_view line) {
  line = trimmed(line);
  if (line.starts_with('%') || starts_with_hash_comment(line)) return line.substr(1);
  if (line.starts_with("//")) return line.substr(2);
  return std::nullopt;
}

bool hash_starts_comment(std::string_view before, std::string_view after) {
  before = trimmed(before);
  after = trimmed(after.substr(0, after.find_first_of(",;|\t\n")));
  if (!is_word(before.substr(before.find_last_of(",;|\t ") + 1))) return true;
  const std::string_view first_word = after.substr(0, after.find(' '));
  return after.size() > 2 && std::ranges::none_of(first_word, is_digit);
}

bool Splitter::next() {
  while (at_ < text_.size()) {
    const std::size_t start = at_;
    place_.line = next_line_++;
    row_end_ = line_end(at_);
    cells_.clear();
    if (!comment_in(text_.substr(start, row_end_ - start))) split_row();
    row_text_ = text_.substr(start, row_end_ - start);
    at_ = row_end_ + 1;
    if (!std::ranges::all_of(cells_, &std::string_view::empty)) return true;
  }
  return false;
}

void Splitter::split_row() {
  unescaped_.clear();
  for (;; ++at_) {
    skip_padding();
    if (delimiter_ == kBlanks && at_ == row_end_) return;
    if (cells_.size() == kMostColumns) {
      fail(place_, "has more than the limit of {} columns", limits::kDimension);
    }
    if (!take_quoted_cell()) take_bare_cell();
    if (at_ == row_end_) return;
  }
}

// Also passes over a comment at the end of the row: a # with a blank on both sides.
void Splitter::skip_padding() {
  while (at_ < row_end_ && is_blank(text_[at_]) &&
         (delimiter_ == kBlanks || text_[at_] != delimiter_)) {
    ++at_;
  }
  const bool is_name = delimiter_ != kBlanks && text_.substr(at_).starts_with("# of ");
  if (at_ + 1 < row_end_ && text_[at_] == '#' && is_blank(text_[at_ + 1]) && !is_name)
    at_ = row_end_;
}

// Declines a quote that does not enclose the whole cell, which is then ordinary text.
bool Splitter::take_quoted_cell() {
  if (at_ == row_end_ || text_[at_] != '"') return false;
  std::size_t close = text_.find('"', at_ + 1);
  while (close != std::string_view::npos && text_.substr(close).starts_with("\"\"")) {
    close = text_.find('"', close + 2);
  }
  if (close == std::string_view::npos) return false;
  std::size_t after = close + 1;
  while (!ends_cell(after) && is_blank(text_[after])) ++after;
  if (!ends_cell(after)) return false;

  std::string_view cell = text_.substr(at_ + 1, close - at_ - 1);
  if (close > row_end_) {
    next_line_ += std::ranges::count(cell, '\n');
    row_end_ = line_end(close);
  }
  if (cell.find('"') != std::string_view::npos) {
    std::string& plain = unescaped_.emplace_front();
    for (std::size_t i = 0; i < cell.size(); i += cell[i] == '"' ? 2 : 1) plain += cell[i];
    cell = plain;
  }
  cells_.push_back(trimmed(cell));
  at_ = after;
  return true;
}

void Splitter::take_bare_cell() {
  const std::size_t start = at_;
  // NetworkX ends each edge with its attributes in braces.
  if (delimiter_ == kBlanks && text_[at_] == '{' && cells_.size() == 2) at_ = row_end_;
  while (!ends_cell(at_) && text_[at_] != '#') ++at_;
  for (; !ends_cell(at_); ++at_) {
    if (at_ > start && text_.substr(at_ - 1).starts_with(" # ") && starts_comment(start)) {
      cells_.push_back(trimmed(text_.substr(start, at_ - start)));
      at_ = row_end_;
      return;
    }
  }
  cells_.push_back(trimmed(text_.substr(start, at_ - start)));
}

// No comment would leave a row with a single cell.
bool Splitter::starts_comment(std::size_t cell_start) const {
  constexpr std::size_t kGlance = 200;
  const std::string_view after = text_.substr(at_ + 1, std::min(row_end_ - at_ - 1, kGlance));
  const std::size_t first = std::max(cell_start, at_ - std::min(at_, kGlance));
  return (!cells_.empty() || after.find(delimiter_) == std::string_view::npos) &&
         hash_starts_comment(text_.substr(first, at_ - first), after);
}

bool Splitter::ends_cell(std::size_t at) const {
  if (at == text_.size()) return true;
  const char letter = text_[at];
  return letter == delimiter_ || letter == '\n' || (letter == '\t' && delimiter_ == kBlanks);
}

std::size_t Splitter::line_end(std::size_t from) const {
  return std::min(text_.find('\n', from), text_.size());
}

}  // namespace wsnsim::files
