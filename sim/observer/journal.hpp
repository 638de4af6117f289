// What happens in a run, event by event, for whoever replays it. Keeping one changes no result.
#pragma once

#include <cstdio>
#include <iosfwd>
#include <memory>
#include <span>
#include <string>

#include "wsnsim/sim/core/graph.hpp"
#include "wsnsim/sim/energy/energy_meter.hpp"
#include "wsnsim/sim/observer/measures.hpp"
#include "wsnsim/sim/radio/frame.hpp"
#include "wsnsim/sim/transport/payload.hpp"

namespace wsnsim {

class Pulse;

struct Happening {
  Time time;
  int node;
  std::string_view kind;  // docs/debugging.md lists them
  std::string text;
  Time length = 0;  // of a frame
};

class Witness : public StateWatcher {
 public:
  virtual void begin(std::span<const std::string> ids) = 0;
  virtual bool wants(Time time, int node) const = 0;
  virtual void see(Happening happening) = 0;
  // It must end the process.
  virtual void conclude(const RunOutcome& outcome) = 0;
};

// While there is one, it also takes what programs print to standard output.
class Journal {
 public:
  Journal(Witness& witness, const Agenda& agenda, const Graph& graph,
          std::span<const std::string> ids, const Pulse& pulse);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  static bool is_kept();

  void note(int node, std::string_view kind, std::string text = "");
  void note_send(int node, std::span<const int> links, const Payload* payload);
  void note_post(int node, int address, const Payload& payload);
  void note_datagram(int node, int sender, const Payload& payload, bool has_room);
  // Null if the message did not come.
  void note_gather(int link, const Payload* payload);
  void note_report(int node, const Vector& estimate);
  void note_give_up(int link);
  void note_frame(const Frame& frame, Time airtime);
  // Without a cause, it was received.
  void note_arrival(const Frame& frame, int node, std::string_view cause_of_loss = "");
  void print(std::string_view text);

 private:
  bool wants(int node) const { return witness_.wants(agenda_.now(), node); }
  std::string name_of(int address) const;
  void end_line();

  Witness& witness_;
  const Agenda& agenda_;
  const Graph& graph_;
  std::span<const std::string> ids_;
  const Pulse& pulse_;
  std::FILE* standard_output_;
  std::streambuf* standard_buffer_;
  std::unique_ptr<std::streambuf> buffer_;
  Happening line_{0, 0, "print", ""};  // that is being printed
};

}  // namespace wsnsim
