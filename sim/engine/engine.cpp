#include "wsnsim/sim/engine/engine.hpp"

#include <csignal>
#include <exception>
#include <fstream>
#include <string>
#include <utility>
#include <vector>

#include <malloc.h>
#include <simgrid/Exception.hpp>
#include <simgrid/s4u/Actor.hpp>
#include <simgrid/s4u/Engine.hpp>
#include <simgrid/s4u/Host.hpp>
#include <simgrid/s4u/NetZone.hpp>
#include <simgrid/version.h>
#include <xbt/log.h>
#if __has_include(<simgrid/simcall.hpp>)
#include <simgrid/simcall.hpp>
#else
#include <simgrid/simix.hpp>
#endif

namespace wsnsim {
namespace {

namespace s4u = simgrid::s4u;

constexpr int kStackKib = 256;

// A guard page makes each stack two mappings, and Linux allows a process only so many.
bool guard_pages_fit(std::size_t actors) {
  constexpr std::size_t kSpareMappings = 5'000;
  constexpr std::size_t kUsualLimit = 65'530;
  if (actors < 1'000) return true;
  std::size_t limit = kUsualLimit;
  std::ifstream("/proc/sys/vm/max_map_count") >> limit;
  return 3 * actors + kSpareMappings < limit;
}

void configure(std::size_t actors) {
  if (guard_pages_fit(actors)) {
    s4u::Engine::set_config("contexts/stack-size", kStackKib);
    return;
  }
  // A little less, or calloc's header would push the top of each stack into one more page.
  s4u::Engine::set_config("contexts/stack-size", kStackKib - 1);
  s4u::Engine::set_config("contexts/guard-size", 0);
  // SimGrid then takes stacks from calloc, which leaves pages untouched only if it maps them anew.
  mallopt(M_MMAP_THRESHOLD, (kStackKib - 1) * 1024);
  mallopt(M_MMAP_MAX, 1 << 30);
}

// SimGrid's handlers print backtraces. The parent process reports a crash in plain words.
void drop_signal_handlers() {
  static const auto on_interrupt = std::signal(SIGINT, SIG_IGN);  // ours, from the first call
  std::signal(SIGSEGV, SIG_DFL);
  std::signal(SIGINT, on_interrupt);
}

#if SIMGRID_VERSION >= 40000
// The engine has its root zone from the start, and only that one has a CPU model.
s4u::NetZone* create_zone() { return s4u::Engine::get_instance()->get_netzone_root(); }
s4u::Host* create_host(s4u::NetZone& zone, const std::string& name, double flops) {
  return zone.add_host(name, flops);
}
#else
s4u::NetZone* create_zone() { return s4u::create_empty_zone("field"); }
s4u::Host* create_host(s4u::NetZone& zone, const std::string& name, double flops) {
  return zone.create_host(name, flops);
}
#endif

// Every version has these two steps, and each has renamed the call that does both.
void create_actor(s4u::Host* host, const std::function<void()>& main) {
  s4u::Actor::init("actor", host)->start(main);
}

s4u::NetZone* empty_field() {
  static s4u::NetZone* const zone = [] {
    drop_signal_handlers();
    xbt_log_control_set("root.threshold:critical");
    static const s4u::Engine engine("wsnsim");
    s4u::NetZone* created = create_zone();
    drop_signal_handlers();
    return created;
  }();
  return zone;
}

}  // namespace

struct Engine::Platform {
  struct Sensor {
    s4u::Host* host;
    s4u::Actor* actor;
    double flops;
  };

  void advance_clock(Time now) {
    if (now > std::exchange(clock, now)) s4u::this_actor::sleep_until(to_seconds(now));
  }

  void create_sensor_actor(int node) {
    create_actor(sensors[node].host, [this, node] {
      sensors[node].actor = s4u::Actor::self();
      s4u::this_actor::suspend();
      try {
        program(node);
      } catch (const simgrid::ForcefulKillException&) {
        throw;
      } catch (...) {
        on_throw(std::current_exception());
      }
      --sensors_running;
    });
  }

  std::function<void(int)> program;
  std::function<void(std::exception_ptr)> on_throw;
  s4u::Host* driver = nullptr;
  std::vector<Sensor> sensors;
  Time clock = 0;
  int sensors_running = 0;
};

void Engine::start_simgrid() { empty_field(); }

Engine::Engine(std::span<const double> flops_by_node) : platform_(std::make_unique<Platform>()) {
  s4u::NetZone* zone = empty_field();
  configure(flops_by_node.size());
  platform_->driver = create_host(*zone, "driver", 1);
  for (const double flops : flops_by_node) {
    s4u::Host* host = create_host(*zone, std::to_string(platform_->sensors.size()), flops);
    platform_->sensors.push_back({host, nullptr, 0});
  }
  zone->seal();
  for (auto& sensor : platform_->sensors) sensor.flops = sensor.host->get_speed();
}

Engine::~Engine() = default;

void Engine::run(const std::function<void(int)>& sensor, const std::function<void()>& driver,
                 const std::function<void(std::exception_ptr)>& on_throw) {
  platform_->program = sensor;
  platform_->on_throw = on_throw;
  for (int node = 0; node < std::ssize(platform_->sensors); ++node)
    platform_->create_sensor_actor(node);
  create_actor(platform_->driver, [&driver, &on_throw] {
    drop_signal_handlers();
    s4u::this_actor::yield();  // until all sensors are suspended
    try {
      driver();
    } catch (...) {
      on_throw(std::current_exception());
    }
    s4u::Actor::kill_all();
  });
  s4u::Engine::get_instance()->run();
}

void Engine::resume(std::span<const int> nodes, Time now) {
  platform_->advance_clock(now);
  platform_->sensors_running = static_cast<int>(nodes.size());
  // One call into SimGrid's kernel for all of them, which saves two context switches each.
  call_in_kernel([&] {
    for (const int node : nodes) platform_->sensors[node].actor->resume();
  });
  while (platform_->sensors_running > 0) s4u::this_actor::yield();
}

void Engine::call_in_kernel(const std::function<void()>& work) {
  simcall_run_answered(work, nullptr);
}

void Engine::turn_off(int node, Time now) {
  platform_->advance_clock(now);
  platform_->sensors[node].host->turn_off();
}

void Engine::turn_on(int node) {
  Platform::Sensor& sensor = platform_->sensors[node];
  sensor.host->turn_on();
  sensor.actor = nullptr;
  platform_->create_sensor_actor(node);
  while (sensor.actor == nullptr || !sensor.actor->is_suspended()) s4u::this_actor::yield();
}

void Engine::wait() {
  --platform_->sensors_running;
  s4u::this_actor::suspend();
}

Time Engine::compute_time(int node, double operations) const {
  return from_seconds(operations / platform_->sensors[node].flops);
}

}  // namespace wsnsim
