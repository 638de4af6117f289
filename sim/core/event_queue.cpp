#include "wsnsim/sim/core/event_queue.hpp"

#include <bit>
#include <ranges>
#include <utility>

#include "wsnsim/sim/core/prefetch.hpp"

namespace wsnsim {
namespace {

constexpr std::size_t kPrefetchAhead = 6;
constexpr std::size_t kManyEvents = 2000;  // with fewer, their owners stay in the cache
constexpr std::size_t kUsualBatchEvents = 20;
constexpr std::size_t kOwnerBytes = 12 * kCacheLineBytes;  // about a MAC's size

constexpr auto kEarlier = [](const auto& a, const auto& b) { return a.precedes(b); };
constexpr auto kLater = [](const auto& a, const auto& b) { return b.precedes(a); };

}  // namespace

bool EventQueue::has_many_events() const { return heap_.size() + distant_events_ > kManyEvents; }

void EventQueue::push(Event event, Prefetcher prefetcher) {
  event.cancellations = cancellations_;
  foreground_ += event.foreground;
  const std::int64_t batch = event.time >> kBatchBits;
  if (prefetcher == nullptr || !has_many_events() || !is_beyond_wheel(event.time) ||
      batch >= (now_ >> kBatchBits) + kBatches) {
    place(event);
    return;
  }
  batches_.resize(kBatches);
  std::vector<DistantEvent>& events = batches_[batch % kBatches];
  if (events.empty()) events.reserve(kUsualBatchEvents);
  events.push_back({event, prefetcher});
  first_batch_ = distant_events_++ == 0 ? batch : std::min(first_batch_, batch);
}

void EventQueue::fetch_batch() {
  const std::vector<DistantEvent> batch = std::exchange(batches_[first_batch_++ % kBatches], {});
  distant_events_ -= batch.size();
  if (const auto& next = batches_[first_batch_ % kBatches]; !next.empty())
    prefetch<8 * kCacheLineBytes>(next.data());
  for (const DistantEvent& event : batch) {
    prefetch<2 * kCacheLineBytes>(event.owner);
    place(event);
  }
  for (int step = 0; step < kPrefetchSteps; ++step) {
    for (const DistantEvent& event : batch) {
      // The owner of a cancelled event may be gone.
      if (cancelled_.empty() || !is_cancelled(event))
        event.prefetcher(event.owner, step, event.time);
    }
  }
}

void EventQueue::place(const Event& event) {
  const std::int64_t bucket = event.time >> kBucketBits;
  if (bucket <= opened_ || is_beyond_wheel(event.time)) {
    heap_.push_back(event);
    std::ranges::push_heap(heap_, kLater);
    return;
  }
  const auto place = static_cast<std::size_t>(bucket) % kBuckets;
  int& head = buckets_[place];
  if (head == 0 || chunks_[head].size == std::ssize(chunks_[head].events)) {
    if (spare_chunk_ == 0) {
      spare_chunk_ = static_cast<int>(chunks_.size());
      chunks_.emplace_back();
    }
    const int fresh = std::exchange(spare_chunk_, chunks_[spare_chunk_].next);
    chunks_[fresh].next = std::exchange(head, fresh);
  }
  chunks_[head].events[chunks_[head].size++] = event;
  is_filled_[place / 64] |= std::uint64_t{1} << place % 64;
  first_bucket_ = waiting_++ == 0 ? bucket : std::min(first_bucket_, bucket);
}

// The latest to be scheduled come first.
void EventQueue::empty_bucket(std::size_t place, std::vector<Event>& into) {
  is_filled_[place / 64] &= ~(std::uint64_t{1} << place % 64);
  for (int index = std::exchange(buckets_[place], 0); index != 0;) {
    Chunk& chunk = chunks_[index];
    prefetch<sizeof(Chunk)>(&chunks_[chunk.next]);
    waiting_ -= chunk.size;
    while (chunk.size > 0) into.push_back(chunk.events[--chunk.size]);
    const int next = std::exchange(chunk.next, spare_chunk_);
    spare_chunk_ = std::exchange(index, next);
  }
}

// Not while the heap has something earlier, whose followers could then not use the wheel.
void EventQueue::open_bucket() {
  if (!heap_.empty() && heap_.front().time >> kBucketBits < first_bucket_) return;
  opened_ = first_bucket_;
  due_.clear();
  next_ = 0;
  empty_bucket(static_cast<std::size_t>(opened_) % kBuckets, due_);
  if (due_.size() > 1) {
    std::ranges::reverse(due_);
    if (!std::ranges::is_sorted(due_, kEarlier)) std::ranges::sort(due_, kEarlier);
    for (std::size_t early = 0; early <= kPrefetchAhead && early < due_.size(); ++early)
      prefetch<2 * kCacheLineBytes>(due_[early].owner);
  }
  if (waiting_ > 0) find_first_bucket();
}

void EventQueue::find_first_bucket() {
  while (true) {
    const auto place = static_cast<std::size_t>(first_bucket_) % kBuckets;
    if (const std::uint64_t rest = is_filled_[place / 64] >> place % 64; rest != 0) {
      first_bucket_ += std::countr_zero(rest);
      return;
    }
    first_bucket_ = (first_bucket_ | 63) + 1;
  }
}

void EventQueue::cancel(const void* owner) {
  constexpr std::size_t kEventsPerCancellation = 32;
  cancelled_[owner] = ++cancellations_;
  foreground_until_ = 0;
  if (kEventsPerCancellation * cancelled_.size() > heap_.size() + distant_events_ + waiting_)
    remove_cancelled();
}

bool EventQueue::is_cancelled(const Event& event) const {
  const auto last = cancelled_.find(event.owner);
  return last != cancelled_.end() && event.cancellations < last->second;
}

void EventQueue::skip_cancelled() {
  while (true) {
    const bool is_due = is_due_first();
    if ((!is_due && heap_.empty()) || !is_cancelled(is_due ? due_[next_] : heap_.front())) return;
    pop();
    find_next();
  }
}

// The heap takes all that is left on the wheel.
void EventQueue::remove_cancelled() {
  heap_.insert(heap_.end(), due_.begin() + static_cast<std::ptrdiff_t>(next_), due_.end());
  next_ = due_.size();
  for (std::size_t place = 0; waiting_ > 0; ++place) empty_bucket(place, heap_);
  std::erase_if(heap_, [&](const Event& event) { return is_cancelled(event); });
  foreground_ = std::ranges::count_if(heap_, [](const Event& event) { return event.foreground; });
  std::ranges::make_heap(heap_, kLater);
  for (std::vector<DistantEvent>& batch : batches_)
    distant_events_ -=
        std::erase_if(batch, [&](const Event& event) { return is_cancelled(event); });
  cancelled_.clear();
}

bool EventQueue::has_live_foreground() {
  if (now_ < foreground_until_) return true;
  auto latest_first = std::views::reverse(heap_);
  const auto live = std::ranges::find_if(
      latest_first, [&](const Event& event) { return event.foreground && !is_cancelled(event); });
  if (live == latest_first.end()) {
    remove_cancelled();
  } else {
    foreground_until_ = live->time;
  }
  return foreground_ > 0;
}

EventQueue::Event EventQueue::pop() {
  Event event;
  if (is_due_first()) {
    event = due_[next_++];
    if (next_ + kPrefetchAhead < due_.size())
      prefetch<2 * kCacheLineBytes>(due_[next_ + kPrefetchAhead].owner);
    if (next_ < due_.size() && has_many_events()) prefetch<kOwnerBytes>(due_[next_].owner);
  } else {
    std::ranges::pop_heap(heap_, kLater);
    event = heap_.back();
    heap_.pop_back();
    if (!heap_.empty()) prefetch<kOwnerBytes>(heap_.front().owner);
  }
  foreground_ -= event.foreground;
  return event;
}

void EventQueue::run_next() {
  next_time();
  const Event event = pop();
  begins_instant_ = std::exchange(now_, event.time) != event.time;
  event.call(event.owner, event.subject);
}

}  // namespace wsnsim
