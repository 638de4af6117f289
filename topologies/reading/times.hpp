// Times in users' tables: dates, or numbers in the unit that the header names.
#pragma once

#include <chrono>

#include "wsnsim/topologies/reading/table.hpp"

namespace wsnsim::files {

// Since 1970, in whole microseconds so that differences are exact.
std::chrono::microseconds parse_date(std::string_view text, Place place);

class TimeColumn {
 public:
  // The first column that has a time's name, or else a date.
  static std::optional<int> find(const Table& table);

  TimeColumn(const Table& table, int column);

  // A date may have its time of day in the next column.
  bool includes(int column) const {
    return column == column_ || (column == column_ + 1 && is_split_);
  }
  bool is_missing_in(const Rows& rows) const;
  double seconds(Rows& rows);  // since that of the first row read

 private:
  int column_;
  bool has_dates_ = false;
  bool is_split_ = false;
  double unit_s_ = 1;
  std::optional<std::chrono::microseconds> first_date_;
  std::optional<double> first_number_;
};

}  // namespace wsnsim::files
