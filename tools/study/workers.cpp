#include "wsnsim/tools/study/workers.hpp"

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <iostream>
#include <system_error>
#include <utility>

#include <poll.h>

#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/sim/core/wire.hpp"
#include "wsnsim/sim/engine/engine.hpp"

namespace wsnsim {
namespace {

template <class Wire, class MaybeConstJob>
void transfer_job(Wire& wire, MaybeConstJob& job) {
  wire(job.point, job.algorithm, job.repetition, job.candidate, job.trial, job.capture,
       job.failure);
}

template <class Wire>
void transfer_result(Wire& wire, JobResult& result) {
  if (result.job.trial) {
    auto& [trial, instance, status, reason, score, measures] = result.trial;
    wire(trial, instance, status, reason, score, measures);
    return;
  }
  auto& [configuration, run, network, trace, nodes, estimates, details, packed] = result.finished;
  wire(configuration.id, configuration.algorithm, configuration.settings);
  wire(run.id, run.configuration, run.repetition, run.parameters, run.tuned, run.setup, run.nodes,
       run.edges, run.measures);
  transfer_verdict(wire, run.verdict);
  wire(network.ids, network.positions, network.edges, trace, nodes, estimates, details.trace,
       details.nodes, packed);
}

JobResult failure(const Plan& plan, const Job& job, std::string reason) {
  if (job.trial)
    return {.job = job,
            .trial = {job.trial->trial, job.trial->instance, std::string(name_of(Status::failed)),
                      std::move(reason)}};
  const Configuration configuration = plan.configuration(job.point, job.algorithm, job.candidate);
  return {job,
          {.configuration = configuration.record,
           .run = {.id = configuration.run_id(job.repetition),
                   .configuration = configuration.record.id,
                   .repetition = job.repetition,
                   .verdict = {Status::failed, std::move(reason)}}}};
}

// What a worker keeps from one job to the next.
class JobPerformer {
 public:
  JobPerformer(const Plan& plan, Instance& instance, std::size_t spare_instances)
      : plan_(plan), instance_(instance), most_spares_(spare_instances) {}

  JobResult perform(const Job& job) {
    if (!job.failure.empty()) return failure(plan_, job, job.failure);
    if (job.trial) {
      return {
          .job = job,
          .trial = perform_trial([&]() -> const Configuration& { return configuration_for(job); },
                                 *job.trial, instance_for_trial(job))};
    }
    try {
      instance_.select(configuration_for(job), job.repetition);
      const auto capture =
          job.capture.empty() ? std::nullopt : std::optional<std::filesystem::path>(job.capture);
      return {job, perform_run(instance_, job.repetition, capture)};
    } catch (const std::exception& error) {
      return failure(plan_, job, error.what());
    }
  }

 private:
  const Configuration& configuration_for(const Job& job) {
    if (std::exchange(point_, job.point) != job.point) configurations_.clear();
    const auto known = configurations_.find(job.algorithm);
    if (known != configurations_.end() && known->second.first == job.candidate)
      return known->second.second;
    return (configurations_[job.algorithm] = {job.candidate,
                                              plan_.configuration(job.point, job.algorithm,
                                                                  job.candidate)})
        .second;
  }

  // Trials take turns on a few instances, whose optima may be costly.
  Instance& instance_for_trial(const Job& job) {
    if (most_spares_ == 0) return instance_;
    const std::pair key(job.point, job.repetition);
    if (!spares_.contains(key) && spares_.size() == most_spares_) spares_.erase(spares_.begin());
    return spares_[key];
  }

  const Plan& plan_;
  Instance& instance_;
  std::size_t most_spares_;
  std::int64_t point_ = -1;
  std::map<int, std::pair<Candidate, Configuration>>
      configurations_;                                       // of that point, by algorithm
  std::map<std::pair<std::int64_t, int>, Instance> spares_;  // by point and repetition
};

constexpr double kSpareBytes = 128e6;
constexpr double kMostSpareInstances = 16;

}  // namespace

// It replaces the streams and not their descriptor, which each ChildProcess points at standard
// error.
DiscardedOutput::DiscardedOutput() {
  std::FILE* const null_file = std::fopen("/dev/null", "we");
  if (null_file == nullptr)
    throw std::system_error(errno, std::generic_category(), "cannot open /dev/null");
  stdout = null_file;
  standard_buffer_ = std::cout.rdbuf(null_stream_.rdbuf());
}

DiscardedOutput::~DiscardedOutput() {
  std::cout.rdbuf(standard_buffer_);
  std::fclose(std::exchange(stdout, standard_output_));
}

Workers::Workers(const Plan& plan, Instance& instance, int count, double run_bytes)
    : plan_(plan),
      instance_(instance),
      spare_instances_(
          static_cast<std::size_t>(std::min(kSpareBytes / run_bytes, kMostSpareInstances))),
      workers_(count) {}

bool Workers::has_room(std::size_t jobs_left) const {
  const std::size_t ahead = std::clamp<std::size_t>(jobs_left / (20 * workers_.size()), 1, 32);
  return std::ranges::any_of(workers_,
                             [&](const Worker& worker) { return worker.jobs.size() < ahead; });
}

void Workers::start(const Job& job) {
  Worker& worker =
      *std::ranges::min_element(workers_, {}, [](const Worker& each) { return each.jobs.size(); });
  worker.jobs.push_back(job);
  send(worker, job);
}

void Workers::send(Worker& worker, const Job& job) {
  if (!worker.process) {
    worker.process =
        std::make_unique<ChildProcess>([this](const Connection& parent) { serve(parent); });
  }
  WireWriter wire;
  transfer_job(wire, job);
  worker.process->connection().send(wire.bytes());  // a dead worker shows in collect()
}

void Workers::serve(const Connection& parent) {
  // An interrupted run must not be stored as a crash, so the parent alone reacts, and ends this.
  sigset_t interrupts;
  sigemptyset(&interrupts);
  sigaddset(&interrupts, SIGINT);
  sigaddset(&interrupts, SIGTERM);
  sigprocmask(SIG_BLOCK, &interrupts, nullptr);
  const QuietLog quiet;  // the parent has read the same files, and warned
  const DiscardedOutput discarded;
  Engine::start_simgrid();

  JobPerformer performer(plan_, instance_, spare_instances_);
  while (const auto message = parent.receive()) {
    Job job;
    WireReader request(*message);
    transfer_job(request, job);
    JobResult result = performer.perform(job);
    WireWriter reply;
    transfer_result(reply, result);
    parent.send(reply.bytes());
  }
}

JobResult Workers::result_of(Worker& worker) {
  JobResult result{std::move(worker.jobs.front())};
  worker.jobs.pop_front();
  if (const auto message = worker.process->connection().receive()) {
    WireReader wire(*message);
    transfer_result(wire, result);
    return result;
  }
  result = failure(plan_, result.job, "preparing the run " + worker.process->cause_of_death());
  worker.process.reset();
  for (const Job& waiting : worker.jobs) send(worker, waiting);
  return result;
}

std::vector<JobResult> Workers::collect(int timeout_ms) {
  std::vector<pollfd> watched;
  watched.reserve(workers_.size());
  for (const Worker& worker : workers_) {
    watched.push_back(
        {worker.jobs.empty() ? -1 : worker.process->connection().descriptor(), POLLIN, 0});
  }
  std::vector<JobResult> results;
  if (poll(watched.data(), watched.size(), timeout_ms) <= 0) return results;
  for (std::size_t index = 0; index < workers_.size(); ++index) {
    if (watched[index].revents != 0) results.push_back(result_of(workers_[index]));
  }
  return results;
}

}  // namespace wsnsim
