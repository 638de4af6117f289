#include "wsnsim/sim/core/process.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <system_error>

#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

namespace wsnsim {
namespace {

// Repeats a read or a write until all bytes have passed.
template <class Byte, class Step>
bool pass_all(Byte* bytes, std::size_t size, Step step) {
  while (size > 0) {
    const ssize_t passed = step(bytes, size);
    if (passed < 0 && errno == EINTR) continue;
    if (passed <= 0) return false;
    bytes += passed;
    size -= passed;
  }
  return true;
}

int wait_for(pid_t id) {
  int status = 0;
  while (waitpid(id, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

}  // namespace

bool Connection::send(std::string_view message) const {
  const std::size_t size = message.size();
  const auto step = [this](const char* bytes, std::size_t count) {
    return ::send(descriptor_, bytes, count, MSG_NOSIGNAL);
  };
  // A short one goes in one piece, so that its reader wakes once. A long one is not copied.
  constexpr std::size_t kMostJoined = 1 << 16;
  std::string head(reinterpret_cast<const char*>(&size), sizeof size);
  head += message.substr(0, kMostJoined);
  message.remove_prefix(std::min(size, kMostJoined));
  return pass_all(head.data(), head.size(), step) && pass_all(message.data(), message.size(), step);
}

std::optional<std::string> Connection::receive() const {
  const auto step = [this](char* bytes, std::size_t size) {
    return read(descriptor_, bytes, size);
  };
  std::size_t size = 0;
  if (!pass_all(reinterpret_cast<char*>(&size), sizeof size, step)) return std::nullopt;
  std::string message(size, '\0');
  if (!pass_all(message.data(), size, step)) return std::nullopt;
  return message;
}

ChildProcess::ChildProcess(const std::function<void(const Connection&)>& main) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot connect to a new process");
  }
  const pid_t parent = getpid();
  std::fflush(nullptr);  // or the child might print the parent's buffers again
  id_ = fork();
  if (id_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent) _exit(1);
    close(ends[0]);
    // Standard output carries the results, so a plug-in's own printing goes with the logs.
    dup2(STDERR_FILENO, STDOUT_FILENO);
    try {
      main(Connection(ends[1]));
    } catch (...) {
      _exit(1);  // never unwind into the parent's code
    }
    _exit(0);
  }
  const int error = errno;
  close(ends[1]);
  if (id_ < 0) {
    close(ends[0]);
    throw std::system_error(error, std::generic_category(), "cannot start a process");
  }
  connection_ = Connection(ends[0]);
}

ChildProcess::~ChildProcess() {
  close(connection_.descriptor());
  if (id_ < 0) return;
  kill(id_, SIGKILL);
  wait_for(id_);
}

std::string ChildProcess::cause_of_death() {
  const int status = wait_for(id_);
  id_ = -1;
  if (!WIFSIGNALED(status)) return fmt::format("exited with status {}", WEXITSTATUS(status));
  if (WTERMSIG(status) == SIGKILL) return "was killed, perhaps for lack of memory";
  return fmt::format("crashed: {}", strsignal(WTERMSIG(status)));
}

}  // namespace wsnsim
