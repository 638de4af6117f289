#include "wsnsim/tests/support/experiment.hpp"

#include "wsnsim/tests/support/files.hpp"
#include "wsnsim/tools/results/numbers.hpp"
#include "wsnsim/tools/scenario/plan.hpp"
#include "wsnsim/tools/study/checks.hpp"
#include "wsnsim/tools/study/tuning.hpp"

namespace wsnsim::test {

FinishedRun run_one(const std::string& scenario, const Sets& sets, int repetition) {
  const Scratch scratch;
  Scenario read = read_scenario(scratch.write("test.toml", scenario));
  for (const std::string& value : sets) read.set(value);
  const Plan plan(std::move(read));
  const Configuration configuration = plan.configuration(0, 0);
  plan.check_axes_were_used();
  Instance instance;
  instance.select(configuration, repetition);
  check_run(instance);
  std::vector<std::string> warnings;
  const TunedValues tuned =
      configuration.algorithm.tunables.empty() ? TunedValues() : tune(instance, warnings);
  return perform_run(instance, repetition, tuned, {});
}

Sets operator+(Sets sets, const Sets& more) {
  sets.insert(sets.end(), more.begin(), more.end());
  return sets;
}

double measure(const Measures& measures, const std::string& name) {
  if (!measures.contains(name)) throw std::runtime_error("there is no " + name);
  return *number_in(measures.at(name));
}

double largest_difference(const FinishedRun& a, const FinishedRun& b) {
  double largest = 0;
  for (int node = 0; node < a.run.nodes; ++node) {
    for (std::size_t index = 0; index < a.estimates.at(node).size(); ++index) {
      const double difference = std::abs(a.estimates[node][index] - b.estimates.at(node).at(index));
      if (!(difference <= largest)) largest = difference;
    }
  }
  return largest;
}

}  // namespace wsnsim::test
