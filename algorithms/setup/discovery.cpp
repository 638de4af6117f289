// Each node broadcasts a beacon at a random time in each period, with the addresses that it has
// heard. A neighbour whose beacons never listed it may not have heard it, and so gets an
// acknowledged one of its own in the end. Then both ends know of the link.
#include "wsnsim/algorithms/setup/discovery.hpp"

#include <map>

#include "wsnsim/algorithms/setup/link_quality.hpp"

namespace wsnsim {
namespace {

constexpr int kAddressBytes = kSetupBits / 8;

void append_address(Bytes& bytes, int address) {
  for (int byte = 0; byte < kAddressBytes; ++byte) bytes.push_back(address >> (8 * byte));
}

bool lists(const Bytes& beacon, const Bytes& address) {
  for (std::size_t at = 0; at + kAddressBytes <= beacon.size(); at += kAddressBytes) {
    if (std::equal(address.begin(), address.end(), &beacon[at])) return true;
  }
  return false;
}

}  // namespace

void discover_neighbors(Node& node, const Discovery& discovery) {
  Bytes own_address, heard_list;
  append_address(own_address, node.address());
  std::map<int, bool> heard;  // by address: whether it has listed this node
  const auto listen_for = [&](double periods) {
    while (const auto beacon = node.receive(periods * discovery.period_s)) {
      if (!heard.contains(beacon->sender)) append_address(heard_list, beacon->sender);
      heard[beacon->sender] |= lists(beacon->bytes, own_address);
    }
  };
  for (int period = 0; period < discovery.beacons; ++period) {
    listen_for(period + node.random().uniform());
    node.post(kEveryone, heard_list);
  }
  listen_for(discovery.beacons + 1);
  for (const Neighbor j : node.neighbors()) {
    const auto known = heard.find(node.address_of(j));
    if (known != heard.end() && !known->second) node.post(known->first, {});
  }
  listen_for(discovery.beacons + 3);

  std::vector<Neighbor> found;
  for (const Neighbor j : node.neighbors()) {
    if (heard.contains(node.address_of(j))) found.push_back(j);
  }
  node.keep_only(found);
}

}  // namespace wsnsim
