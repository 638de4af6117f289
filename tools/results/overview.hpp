// What one pass over the runs tells about presenting them: which axes vary, and what needs saying.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "wsnsim/tools/results/caveats.hpp"
#include "wsnsim/tools/results/results.hpp"
#include "wsnsim/tools/results/table.hpp"
#include "wsnsim/tools/results/transports.hpp"

namespace wsnsim {

class Overview {
 public:
  explicit Overview(const Results& results);

  // Whether an axis has more than one value.
  bool varies(std::size_t axis) const { return axes_[axis].varies; }
  // The algorithm's label, and its own axes that vary: "d-admm rho=1".
  std::string contestant(const StoredRun& stored) const;

  // The point's axes that vary, and the contestant.
  std::vector<Column> name_columns() const;
  Row name_cells(const StoredRun& stored) const;

  // Those that the programs or the scenario have made measurable, for people's tables.
  std::vector<std::string> main_measures() const;

  bool has_measure(const std::string& name) const { return measures_.contains(name); }

  // What all runs share, why some did not converge, who had which transport, and the caveats.
  std::vector<std::string> notes() const;

  std::size_t runs = 0;
  std::size_t completed_runs = 0;  // converged or, without a target, run to their limit
  bool any_target = false;
  bool any_fixed_length = false;
  bool any_errors = false;
  std::size_t fewest_repetitions = 0;  // of any configuration
  std::size_t most_repetitions = 0;
  bool any_dead_nodes = false;
  bool any_parameters = false;

 private:
  struct Axis {
    std::string key;
    bool of_contestants;
    Cell first{};
    bool varies = false;
  };
  struct Trouble {
    std::size_t runs = 0;
    std::string reason{};  // of the first
    bool other_reasons = false;
  };
  void take_in(const StoredRun& stored);

  std::vector<Axis> axes_;
  std::map<std::pair<std::string, Status>, Trouble> troubles_;
  TransportsUsed transports_;
  Caveats caveats_;
  std::set<std::string> measures_;
};

}  // namespace wsnsim
