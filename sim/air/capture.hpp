// Writes a run's frames as a pcap file of IEEE 802.15.4. A node's short address is its number,
// from 1.
#pragma once

#include <filesystem>
#include <fstream>
#include <vector>

#include "wsnsim/sim/core/time.hpp"
#include "wsnsim/sim/radio/frame.hpp"
#include "wsnsim/sim/transport/encoding.hpp"

namespace wsnsim {

class Capture {
 public:
  static constexpr int kMaxNodes = 0xfffd;

  Capture(const std::filesystem::path& path, int nodes, const Encoding& encoding,
          bool names_frequencies);

  void add(Time start, Frame& frame);  // gives a new frame its sequence number
  void close();                        // throws if anything could not be written

 private:
  std::string data_frame(const Frame& frame) const;
  void write(Time start, const std::string& record);

  std::filesystem::path path_;
  std::ofstream file_;
  Encoding encoding_;
  std::vector<int> sequences_;  // by node
};

}  // namespace wsnsim
