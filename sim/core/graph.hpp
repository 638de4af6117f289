// Who is whose neighbour: an undirected graph in compressed rows.
#pragma once

#include <compare>
#include <span>
#include <vector>

namespace wsnsim {

struct Edge {
  int a;
  int b;
  auto operator<=>(const Edge&) const = default;
};

// Each edge is two directed links. Those that leave a node are numbered consecutively, in the order
// of its neighbours, which ascend.
class Graph {
 public:
  Graph() = default;
  // Repeated edges, in either direction, count once. Loops are dropped.
  Graph(int nodes, std::vector<Edge> edges);

  int nodes() const { return static_cast<int>(first_link_.size()) - 1; }
  int links() const { return static_cast<int>(target_.size()); }
  int edge_count() const { return links() / 2; }
  std::vector<Edge> edges() const;  // a < b, ascending

  int degree(int node) const { return first_link_[node + 1] - first_link_[node]; }
  int max_degree() const;
  std::span<const int> neighbors(int node) const {
    return std::span(target_).subspan(first_link_[node], degree(node));
  }

  int first_link(int node) const { return first_link_[node]; }
  int target(int link) const { return target_[link]; }
  int source(int link) const { return target_[reverse_[link]]; }
  int reverse(int link) const { return reverse_[link]; }
  const int* address_of_reverse(int link) const { return reverse_.data() + link; }  // to prefetch
  int find_link(int from, int to) const;  // -1 if they are not neighbours

 private:
  std::vector<int> first_link_{0};
  std::vector<int> target_;
  std::vector<int> reverse_;
};

}  // namespace wsnsim
