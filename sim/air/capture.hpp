// Writes a run's frames as a pcap file of IEEE 802.15.4. A node's short address is its number,
// from 1.
#pragma once

#include <filesystem>
#include <fstream>
#include <optional>
#include <string_view>

#include "wsnsim/sim/core/time.hpp"

namespace wsnsim {

class Capture {
 public:
  static constexpr int kMaxNodes = 0xfffd;

  struct DataFrame {
    int sender;
    std::optional<int> receiver;  // none for a broadcast
    bool wants_ack;
    int sequence;
    int message;
    int fragment;
    bool last_fragment;
    std::string_view payload;
  };

  explicit Capture(const std::filesystem::path& path);

  void data(Time start, const DataFrame& frame);
  void ack(Time start, int sequence);
  void close();  // throws if anything could not be written

 private:
  void write(Time start, std::string frame);

  std::filesystem::path path_;
  std::ofstream file_;
};

}  // namespace wsnsim
