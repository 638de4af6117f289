#include "wsnsim/sim/air/capture.hpp"

#include <boost/crc.hpp>

namespace wsnsim {
namespace {

void append(std::string& bytes, std::uint64_t value, int size) {
  for (int i = 0; i < size; ++i) bytes += static_cast<char>(value >> (8 * i));
}

}  // namespace

Capture::Capture(const std::filesystem::path& path) : path_(path), file_(path, std::ios::binary) {
  constexpr std::uint32_t kNanosecondMagic = 0xa1b23c4d;
  constexpr std::uint32_t kIeee802154WithChecksum = 195;
  std::string header;
  append(header, kNanosecondMagic, 4);
  append(header, 2, 2);  // format 2.4
  append(header, 4, 2);
  append(header, 0, 8);
  append(header, 127, 4);
  append(header, kIeee802154WithChecksum, 4);
  file_ << header;
}

void Capture::data(Time start, const DataFrame& frame) {
  constexpr int kDataWithShortAddresses = 0x8841;
  constexpr int kAckRequest = 0x20;
  constexpr int kPanId = 0x5753;
  constexpr int kBroadcastAddress = 0xffff;
  constexpr int kNotLowpan = 0x3f;  // RFC 4944 leaves this range to other protocols
  std::string bytes;
  append(bytes, kDataWithShortAddresses | (frame.wants_ack && frame.receiver ? kAckRequest : 0), 2);
  append(bytes, frame.sequence, 1);
  append(bytes, kPanId, 2);
  append(bytes, frame.receiver ? *frame.receiver + 1 : kBroadcastAddress, 2);
  append(bytes, frame.sender + 1, 2);
  append(bytes, kNotLowpan, 1);
  append(bytes, frame.message, 1);
  append(bytes, (frame.fragment & 0x7fff) | (frame.last_fragment ? 0x8000 : 0), 2);
  write(start, bytes.append(frame.payload));
}

void Capture::ack(Time start, int sequence) {
  constexpr int kAckFrame = 0x0002;
  std::string bytes;
  append(bytes, kAckFrame, 2);
  append(bytes, sequence, 1);
  write(start, bytes);
}

void Capture::write(Time start, std::string frame) {
  boost::crc_optimal<16, 0x1021, 0, 0, true, true> checksum;
  checksum.process_bytes(frame.data(), frame.size());
  append(frame, checksum.checksum(), 2);
  std::string header;
  append(header, start / kSecond, 4);
  append(header, start % kSecond, 4);
  append(header, frame.size(), 4);
  append(header, frame.size(), 4);
  file_ << header << frame;
}

void Capture::close() {
  file_.close();
  if (!file_) throw std::runtime_error("cannot write the capture " + path_.string());
}

}  // namespace wsnsim
