#include "wsnsim/sim/air/capture.hpp"

#include <boost/crc.hpp>

#include "wsnsim/sim/transport/message.hpp"

namespace wsnsim {
namespace {

void append(std::string& bytes, std::uint64_t value, int size) {
  for (int i = 0; i < size; ++i) bytes += static_cast<char>(value >> (8 * i));
}

}  // namespace

Capture::Capture(const std::filesystem::path& path, int nodes, const Encoding& encoding)
    : path_(path), file_(path, std::ios::binary), encoding_(encoding), sequences_(nodes) {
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

std::string Capture::data_frame(const Frame& frame) const {
  constexpr int kDataWithShortAddresses = 0x8841;
  constexpr int kAckRequest = 0x20;
  constexpr int kPanId = 0x5753;
  constexpr int kBroadcastAddress = 0xffff;
  constexpr int kNotLowpan = 0x3f;  // RFC 4944 leaves this range to other protocols
  const Message& message = *frame.message;
  const bool to_one = frame.receiver != kEveryone;
  std::string bytes;
  append(bytes, kDataWithShortAddresses | (frame.wants_acks && to_one ? kAckRequest : 0), 2);
  append(bytes, frame.sequence, 1);
  append(bytes, kPanId, 2);
  append(bytes, to_one ? frame.receiver + 1 : kBroadcastAddress, 2);
  append(bytes, frame.sender + 1, 2);
  append(bytes, kNotLowpan, 1);
  append(bytes, message.number, 1);
  const bool is_last = message.fragment + 1 == message.fragments;
  append(bytes, (message.fragment & 0x7fff) | (is_last ? 0x8000 : 0), 2);
  return bytes.append(encoding_.pack(*message.payload),
                      std::size_t{1} * message.fragment * message.fragment_bytes,
                      message.fragment_bytes);
}

void Capture::add(Time start, Frame& frame) {
  constexpr int kAckFrame = 0x0002;
  std::string bytes;
  if (frame.kind == Frame::Kind::ack) {
    append(bytes, kAckFrame, 2);
    append(bytes, frame.sequence, 1);
  } else {
    if (!frame.aired) frame.sequence = ++sequences_[frame.sender];
    bytes = data_frame(frame);
  }
  write(start, std::move(bytes));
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
