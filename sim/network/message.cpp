#include "wsnsim/sim/network/message.hpp"

#include <fmt/format.h>

#include "wsnsim/sim/radio/pcap_writer.hpp"

namespace wsnsim {

std::string Payload::in_words() const {
  constexpr std::size_t kMostShown = 4;
  std::string of_bytes = fmt::format("{} bytes", bytes.size());
  if (values.size() == 0) return of_bytes;
  const std::span<const double> all(values.data(), values.size());
  std::string shown;
  for (const double value : all.first(std::min(all.size(), kMostShown)))
    shown += fmt::format("{}{:.6g}", shown.empty() ? "" : " ", value);
  return fmt::format("[{}{}]{}", shown,
                     all.size() > kMostShown ? fmt::format(" ... of {}", all.size()) : "",
                     bytes.empty() ? "" : " and " + of_bytes);
}

std::string Message::in_words(int full_frames_before) const {
  if (fragments == 1) return "";
  const std::string first =
      full_frames_before > 0 ? fmt::format(" {} to", fragment + 1 - full_frames_before) : "";
  return fmt::format("{} {}/{}", first, fragment + 1, fragments);
}

void Message::append_to(std::string& frame) const {
  constexpr int kNotLowpan = 0x3f;  // RFC 4944 leaves this range to other protocols
  append_little_endian(frame, kNotLowpan, 1);
  append_little_endian(frame, number, 1);
  append_little_endian(frame, (fragment & 0x7fff) | (fragment + 1 == fragments ? 0x8000 : 0), 2);
  if (!payload) return;
  std::string packed = encoding->pack(*payload);
  packed.resize(bytes);
  frame.append(packed, std::size_t{1} * fragment * fragment_bytes, fragment_bytes);
}

}  // namespace wsnsim
