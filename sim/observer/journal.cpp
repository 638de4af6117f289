#include "wsnsim/sim/observer/journal.hpp"

#include <iostream>

#include <ext/stdio_sync_filebuf.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "wsnsim/sim/program/watchdog.hpp"
#include "wsnsim/sim/transport/message.hpp"

namespace wsnsim {
namespace {

bool journal_is_kept = false;

std::string values_in_words(const Vector& values) {
  constexpr std::size_t kMostShown = 4;
  const std::span<const double> all(values.data(), values.size());
  const std::string rest = all.size() > kMostShown ? fmt::format(" ... of {}", all.size()) : "";
  return fmt::format("[{:.6g}{}]", fmt::join(all.first(std::min(all.size(), kMostShown)), " "),
                     rest);
}

std::string payload_in_words(const Payload& payload) {
  std::string bytes = fmt::format("{} bytes", payload.bytes.size());
  if (payload.values.size() == 0) return bytes;
  return values_in_words(payload.values) + (payload.bytes.empty() ? "" : " and " + bytes);
}

std::string frame_in_words(const Frame& frame) {
  constexpr std::array kKinds{"data", "ack", "beacon", "keep-alive"};
  std::string words = kKinds.at(static_cast<int>(frame.kind));
  if (frame.kind == Frame::Kind::data && frame.message != nullptr && frame.message->fragments > 1) {
    const int last = frame.message->fragment + 1;
    words +=
        frame.full_frames_before > 0 ? fmt::format(" {} to", last - frame.full_frames_before) : "";
    words += fmt::format(" {}/{}", last, frame.message->fragments);
  }
  return words;
}

ssize_t write_to_journal(void* journal, const char* bytes, std::size_t count) {
  static_cast<Journal*>(journal)->print({bytes, count});
  return static_cast<ssize_t>(count);
}

}  // namespace

Journal::Journal(Witness& witness, const Agenda& agenda, const Graph& graph,
                 std::span<const std::string> ids, const Pulse& pulse)
    : witness_(witness),
      agenda_(agenda),
      graph_(graph),
      ids_(ids),
      pulse_(pulse),
      standard_output_(stdout),
      standard_buffer_(std::cout.rdbuf()) {
  witness_.begin(ids);
  stdout = fopencookie(this, "w", {nullptr, write_to_journal, nullptr, nullptr});
  std::setvbuf(stdout, nullptr, _IONBF, 0);
  buffer_ = std::make_unique<__gnu_cxx::stdio_sync_filebuf<char>>(stdout);
  std::cout.rdbuf(buffer_.get());
  journal_is_kept = true;
}

Journal::~Journal() {
  if (!line_.text.empty()) end_line();
  journal_is_kept = false;
  std::cout.rdbuf(standard_buffer_);
  std::fclose(std::exchange(stdout, standard_output_));
}

bool Journal::is_kept() { return journal_is_kept; }

void Journal::end_line() {
  if (witness_.wants(line_.time, line_.node)) witness_.see(line_);
  line_.text.clear();
}

void Journal::print(std::string_view text) {
  const int node = pulse_.place().node;
  if (!line_.text.empty() && (line_.node != node || line_.time != agenda_.now())) end_line();
  line_.time = agenda_.now();
  line_.node = node;
  for (const char letter : text) letter == '\n' ? end_line() : line_.text.push_back(letter);
}

std::string Journal::name_of(int address) const {
  return address == kEveryone ? "all" : ids_[address];
}

void Journal::note(int node, std::string_view kind, std::string text) {
  if (wants(node)) witness_.see({agenda_.now(), node, kind, std::move(text)});
}

void Journal::note_send(int node, std::span<const int> links, const Payload* payload) {
  if (!wants(node) || links.empty()) return;
  std::vector<std::string> names;
  for (const int link : links) names.push_back(name_of(graph_.target(link)));
  note(node, "send",
       fmt::format("{} to {}", payload != nullptr ? payload_in_words(*payload) : "nothing",
                   fmt::join(names, ", ")));
}

void Journal::note_post(int node, int address, const Payload& payload) {
  if (wants(node)) note(node, "post", payload_in_words(payload) + " to " + name_of(address));
}

void Journal::note_datagram(int node, int sender, const Payload& payload, bool has_room) {
  if (!wants(node)) return;
  const std::string words = payload_in_words(payload) + " from " + name_of(sender);
  note(node, has_room ? "datagram" : "drop", words + (has_room ? "" : ": the inbox is full"));
}

void Journal::note_gather(int link, const Payload* payload) {
  const int node = graph_.source(link);
  if (!wants(node)) return;
  note(node, "gather",
       (payload != nullptr ? payload_in_words(*payload) : "nothing") + " from " +
           name_of(graph_.target(link)));
}

void Journal::note_report(int node, const Vector& estimate) {
  if (wants(node)) note(node, "report", values_in_words(estimate));
}

void Journal::note_give_up(int link) {
  note(graph_.source(link), "give-up", "on " + name_of(graph_.target(link)));
}

void Journal::note_frame(const Frame& frame, Time airtime) {
  if (!wants(frame.sender)) return;
  const bool has_one =
      frame.receiver == kEveryone && frame.addressees.size() == 1 && frame.kind == Frame::Kind::ack;
  std::string words = fmt::format(
      "{} to {}, {} bytes", frame_in_words(frame),
      name_of(has_one ? graph_.target(frame.addressees[0].link) : frame.receiver), frame.bytes);
  if (frame.frequency != kAnyFrequency) words += fmt::format(", channel {}", frame.frequency);
  if (frame.failed_attempts > 0) words += fmt::format(", attempt {}", frame.failed_attempts + 1);
  if (frame.strobe > 0) words += fmt::format(", strobe {}", frame.strobe);
  witness_.see({agenda_.now(), frame.sender, "transmit", std::move(words), airtime});
}

void Journal::note_arrival(const Frame& frame, int node, std::string_view cause_of_loss) {
  if (!wants(node)) return;
  const std::string words = frame_in_words(frame) + " from " + name_of(frame.sender);
  if (cause_of_loss.empty()) {
    note(node, "receive", words);
  } else {
    note(node, "lose", fmt::format("{}: {}", words, cause_of_loss));
  }
}

}  // namespace wsnsim
