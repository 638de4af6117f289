// Which column of a data file goes where.
#pragma once

#include "wsnsim/topologies/reading/data_file.hpp"
#include "wsnsim/topologies/reading/times.hpp"

namespace wsnsim::files {

// Its constructors throw InputError.
class DataColumns {
 public:
  DataColumns() = default;
  DataColumns(const DataRequest& request, int columns, Place place);  // of an array
  DataColumns(const DataRequest& request, const Table& table);

  int place_among_features(int column) const { return places_[column]; }  // -1 if it is none

  std::optional<int> owner;
  std::optional<int> target;
  std::optional<TimeColumn> time;
  std::vector<int> features;

 private:
  void choose(const DataRequest& request, const Table* table, int columns, Place place);

  std::vector<int> places_;
};

}  // namespace wsnsim::files
