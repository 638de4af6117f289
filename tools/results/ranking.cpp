#include "wsnsim/tools/results/ranking.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include <fmt/format.h>

#include "wsnsim/sim/core/text.hpp"
#include "wsnsim/tools/results/summary.hpp"

namespace wsnsim {
namespace {

constexpr std::size_t kRankedCost = 2;  // energy_j

using Points = std::set<std::size_t>;

struct LogPair {
  double cost = 0;
  double yardstick = 0;
  std::size_t points = 0;
};

// One contestant over all points.
struct Contender {
  std::string name;
  std::size_t runs = 0;
  std::size_t converged = 0;
  Points entered{};
  Points solved{};    // where it has a median; in the end, only the common ones
  Points compared{};  // those that its ratios are taken over
  bool ranked = false;
  // Sums of logarithms over the compared points: of the ratios, and of each repetition's pair.
  Standing::CostRow log_ratios{};
  std::array<std::map<int, LogPair>, kSummaryCosts.size()> log_pairs{};

  double mean_of(double log_sum) const { return std::exp(log_sum / compared.size()); }
  std::pair<std::ptrdiff_t, double> merit() const {
    return {-std::ssize(solved), compared.empty() ? 0 : mean_of(log_ratios[kRankedCost])};
  }

  void take_in(const Standing& standing) {
    for (std::size_t cost = 0; cost < kSummaryCosts.size(); ++cost) {
      log_ratios[cost] += std::log(*standing.ratios[cost]);
      for (const auto& [repetition, pair] : standing.pairs[cost]) {
        LogPair& sum = log_pairs[cost][repetition];
        ++sum.points;
        if (pair.first == pair.second && std::isfinite(pair.first)) continue;  // they may be 0
        sum.cost += std::log(pair.first);
        sum.yardstick += std::log(pair.second);
      }
    }
  }

  std::string ratio_in_words(std::size_t cost) const {
    if (compared.empty()) return "–";
    const double ratio = mean_of(log_ratios[cost]);
    std::map<int, std::pair<double, double>> pairs;
    for (const auto& [repetition, sum] : log_pairs[cost]) {
      if (sum.points == compared.size())
        pairs[repetition] = {mean_of(sum.cost), mean_of(sum.yardstick)};
    }
    const auto paired = interval_around(ratio, pairs);
    if (pairs.size() < 2 || ratio_text(paired->low) == ratio_text(paired->high))
      return ratio_text(ratio);
    return fmt::format("{} ({})", ratio_text(ratio), ratio_text(*paired));
  }
};

Points in_both(const Points& a, const Points& b) {
  Points both;
  std::ranges::set_intersection(a, b, std::inserter(both, both.end()));
  return both;
}

class Field {
 public:
  explicit Field(const Results& results) : results_(results), overview_(results) {
    for_each_standing([](Contender& one, std::size_t point, const Standing& standing) {
      one.runs += standing.runs;
      one.converged += standing.completed;
      one.entered.insert(point);
      if (standing.ratios[0]) one.solved.insert(point);
    });
    find_common_points();
    find_compared_points();
    for_each_standing([](Contender& one, std::size_t point, const Standing& standing) {
      if (one.compared.contains(point)) one.take_in(standing);
    });
    std::ranges::stable_sort(contenders, {}, &Contender::merit);
  }

  const Overview& overview() const { return overview_; }

  std::vector<Contender> contenders;
  Points common;
  std::size_t points = 0;

 private:
  void for_each_standing(
      const std::function<void(Contender&, std::size_t, const Standing&)>& visit) {
    points = 0;
    for_each_point(results_, [&](const std::vector<Standing>& standings) {
      for (const Standing& standing : standings) {
        const std::string name = overview_.contestant(standing.first);
        if (places_.try_emplace(name, contenders.size()).second)
          contenders.emplace_back().name = name;
        visit(contenders[places_[name]], points, standing);
      }
      ++points;
    });
  }

  // The contenders of the last point that has the most are ranked, where they all ran.
  void find_common_points() {
    std::vector<int> entries(points);
    for (const Contender& one : contenders) {
      for (const std::size_t point : one.entered) ++entries[point];
    }
    if (entries.empty()) return;
    const std::size_t fullest =
        entries.rend() - std::ranges::max_element(entries.rbegin(), entries.rend()) - 1;
    for (Contender& one : contenders) {
      one.ranked = one.entered.contains(fullest);
      if (one.ranked) common = common.empty() ? one.entered : in_both(common, one.entered);
    }
    for (Contender& one : contenders)
      one.solved = one.ranked ? in_both(one.solved, common) : Points();
  }

  // Those that solved equally many points are told apart on the points that they all solved.
  void find_compared_points() {
    std::map<std::size_t, Points> shared;
    for (const Contender& one : contenders) {
      Points& by_all = shared.try_emplace(one.solved.size(), one.solved).first->second;
      by_all = in_both(by_all, one.solved);
    }
    for (Contender& one : contenders) one.compared = shared[one.solved.size()];
  }

  const Results& results_;
  Overview overview_;
  std::map<std::string, std::size_t> places_;
};

std::vector<std::string> ranking_notes(const Field& field) {
  std::vector<std::string> notes{
      field.common.size() > 1
          ? "Ranked by the points solved, where more than half of the runs converged, and then by "
            "energy. Each cost is the ratio of the median to the best at the same point, as a "
            "geometric mean over the points solved by all who solved as many."
          : "Ranked by energy. Each cost is the ratio of the median to the best. An algorithm has "
            "no rank unless more than half of its runs converged."};
  notes[0] += " Intervals are from paired repetitions.";
  if (field.overview().any_fixed_length) {
    notes.emplace_back(
        "A run without a target counts once it has reached its limit, whatever it achieved; see "
        "the summary.");
  }
  if (field.common.size() < field.points) {
    notes.push_back(
        fmt::format("Only the {} of {} points at which all ranked algorithms ran count.",
                    field.common.size(), field.points));
  }
  std::vector<std::string> apart;
  for (const Contender& one : field.contenders) {
    if (!one.ranked) apart.push_back(one.name);
  }
  if (!apart.empty()) {
    notes.push_back(fmt::format("There is no rank for {}, which ran at other points than the rest.",
                                in_words(apart)));
  }
  return notes;
}

}  // namespace

Table ranking(const Results& results) {
  const Field field(results);
  const std::size_t points = field.common.size();
  Table table{.columns = {{"rank"},
                          {"algorithm", true},
                          {field.overview().any_fixed_length ? "completed" : "converged"}},
              .notes = ranking_notes(field)};
  if (points > 1) table.columns.push_back({"points solved"});
  for (const char* cost : kSummaryCosts) table.columns.push_back({cost});
  table.for_each_row = [contenders = field.contenders, points](const RowVisitor& visit) {
    std::size_t rank = 1;
    for (std::size_t place = 0; place < contenders.size(); ++place) {
      const Contender& one = contenders[place];
      if (place > 0 && one.merit() != contenders[place - 1].merit()) rank = place + 1;
      Row row{one.solved.empty() ? "–" : std::to_string(rank), one.name,
              fmt::format("{}/{}", one.converged, one.runs)};
      if (points > 1)
        row.emplace_back(one.ranked ? fmt::format("{}/{}", one.solved.size(), points) : "–");
      for (std::size_t cost = 0; cost < kSummaryCosts.size(); ++cost)
        row.emplace_back(one.ratio_in_words(cost));
      visit(row);
    }
  };
  return table;
}

}  // namespace wsnsim
