#include "wsnsim/tools/upkeep/benchmarks/baselines.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>
#include <simgrid/s4u.hpp>
#include <unistd.h>

#include "wsnsim/sim/core/process.hpp"
#include "wsnsim/topologies/structure.hpp"

namespace wsnsim::benchmark {
namespace {

namespace s4u = simgrid::s4u;

void in_forked_engine(const std::function<void()>& create) {
  ChildProcess child([&](const Connection& parent) {
    xbt_log_control_set("root.threshold:critical");
    const s4u::Engine engine("baseline");
    s4u::Engine::set_config("contexts/stack-size", 256);
    create();
    engine.run();
    _exit(parent.send("") ? 0 : 1);
  });
  if (!child.connection().receive())
    throw std::runtime_error("a baseline " + child.cause_of_death());
}

void average_by_mailboxes(const Graph& graph, int node, int rounds) {
  constexpr int kFrameBytes = 29;
  std::vector<s4u::Mailbox*> outgoing, incoming;
  for (int link = graph.first_link(node); link < graph.first_link(node + 1); ++link) {
    outgoing.push_back(s4u::Mailbox::by_name(std::to_string(link)));
    incoming.push_back(s4u::Mailbox::by_name(std::to_string(graph.reverse(link))));
  }
  const double degree = graph.degree(node);
  double x = 0, dual = 0, neighbors = 0;
  for (int round = 0; round < rounds; ++round) {
    x = (node + degree * x + neighbors - dual) / (1 + 2 * degree);
    std::vector<s4u::CommPtr> sends;
    sends.reserve(outgoing.size());
    for (s4u::Mailbox* mailbox : outgoing)
      sends.push_back(mailbox->put_async(new double(x), kFrameBytes));
    neighbors = 0;
    for (s4u::Mailbox* mailbox : incoming) neighbors += *mailbox->get_unique<double>();
    s4u::Comm::wait_all(sends);
    dual += degree * x - neighbors;
  }
}

}  // namespace

void exchange_by_mailboxes(const Graph& graph, int rounds) {
  in_forked_engine([&] {
    s4u::NetZone* zone = s4u::create_full_zone("field");
    std::vector<s4u::Host*> hosts;
    hosts.reserve(graph.nodes());
    for (int node = 0; node < graph.nodes(); ++node)
      hosts.push_back(zone->create_host(std::to_string(node), 2e4));
    for (const auto& [a, b] : graph.edges()) {
      const s4u::Link* link =
          zone->create_link(std::to_string(a) + "-" + std::to_string(b), 250e3 / 8);
      zone->add_route(hosts[a]->get_netpoint(), hosts[b]->get_netpoint(), nullptr, nullptr,
                      {s4u::LinkInRoute(link)});
    }
    zone->seal();
    for (int node = 0; node < graph.nodes(); ++node) {
      s4u::Actor::create("actor", hosts[node],
                         [&graph, node, rounds] { average_by_mailboxes(graph, node, rounds); });
    }
  });
}

void run_empty_simgrid(int runs) {
  const auto create = [] {
    s4u::NetZone* zone = s4u::create_empty_zone("field");
    s4u::Host* host = zone->create_host("host", 1);
    zone->seal();
    s4u::Actor::create("actor", host, [] {});
  };
  // From a process of its own, as a study's runs are.
  ChildProcess worker([&](const Connection& parent) {
    for (int run = 0; run < runs; ++run) in_forked_engine(create);
    parent.send("");
  });
  if (!worker.connection().receive())
    throw std::runtime_error("a baseline " + worker.cause_of_death());
}

std::string grid_links(int nodes, int columns) {
  std::string links = "src,dst\n";
  for (int node = 2; node <= nodes; ++node) {
    if ((node - 1) % columns > 0) links += fmt::format("{},{}\n", node - 1, node);
    if (node > columns) links += fmt::format("{},{}\n", node - columns, node);
  }
  return links;
}

Vector bare_d_admm(const Network& network, const Problem& problem, double rho, int iterations) {
  const Graph& graph = network.graph;
  const std::vector<int> colors = coloring(network);
  std::vector<int> order(graph.nodes());
  std::iota(order.begin(), order.end(), 0);
  std::vector<std::unique_ptr<LocalCost>> costs(graph.nodes());
  for (const int node : order) costs[node] = problem.cost(node);
  std::ranges::stable_sort(order, {}, [&](int node) { return colors[node]; });

  Vector sum = costs[0]->zero();
  std::vector<Vector> x(graph.nodes(), sum), dual = x;
  const auto sum_neighbors = [&](int node) {
    sum.setZero();
    for (const int neighbor : graph.neighbors(node)) sum += x[neighbor];
  };
  for (int iteration = 0; iteration < iterations; ++iteration) {
    for (const int node : order) {
      sum_neighbors(node);
      x[node] = costs[node]->prox((sum - dual[node] / rho) / graph.degree(node),
                                  rho * graph.degree(node));
    }
    for (const int node : order) {
      sum_neighbors(node);
      dual[node] += rho * (graph.degree(node) * x[node] - sum);
    }
  }
  return x[0];
}

}  // namespace wsnsim::benchmark
