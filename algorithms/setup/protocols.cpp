#include "wsnsim/algorithms/setup/protocols.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "wsnsim/algorithms/setup/sparse_links.hpp"

namespace wsnsim {
namespace {

// Who decides first: the higher degree, then the lower address.
struct Rank {
  int degree = 0;
  int address = 0;

  bool before(const Rank& other) const {
    return degree != other.degree ? degree > other.degree : address < other.address;
  }
};

// The degree is that of the whole table, which is what Metropolis weights use.
Rank rank_of(const Node& node) { return {node.table_size(), node.address()}; }

std::vector<Rank> exchange_ranks(Node& node) {
  tell(node, node.neighbors(), {node.table_size(), node.address()});
  const Inbox& inbox = node.gather();
  std::vector<Rank> ranks(node.table_size());
  for (const Neighbor j : node.neighbors()) {
    if (const auto numbers = numbers_from(inbox, j); !numbers.empty())
      ranks[j] = {numbers[0], numbers[1]};
  }
  return ranks;
}

// Bit for bit, whatever the encoding: both ends of an edge must use the same step sizes.
std::vector<double> exchange_exactly(Node& node, double value) {
  const auto halves = std::bit_cast<std::array<std::uint32_t, 2>>(value);
  node.send_integers(node.neighbors(), Eigen::Vector2d(halves[0], halves[1]), 32, 0);
  const Inbox& inbox = node.gather();
  std::vector<double> values(node.table_size(), value);
  for (const Neighbor j : node.neighbors()) {
    if (!inbox.fresh(j)) continue;
    values[j] = std::bit_cast<double>(std::array{static_cast<std::uint32_t>(inbox[j][0]),
                                                 static_cast<std::uint32_t>(inbox[j][1])});
  }
  return values;
}

// Each node waits for the choices of its neighbours of earlier rank, makes its own, and announces
// it (Jones and Plassmann 1993). `choices` is by Neighbor, and -1 where there is none.
int choose_in_turn(Node& node, const std::vector<Rank>& ranks, std::vector<int>& choices,
                   const std::function<int()>& choose) {
  std::vector<Neighbor> earlier, later;
  for (const Neighbor j : node.neighbors())
    (ranks[j].before(rank_of(node)) ? earlier : later).push_back(j);
  const auto collect = [&](Neighbors senders) {
    const Inbox& inbox = node.gather(senders);
    for (const Neighbor j : senders) {
      for (const int choice : numbers_from(inbox, j)) choices[j] = choice;
    }
  };
  choices.assign(node.table_size(), -1);
  collect(earlier);
  const int own = choose();
  tell(node, node.neighbors(), {own});
  collect(later);
  return own;
}

void color_in_turn(Node& node, const std::vector<Rank>& ranks, Briefing& briefing) {
  briefing.color = choose_in_turn(node, ranks, briefing.colors, [&] {
    int color = 0;
    while (std::ranges::count(briefing.colors, color) > 0) ++color;
    return color;
  });
}

// The first `limit` candidates' ranks go up a spanning tree, and the last of them comes down.
bool is_among_first(Node& node, const Surroundings& surroundings, bool candidate, int limit) {
  Knowledge tree;
  grow_tree(node, surroundings, tree);
  std::vector<Rank> first;
  if (candidate) first.push_back(rank_of(node));
  const Inbox& inbox = node.gather(tree.children);
  for (const Neighbor child : tree.children) {
    const std::vector<int> numbers = numbers_from(inbox, child);
    for (std::size_t i = 0; i < numbers.size(); i += 2)
      first.push_back({numbers[i], numbers[i + 1]});
  }
  std::ranges::sort(first, &Rank::before);
  first.resize(std::min<std::size_t>(first.size(), limit));

  std::vector<int> numbers;
  for (const Rank& rank : first) numbers.insert(numbers.end(), {rank.degree, rank.address});
  if (tree.parent != kNoNeighbor) {
    tell(node, {&tree.parent, 1}, numbers);
    numbers = numbers_from(node.gather(tree.parent), tree.parent);
  }
  if (numbers.size() > 2) numbers.erase(numbers.begin(), numbers.end() - 2);
  tell(node, tree.children, numbers);
  return candidate && !numbers.empty() && !Rank{numbers[0], numbers[1]}.before(rank_of(node));
}

// Gives the oracle's greedy hosts: a node stands unless a neighbour of earlier rank does.
void elect_hosts(Node& node, const Surroundings& surroundings, const std::vector<Rank>& ranks,
                 int max_hosts, Briefing& briefing) {
  std::vector<int> is_host;
  briefing.host = choose_in_turn(node, ranks, is_host,
                                 [&] { return std::ranges::count(is_host, 1) == 0; }) == 1;
  if (max_hosts != Setup().max_hosts) {
    briefing.host = is_among_first(node, surroundings, briefing.host, max_hosts);
    tell(node, node.neighbors(), {}, briefing.host);
    const Inbox& inbox = node.gather();
    for (const Neighbor j : node.neighbors()) is_host[j] = inbox.tag(j);
  }
  if (briefing.host) return;

  std::vector<Neighbor> members;
  std::vector<int> own_hosts;
  for (const Neighbor j : node.neighbors()) {
    (is_host[j] == 1 ? briefing.hosts : members).push_back(j);
    if (is_host[j] == 1) own_hosts.push_back(ranks[j].address);
  }
  tell(node, members, own_hosts);
  const Inbox& inbox = node.gather(members);
  for (const Neighbor j : members) {
    const std::vector<int> theirs = numbers_from(inbox, j);
    if (std::ranges::find_first_of(theirs, own_hosts) == theirs.end()) briefing.peers.push_back(j);
  }
}

// Nodes tell each other who their neighbours are, and then what each of those links costs.
std::vector<Neighbor> thin_links(Node& node, std::span<const LinkQuality> links) {
  LinkTable own;
  std::vector<LinkTable> theirs(node.table_size());
  for (const Neighbor j : node.neighbors()) own.addresses.push_back(node.address_of(j));
  tell(node, node.neighbors(), own.addresses);
  const Inbox& addresses = node.gather();
  for (const Neighbor j : node.neighbors()) {
    theirs[j].addresses = numbers_from(addresses, j);
    own.costs.push_back(link_cost(own.addresses, theirs[j].addresses, links[j].worse()));
  }
  tell(node, node.neighbors(), own.costs);
  const Inbox& costs = node.gather();
  std::vector<const LinkTable*> tables;
  for (const Neighbor j : node.neighbors()) {
    theirs[j].costs = numbers_from(costs, j);
    if (theirs[j].costs.size() != theirs[j].addresses.size()) theirs[j] = {};
    tables.push_back(&theirs[j]);
  }
  std::vector<Neighbor> kept = links_without_detour(node.address(), own, tables);
  for (Neighbor& place : kept) place = node.neighbors()[place];
  return kept;
}

}  // namespace

void tell(Node& node, Neighbors receivers, const std::vector<int>& numbers, int tag) {
  node.send_integers(receivers,
                     Eigen::VectorXi::Map(numbers.data(), std::ssize(numbers)).cast<double>(),
                     kSetupBits, tag);
}

std::vector<int> numbers_from(const Inbox& inbox, Neighbor sender) {
  if (!inbox.fresh(sender)) return {};
  return {inbox[sender].begin(), inbox[sender].end()};
}

Knowledge negotiate(const Setup& setup, Node& node, const LocalCost& cost,
                    const Surroundings& surroundings) {
  Knowledge briefing;
  const bool elects = setup.hosts == Setup::Hosts::elected;
  const bool colors = setup.coloring && !setup.tree;
  const auto ranks = setup.degrees || setup.sparse_links || colors || elects ? exchange_ranks(node)
                                                                             : std::vector<Rank>();
  if (setup.degrees) {
    for (const Rank& rank : ranks) briefing.degrees.push_back(rank.degree);
  }
  if (setup.lipschitz) briefing.lipschitz = exchange_exactly(node, cost.lipschitz());
  if (setup.sparse_links) briefing.sparse_links = thin_links(node, surroundings.links);
  if (colors) color_in_turn(node, ranks, briefing);
  if (setup.tree) grow_tree(node, surroundings, briefing);
  if (elects) elect_hosts(node, surroundings, ranks, setup.max_hosts, briefing);
  return briefing;
}

}  // namespace wsnsim
