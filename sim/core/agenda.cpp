#include "wsnsim/sim/core/agenda.hpp"

namespace wsnsim {
namespace {

constexpr auto kLater = [](const auto& a, const auto& b) { return b.precedes(a); };

}  // namespace

void Agenda::push(const Event& event) {
  foreground_ += event.foreground;
  heap_.push_back(event);
  std::ranges::push_heap(heap_, kLater);
}

void Agenda::cancel(const void* owner) {
  std::erase_if(heap_, [&](const Event& event) {
    foreground_ -= event.owner == owner && event.foreground;
    return event.owner == owner;
  });
  std::ranges::make_heap(heap_, kLater);
}

void Agenda::run_next() {
  std::ranges::pop_heap(heap_, kLater);
  const Event event = heap_.back();
  heap_.pop_back();
  foreground_ -= event.foreground;
  now_ = event.time;
  event.call(event.owner, event.subject);
}

}  // namespace wsnsim
