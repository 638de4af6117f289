// Loss as the topology's file measured it, in each direction: a delivery ratio, fixed or replayed
// over time, or a gain.
#include <algorithm>

#include "wsnsim/sim/air/propagation.hpp"
#include "wsnsim/sim/core/catalogue.hpp"

namespace wsnsim {
namespace {

class MeasuredRatios final : public Channel {
 public:
  MeasuredRatios(const Site& site, const Graph& graph) : ratios_(graph.links(), 0) {
    for (const Measurement& measured : site.measurements) {
      const int link = graph.find_link(measured.from, measured.to);
      if (link >= 0) ratios_[link] = measured.delivery.value_or(0);
    }
    for (const double ratio : ratios_) reaches_.push_back(ratio > 0);
  }

  // A link has its first sample's ratio before that, and keeps its last one's after the end.
  void replay(const Site& site, const Graph& graph, double start_s) {
    std::vector<bool> sampled(graph.links());
    for (const TraceSample& sample : site.trace) {
      const int link = graph.find_link(sample.from, sample.to);
      if (link < 0) continue;
      if (!sampled[link]) ratios_[link] = sample.delivery;
      sampled[link] = true;
      changes_.push_back(
          {from_seconds(std::max(sample.time_s - start_s, 0.0)), link, sample.delivery});
    }
    std::ranges::reverse(changes_);
  }

  double delivery(int link, int, Time now) override {
    for (; !changes_.empty() && changes_.back().at <= now; changes_.pop_back()) {
      ratios_[changes_.back().link] = changes_.back().ratio;
    }
    return ratios_[link];
  }
  bool reaches(int link) const override { return reaches_[link]; }

 private:
  struct Change {
    Time at;
    int link;
    double ratio;
  };

  std::vector<double> ratios_;  // by link
  std::vector<bool> reaches_;
  std::vector<Change> changes_;  // the next is last
};

std::unique_ptr<Channel> make_measured(const Parameters& parameters, const Graph& graph,
                                       const ChannelContext& context) {
  const Site& site = context.site;
  if (site.measurements.empty()) {
    throw ParameterError("kind",
                         "measured needs a file topology with delivery ratios or gains: a link "
                         "table, a k7 trace or TOSSIM gains");
  }
  const bool replay = parameters.flag("replay");
  if (replay && site.trace.empty()) {
    throw ParameterError("replay", "needs a topology file with times, such as a k7 trace");
  }
  if (!replay && parameters.real("start_s") != 0) {
    throw ParameterError("start_s", "has no effect without replay = true");
  }
  if (site.measurements.front().gain_db) return Propagation::measured(context).into_channel(graph);
  auto channel = std::make_unique<MeasuredRatios>(site, graph);
  if (replay) channel->replay(site, graph, parameters.real("start_s"));
  return channel;
}

const Registration measured_registration([] {
  Catalogue<ChannelKind>::add(
      {.name = "measured",
       .summary = "The delivery ratios or gains of the topology's file, in each direction",
       .parameters = {Parameter::flag("replay", "follow a k7 trace over time, not its means"),
                      Parameter::real("start_s", "where in the trace the replay starts")
                          .at_least(0)
                          .by_default(0.0)},
       .make = make_measured,
       .serves_any_link = false});
});

}  // namespace
}  // namespace wsnsim
