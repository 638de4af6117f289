// What the radios, batteries and timers will do next. One SimGrid actor works through it, so an
// event that wakes no node costs no context switch.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "wsnsim/sim/core/time.hpp"

namespace wsnsim {

class EventQueue {
 public:
  // Asks for the memory that a distant event will need, shortly before its time. It is called for
  // each step from 0 on, and may read what it has asked for in the step before.
  using Prefetcher = void (*)(const void* owner, int step, Time time);
  static constexpr int kPrefetchSteps = 4;

  Time now() const { return now_; }

  // Calls (owner->*Method)(subject) after `delay`. Equal times keep the order of these calls.
  template <auto Method, class Owner>
  void after(Time delay, Owner* owner, int subject) {
    push({later(delay), kOrdinary + ++scheduled_, call<Method, Owner>, owner, subject, true});
  }

  // For the end of a frame, which precedes all else at its instant: frames that touch do not
  // overlap. Equal times go by subject, however the frames were cut into events.
  template <auto Method, class Owner>
  void first_after(Time delay, Owner* owner, int subject) {
    push({later(delay), static_cast<std::uint64_t>(subject), call<Method, Owner>, owner, subject,
          true});
  }

  // After all else at this instant, when programs would wake.
  template <auto Method, class Owner>
  void last_now(Owner* owner, int subject) {
    push({now_, kLast + ++scheduled_, call<Method, Owner>, owner, subject, true});
  }
  // For what happens whether or not the nodes make progress: slots, faults, emptying batteries.
  template <auto Method, class Owner>
  void in_background(Time delay, Owner* owner, int subject, Prefetcher prefetcher = nullptr) {
    push({later(delay), kOrdinary + ++scheduled_, call<Method, Owner>, owner, subject, false},
         prefetcher);
  }

  // Drops all that is scheduled for this owner.
  void cancel(const void* owner);

  bool has_foreground() { return foreground_ > 0 && (cancelled_.empty() || has_live_foreground()); }
  Time next_time() {
    find_next();
    if (!cancelled_.empty()) skip_cancelled();
    const Time first = heap_.empty() ? kNever : heap_.front().time;
    return next_ < due_.size() ? std::min(first, due_[next_].time) : first;
  }
  void run_next();
  // Whether the running event is the first at its instant, so that no program is about to wake.
  bool begins_instant() const { return begins_instant_; }

 private:
  static constexpr std::uint64_t kOrdinary = std::uint64_t{1} << 32;
  static constexpr std::uint64_t kLast = std::uint64_t{1} << 62;
  static constexpr int kBucketBits = 15;  // 33 µs
  static constexpr int kBuckets = 4096;   // 134 ms in all
  static constexpr int kBatchBits = 24;   // 17 ms
  static constexpr int kBatches = 4096;   // 69 s in all

  struct Event {
    Time time;
    std::uint64_t order;
    void (*call)(void*, int);
    void* owner;
    int subject;
    bool foreground : 1;
    std::uint32_t cancellations : 31 = 0;  // how many there had been when it was scheduled

    bool precedes(const Event& other) const {
      // Without a branch, which the processor could not predict.
      return time < other.time + static_cast<Time>(order < other.order);
    }
  };

  struct DistantEvent : Event {
    Prefetcher prefetcher;
  };

  template <auto Method, class Owner>
  static void call(void* owner, int subject) {
    (static_cast<Owner*>(owner)->*Method)(subject);
  }

  Time later(Time delay) const { return std::min(now_ + delay, kNever); }
  void push(Event event, Prefetcher prefetcher = nullptr);
  bool is_beyond_wheel(Time time) const {
    return time >> kBucketBits >= (now_ >> kBucketBits) + kBuckets;
  }
  bool has_many_events() const;
  void place(const Event& event);
  // Afterwards, the next event is the first of `due_` or of `heap_`.
  void find_next() {
    while (distant_events_ > 0 && first_batch_ << kBatchBits <= latest_time_of_next())
      fetch_batch();
    if (next_ == due_.size() && waiting_ > 0) open_bucket();
  }
  Time latest_time_of_next() const {
    const Time first = heap_.empty() ? kNever : heap_.front().time;
    if (next_ < due_.size()) return std::min(first, due_[next_].time);
    return waiting_ > 0 ? std::min(first, (first_bucket_ + 1) << kBucketBits) : first;
  }
  void fetch_batch();
  bool is_due_first() const {
    return next_ < due_.size() && (heap_.empty() || due_[next_].precedes(heap_.front()));
  }
  Event pop();

  bool is_cancelled(const Event& event) const;
  void skip_cancelled();
  void remove_cancelled();
  bool has_live_foreground();

  void empty_bucket(std::size_t place, std::vector<Event>& into);
  void open_bucket();
  void find_first_bucket();

  // Most events are only milliseconds ahead. They wait unsorted on a wheel of buckets, and are
  // sorted when their bucket is opened. A heap takes the others.
  struct Chunk {
    int size = 0;
    int next = 0;  // 0 ends a bucket
    std::array<Event, 6> events;
  };
  std::vector<Chunk> chunks_{1};
  int spare_chunk_ = 0;
  std::array<int, kBuckets> buckets_{};
  std::array<std::uint64_t, kBuckets / 64> is_filled_{};
  std::int64_t opened_ = -1;       // the last bucket that was, counted from time 0
  std::int64_t first_bucket_ = 0;  // that holds anything
  std::int64_t waiting_ = 0;       // on the wheel
  std::vector<Event> due_;         // from the opened bucket
  std::size_t next_ = 0;
  std::vector<Event> heap_;
  // In a large network, the owner of an event beyond the wheel leaves the cache meanwhile. So those
  // with a prefetcher wait on a coarser wheel. They return in batches, whose waits for memory
  // overlap.
  std::vector<std::vector<DistantEvent>> batches_;
  std::int64_t first_batch_ = 0;  // no earlier one holds anything
  std::size_t distant_events_ = 0;
  bool begins_instant_ = false;
  Time now_ = 0;
  std::uint64_t scheduled_ = 0;
  std::int64_t foreground_ = 0;  // cancelled ones included

  // Cancelled events stay until they are due, or until enough have gathered to be worth a pass.
  std::unordered_map<const void*, std::uint32_t> cancelled_;  // by owner, the number of its last
  std::uint32_t cancellations_ = 0;
  Time foreground_until_ = 0;  // a live one is known to be due then
};

}  // namespace wsnsim
